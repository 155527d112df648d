import time


def wait_for(condition, what="the condition", seconds=30):
    """Poll until `condition()` is true, and return it. The limit only ends a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value
