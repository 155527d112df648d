"""The survey of a deployment or a table, opened from the Buoy screen."""
