"""The checks of `wavedeck doctor`, a module a subject."""
