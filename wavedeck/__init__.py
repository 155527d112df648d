"""Wavedeck's public Python API."""
