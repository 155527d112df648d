"""A measured figure with its target, and the table of them."""

import os
import platform
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """A `value` of None could not be measured, and `basis` then says why."""

    name: str
    value: float | None
    unit: str
    basis: str = ""
    """The readings that the figure comes from."""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "NOT MEASURED"
        if self.at_most is not None:
            return "met" if self.value <= self.at_most else "MISSED"
        if self.at_least is not None:
            return "met" if self.value >= self.at_least else "MISSED"
        return "—"

    def cells(self) -> tuple[str, ...]:
        figure = target = "—"
        if self.value is not None:
            digits = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
            figure = f"{digits} {self.unit}".strip()
        if self.at_most is not None:
            target = f"≤ {self.at_most:,g}"
        elif self.at_least is not None:
            target = f"≥ {self.at_least:,g}"
        return self.name, figure, target, self.verdict, self.basis


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    cpu_info = Path("/proc/cpuinfo")
    if cpu_info.exists() and (named := re.search(r"model name\s*: (.*)", cpu_info.read_text())):
        processor = named[1]
    memory_gb = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {memory_gb:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def report(rows: Iterable[Row]) -> None:
    """Print a Markdown table, and exit with 1 unless every target was met."""
    load = os.getloadavg()[0]
    measured = list(rows)
    table = [("Measure", "Figure", "Target", "Verdict", "From"), *(r.cells() for r in measured)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    widths[-1] = len("From")
    table.insert(1, tuple("-" * width for width in widths))
    print(f"{hardware()}; load average {load:.1f} at the start.\n")
    for cells in table:
        print("|", " | ".join(map(str.ljust, cells, widths)), "|")
    sys.exit(any(row.verdict not in ("met", "—") for row in measured))
