"""Drivers for buoys and a GPS."""
