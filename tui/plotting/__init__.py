"""Turns a `Figure` into rows of terminal cells."""
