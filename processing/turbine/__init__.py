"""Power, efficiency and their intervals, for a turbine on a brake or a generator."""
