"""`wavedeck site` with a device on 30 hourly years, as a whole process, beside MHKiT.

Run as `python -m benchmarks.site`. `BENCH_PYTHON` names an interpreter that has MHKiT; by
default it is this one. The years are seeded, in NDBC's format and as one hindcast table.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

YEARS = range(1991, 2021)
HEADER = (
    "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS  TIDE\n"
    "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC   mi    ft\n"
)
MATRIX = Path(__file__).parents[1] / "processing/converters/data/wave-dragon.csv"

# MHKiT reads the files and bins the flux. It has no flux from Hs and Tp alone and no
# look-up in a matrix, so those are a line of numpy each.
REFERENCE = """
import json, sys, warnings
import numpy as np, pandas as pd
from mhkit import wave
warnings.simplefilter("ignore")
matrix, *files = sys.argv[1:]
if files[0].endswith(".csv"):
    data = pd.read_csv(files[0], index_col=0, parse_dates=True)
else:
    data = pd.concat([wave.io.ndbc.read_file(name)[0] for name in files])[["WVHT", "DPD"]]
hs, tp = (column for _, column in data.dropna().items())
flux = 1025 * 9.80665**2 / (64 * np.pi) * hs**2 * 0.9 * tp
kw = pd.read_csv(matrix, skiprows=1, index_col=0).fillna(0)
kw.columns = kw.columns.astype(float)
edges = [np.append(labels - 0.5, labels[-1] + 0.5) - 1e-9 for labels in (kw.index, kw.columns)]
share = np.histogram2d(hs, tp, edges)[0] / len(hs)
wave.performance.wave_energy_flux_matrix(hs, tp, flux, "mean", kw.index.values, kw.columns.values)
print(json.dumps({
    "power_kw_per_m": flux.mean() / 1000, "aep_mwh": (share * kw.values).sum() * 8.766,
}))
"""


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    peak_mb: float
    result: dict[str, float]


def write_years(folder: Path) -> None:
    import numpy as np

    random = np.random.default_rng(1)
    with (folder / "hindcast.csv").open("w") as table:
        table.write("time_index,significant_wave_height_0,peak_period_0\n")
        for year in YEARS:
            times = np.arange(f"{year}", f"{year + 1}", dtype="datetime64[h]").tolist()
            winter = np.cos(np.linspace(0, 2 * np.pi, len(times)))
            hs_m = np.exp(random.normal(0.6 + 0.3 * winter, 0.35))
            tp_s = 4.5 * np.sqrt(hs_m) + random.uniform(0, 7, len(times))
            rows = list(zip(times, hs_m.tolist(), tp_s.tolist(), strict=True))
            table.writelines(f"{t}+00:00,{hs:.2f},{tp:.2f}\n" for t, hs, tp in rows)
            lines = (
                f"{t:%Y %m %d %H} 50 322  5.5  6.7 {hs:5.2f} {tp:5.2f}  5.40 262 1020.1  12.6  "
                "13.6 999.0 99.0 99.00\n"
                for t, hs, tp in rows
            )
            (folder / f"46000h{year}.txt").write_text(HEADER + "".join(lines))


def run(*command: object) -> Run | None:
    start = time.perf_counter()
    with subprocess.Popen([*map(str, command)], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        return None
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    cpu_s = usage.ru_utime + usage.ru_stime
    return Run(time.perf_counter() - start, cpu_s, peak_mb, json.loads(output))


def best_run(label: str, *command: object) -> Run | None:
    """The fastest of three runs, or of as many as start within ten seconds."""
    end_s = time.monotonic() + 10
    runs = [each for _ in range(3) if time.monotonic() < end_s and (each := run(*command))]
    if not runs:
        print(f"{label:26} did not run")
        return None
    best = min(runs, key=lambda each: each.wall_s)
    print(
        f"{label:26} {best.wall_s:5.2f} s, {best.cpu_s:5.2f} s of CPU, {best.peak_mb:4.0f} MB: "
        f"{best.result['power_kw_per_m']:.3f} kW/m, {best.result['aep_mwh']:.1f} MWh"
    )
    return best


def sweep_ms(files: list[Path]) -> float:
    import numpy as np

    from processing.converters.sweep import sweep_scales
    from processing.formats.site import read_climate
    from sessions.devices import load_device

    climate, device = read_climate(files), load_device("wave-dragon")
    start = time.process_time()
    sweep_scales(climate, device, np.geomspace(0.1, 3, 1000))
    return 1000 * (time.process_time() - start)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a process of its own: a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", "benchmarks.site", folder], check=True)
        files = sorted(folder.glob("*.txt"))
        site = [sys.executable, "-m", "wavedeck", "site", "--json", "--te-ratio", 0.9]
        site += ["--device", "wave-dragon"]
        python = os.environ.get("BENCH_PYTHON", sys.executable)
        lacking = subprocess.run([python, "-c", "import mhkit"], capture_output=True).returncode
        if lacking:
            print("MHKiT is not installed: set BENCH_PYTHON to an interpreter that has it.")
        for label, data in (("30 NDBC files", files), ("one CSV", [folder / "hindcast.csv"])):
            ours = best_run(f"wavedeck, {label}", *site, *data)
            reference = (python, "-c", REFERENCE, MATRIX, *data)
            if ours and not lacking and (theirs := best_run(f"MHKiT, {label}", *reference)):
                print(
                    f"  wavedeck is {theirs.wall_s / ours.wall_s:.1f} times as fast "
                    f"({theirs.cpu_s / ours.cpu_s:.1f} by CPU time)"
                )
        print(f"1,000 scales of the device: {sweep_ms(files):.0f} ms of CPU")


if __name__ == "__main__":
    if sys.argv[1:]:
        write_years(Path(sys.argv[1]))
    else:
        main()
