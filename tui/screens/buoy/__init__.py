"""The Buoy screen."""
