"""A sleeping process beside each recorder, which stops the paddle if the recorder dies."""

import fcntl
import sys
from contextlib import suppress
from pathlib import Path

from processing.errors import DeviceError
from sessions.registry import Entry
from sessions.stopping import rescue


def guard(entry: Entry) -> None:
    with suppress(FileNotFoundError), entry.lock.open("rb") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
    with suppress(DeviceError):
        rescue(entry, keep_if_failed=True)


if __name__ == "__main__":
    guard(Entry(Path(sys.argv[1])))
