"""From a buoy's motion to sea states."""
