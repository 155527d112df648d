"""Readers of users' files: a module a format, over one table reader."""
