"""`wavedeck site` with a device on 30 hourly years, as a whole process, beside MHKiT.

The years are seeded, in NDBC's format and as one hindcast table.
"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.processes import WAVEDECK, beside_mhkit, in_child, scratch
from benchmarks.rows import Row, report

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


def measure() -> Iterator[Row]:
    site = (*WAVEDECK, "site", "--json", "--te-ratio", 0.9, "--device", "wave-dragon")
    with scratch() as folder:
        in_child(write_years, folder)
        files = sorted(folder.glob("*.txt"))
        for form, data in (("NDBC files", files), ("one CSV", [folder / "hindcast.csv"])):
            name = f"`site`, 30 hourly years in {form}"
            ours, row = beside_mhkit(
                f"{name}: faster than MHKiT",
                (*site, *data),
                (REFERENCE, MATRIX, *data),
                ("power_kw_per_m", "aep_mwh"),
            )
            yield row
            yield Row(f"{name}: memory", ours.peak_mb, "MB", at_most=300)


if __name__ == "__main__":
    report(measure())
