"""`python -m benchmarks [NAME…]`: all the benchmarks or those named, in one table."""

import sys
from collections.abc import Iterator

from benchmarks.rows import Row, report
from benchmarks.suite import NAMES, rows_of


def measure(names: list[str]) -> Iterator[Row]:
    for name in names:
        print(f"Measuring {name}…", file=sys.stderr)
        yield from rows_of(name)


if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in NAMES]:
        sys.exit(f"There is no benchmark {unknown[0]!r}. Choose from: {', '.join(NAMES)}.")
    report(measure(sys.argv[1:] or list(NAMES)))
