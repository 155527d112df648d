"""A simulated tank that serves the real wire protocols and camera frames."""
