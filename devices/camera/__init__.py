"""Cameras, streams and films, and the sensor that turns their frames into spots."""
