"""The rig file, the drivers and the simulator behind them. Internal."""
