"""Speed and memory against their targets. A benchmark is a module whose `measure` yields rows."""
