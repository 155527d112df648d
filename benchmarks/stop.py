"""From a stop to the simulated controller, with the camera and the screen at work."""

import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing

from benchmarks.processes import WAVEDECK, scratch, until
from benchmarks.rows import Row, report
from benchmarks.screens import tank_screen
from tests.support.lab import Lab
from tests.support.terminal import F12, Terminal

TRIES = 8


def by_key(lab: Lab, terminal: Terminal) -> float:
    terminal.press(F12)
    return until(lambda: not lab.tank.moving)


def by_command(lab: Lab, _: Terminal) -> float:
    began = time.monotonic()
    with subprocess.Popen([*WAVEDECK, "stop"], stdout=subprocess.DEVNULL):
        until(lambda: not lab.tank.moving)
        return time.monotonic() - began


def measure() -> Iterator[Row]:
    ways = (("STOP key", by_key, 100), ("`wavedeck stop`", by_command, 500))
    with scratch() as folder, closing(Lab(folder, grace_s=60)) as lab, tank_screen(lab) as terminal:
        for name, stop, limit_ms in ways:
            delays_ms = []
            for _ in range(TRIES):
                terminal.press("s")
                until(lambda: lab.tank.moving)
                time.sleep(0.63)  # out of step with the screen's frames
                delays_ms.append(1000 * stop(lab, terminal))
                time.sleep(0.4)
            basis = f"worst of {TRIES}; median {statistics.median(delays_ms):.0f} ms"
            yield Row(f"{name} to the controller", max(delays_ms), "ms", basis, at_most=limit_ms)


if __name__ == "__main__":
    report(measure())
