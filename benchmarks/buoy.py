"""`wavedeck buoy` on a day at 50 Hz, beside pandas merely reading the same file.

Run as `python -m benchmarks.buoy [HOURS] [FORMAT…]`. It fails if the command takes over twice
pandas' CPU time, or 1 GB. Both are whole processes, so both pay for their imports. The peak memory
is an upper bound: on Linux it is never less than that of the process which wrote the file.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.support.seas import make_sea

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


def measure(*arguments: object) -> tuple[float, float, bytes]:
    """CPU seconds, peak megabytes and the output of a Python process."""
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return usage.ru_utime + usage.ru_stime, peak_mb, output


def main() -> None:
    hours, missed = int(sys.argv[1]) if sys.argv[1:] else 24, False
    for form in sys.argv[2:] or FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            write_log(path := Path(folder, "log.txt"), form, hours)
            pandas_s, _, _ = measure("-c", PANDAS, path)
            own_s, peak_mb, output = measure("-m", "wavedeck", "buoy", path, "--json")
            result = json.loads(output)
            print(
                f"{form:10} {path.stat().st_size / 1e6:4.0f} MB: pandas {pandas_s:.1f} s, wavedeck "
                f"{own_s:.1f} s ({own_s / pandas_s:.2f} times), {peak_mb:.0f} MB; "
                f"{len(result['series'])} sea states, Hs {result['hm0_m']:.3f} m of {HM0_M}"
            )
        missed |= own_s > 2 * pandas_s or peak_mb > 1000
    sys.exit(missed)


if __name__ == "__main__":
    main()
