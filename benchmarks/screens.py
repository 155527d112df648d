"""The screens in a real pseudo-terminal: start-up, bytes a second, STOP and memory.

Run with `python -m benchmarks.screens [SECONDS]`; SECONDS is how long each size is watched.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.support.lab import Lab, end_recorders
from tests.support.terminal import F12, Terminal

BARE_APP = """
from textual.app import App
from textual.widgets import Label
class Bare(App):
    def compose(self):
        yield Label("Generator")
Bare().run()
"""


def until(condition, seconds=60):
    """Seconds until `condition()` holds, to the millisecond."""
    began = time.monotonic()
    while not condition():
        assert time.monotonic() < began + seconds, "gave up waiting"
        time.sleep(0.001)
    return time.monotonic() - began


def first_paint_s(**options):
    with Terminal(size=(120, 40), controlling=False, **options) as terminal:
        return until(lambda: b"Generator" in terminal.output)


def usage(pid):
    """CPU seconds and resident megabytes, from Linux's /proc."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return cpu_s, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def start_up():
    bare = [sys.executable, "-c", BARE_APP]
    pairs = [(first_paint_s(), first_paint_s(program=bare)) for _ in range(5)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(f"first screen {ours:.2f} s, bare Textual {theirs:.2f} s: {ours / theirs:.1f} times")
    return ours <= 3 * theirs


def line_load(lab, seconds, limit_kb_per_s, *flags):
    with Terminal("--rig", lab.rig_path, *flags, size=(120, 40)) as terminal:
        terminal.wait_for("Stroke")
        terminal.wait_for("generator")
        terminal.press("s")
        terminal.wait_for("Running")
        time.sleep(10)
        sent, (cpu_s, first_mb) = len(terminal.output), usage(terminal.process.pid)
        time.sleep(seconds)
        rate = (len(terminal.output) - sent) / seconds / 1000
        last_cpu_s, last_mb = usage(terminal.process.pid)
    print(
        f"120×40 {' '.join(flags):11} {rate:4.1f} kB/s (limit {limit_kb_per_s}), "
        f"{100 * (last_cpu_s - cpu_s) / seconds:.0f} % of a core, "
        f"{first_mb:.0f} MB then {last_mb:.0f} MB"
    )
    return rate <= limit_kb_per_s


def stop_delay(lab):
    delays = []
    with Terminal("--rig", lab.rig_path, size=(120, 40)) as terminal:
        terminal.wait_for("Stroke")
        for _ in range(10):
            terminal.press("s")
            until(lambda: lab.tank.moving)
            time.sleep(0.63)
            terminal.press(F12)
            delays.append(until(lambda: not lab.tank.moving))
            time.sleep(0.3)
    middle, worst = 1000 * statistics.median(delays), 1000 * max(delays)
    print(f"STOP key to paddle at rest: median {middle:.0f} ms, worst {worst:.0f} ms (limit 100)")
    return worst <= 100


def main():
    seconds = float(sys.argv[1]) if sys.argv[1:] else 15
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WAVEDECK_HOME"] = folder
        met = [start_up()]
        time.sleep(2)
        end_recorders()
        lab = Lab(Path(folder), grace_s=60)
        try:
            met.append(line_load(lab, seconds, 60))
            met.append(line_load(lab, seconds, 8, "--slow-link"))
            met.append(stop_delay(lab))
        finally:
            lab.close()
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
