"""The atlas at size: loading, lookups and the map among 50,000 sites, and importing a folder.

Run with `python -m benchmarks.atlas [SITES]`. It exits 1 if a lookup takes over 50 ms.
"""

import os
import resource
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.geo.view import MapView
from sessions.atlas import store
from sessions.atlas.editing import add_sites
from sessions.atlas.land import load_land
from sessions.atlas.lookup import load_atlas, nearest_site

LOOKUP_MS = 50
TABLES = 200


def timed(label, work, repeats=1):
    """Print and return the median milliseconds of `work`."""
    walls, cpus = [], []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        walls.append(1000 * (time.perf_counter() - wall))
        cpus.append(1000 * (time.process_time() - cpu))
    median = statistics.median(walls)
    print(f"{label:<44}{median:>9.1f} ms  (CPU {statistics.median(cpus):.1f} ms)")
    return median


def write_tables(folder, random):
    folder.mkdir()
    for number in range(TABLES):
        rows = [["Hs/Te", *(np.arange(20) + 0.5)]]
        rows += [[hs, *random.integers(0, 400, 20) // (1 + hs)] for hs in np.arange(16) / 2 + 0.25]
        text = "\n".join("\t".join(map(str, row)) for row in rows)
        (folder / f"{number / 4},-30.txt").write_text(text)


def main(folder, count):
    os.environ["WAVEDECK_HOME"] = str(folder)
    random = np.random.default_rng(0)
    timed("Land, the first time", load_land)
    print(
        f"  peak memory so far {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )
    timed("Land, from its cache", load_land)
    write_tables(folder / "grid", random)
    timed(f"Import {TABLES} scatter tables, one process", lambda: add_sites(folder / "grid"))
    first = load_atlas()[0]
    site, packed = store.make_entry(first.climate(), "site", (0, 0), "scatter", None, first.path)
    lats, lons = (
        np.degrees(np.arcsin(random.uniform(-1, 1, count))),
        random.uniform(-180, 180, count),
    )
    places = enumerate(zip(lats.tolist(), lons.tolist(), strict=True))
    entries = [(replace(site, name=f"site {n}", lat=y, lon=x), packed) for n, (y, x) in places]
    timed(f"Store {count:,} sites", lambda: store.put(first.path, entries, replace=False))
    timed("Load them", load_atlas)
    lookup_ms = timed("Nearest site", lambda: nearest_site(*random.uniform(-90, 90, 2)), 50)
    timed("Nearest site and its climate", lambda: nearest_site(1, 2)[0].climate(), 10)
    atlas, land, view = load_atlas(), load_land(), MapView(58, 22)
    timed("Find by name", lambda: atlas.matching("site 123"), 10)
    timed(
        "The map's land and marks",
        lambda: (view.land_share(land, 2, 2), view.cells(atlas.lats, atlas.lons)),
        10,
    )
    return lookup_ms > LOOKUP_MS


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 50_000))
