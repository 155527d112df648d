"""Numbers in, numbers out: no ports, threads, clocks or widgets. Internal."""
