"""The rig file: a module a table, and its reading and writing."""
