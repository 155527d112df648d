"""The `grbl` driver, for a board that runs GRBL 1.1."""
