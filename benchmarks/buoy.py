"""`wavedeck buoy` on a day at 50 Hz, beside pandas merely reading the same file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.processes import PYTHON, WAVEDECK, fastest, in_child, scratch
from benchmarks.rows import Row, report
from tests.support.seas import make_sea

HOURS = 24
RATE_HZ = 50
HM0_M = 1.5
FORMATS = ("9dof", "microswift", "table")
PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1], header=None, skiprows=1)"


def write_log(path: Path, form: str, hours: int) -> None:
    """The same hour of sea over and over, under a clock that runs on."""
    felt = make_sea((HM0_M, 7.0), duration_s=3600, rate_hz=RATE_HZ).felt.tolist()
    cells = {
        "9dof": "1.2,-0.4,181.0,{:.2f},{:.2f},{:.2f}\n",
        "microswift": "{:f},{:f},{:f}," + "-33.800000," * 3 + "-5.578125,-8.062500,2.671875\n",
        "table": "{:.4f},{:.4f},{:.4f}\n",
    }[form]
    ends = [cells.format(*row) for row in felt]
    with path.open("w") as file:
        file.write({"9dof": "9-DOF logger\n", "table": "time_s,ax,ay,az\n"}.get(form, ""))
        for hour in range(hours):
            rows = enumerate(ends, hour * len(ends))
            if form == "microswift":
                seconds = np.datetime64("2025-06-01") + np.arange(3600 * hours).astype("m8[s]")
                stamps = [stamp.replace("T", " ") for stamp in seconds.astype(str).tolist()]
                file.writelines(f"{stamps[at // RATE_HZ]},{end}" for at, end in rows)
            elif form == "9dof":
                file.writelines(f"I,{at / RATE_HZ:.2f},{at},{end}" for at, end in rows)
            else:
                file.writelines(f"{at / RATE_HZ:.2f},{end}" for at, end in rows)


def measure() -> Iterator[Row]:
    for form in FORMATS:
        with scratch() as folder:
            in_child(write_log, path := folder / "log.txt", form, HOURS)
            pandas, own = fastest(
                (PYTHON, "-c", PANDAS, path), (*WAVEDECK, "buoy", path, "--json"), rounds=2
            )
        if abs(own.result["hm0_m"] / HM0_M - 1) > 0.03:
            raise RuntimeError(f"Hm0 is {own.result['hm0_m']} m, not {HM0_M} m")
        name, ratio = f"`buoy`, a day at 50 Hz ({form})", own.wall_s / pandas.wall_s
        yield Row(f"{name}: time over pandas' reading", ratio, "×", f"{own} against {pandas}", 2)
        yield Row(f"{name}: memory", own.peak_mb, "MB", at_most=1000)


if __name__ == "__main__":
    report(measure())
