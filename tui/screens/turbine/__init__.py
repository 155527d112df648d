"""The Turbine screen."""
