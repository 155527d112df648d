"""The Tank screen."""
