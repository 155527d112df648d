"""Laser spots in a picture, and their calibration to heights."""
