"""The process that owns the devices and writes sessions."""
