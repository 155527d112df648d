"""Test plans: lists of timed runs that the recorder works through by itself."""
