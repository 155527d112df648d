"""Adding sites to the atlas, and removing them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from processing.errors import InputError
from processing.formats.options import AUTOMATIC, TableOptions
from processing.formats.site import period_kind, read_climate, site_files
from processing.resource.climate import Climate
from processing.resource.geography import FAR_KM, great_circle_km
from processing.resource.periods import check_te_ratio
from processing.resource.summary import summarize
from sessions.atlas import store
from sessions.atlas.lookup import Atlas, load_atlas
from sessions.atlas.store import AtlasSite, Entry

Report = Callable[[float, str], None]
Position = tuple[float, float]

_DEGREES = r"\s*([-+]?\d+(?:\.\d*)?)\s*"
_PLACED_FILE = re.compile(rf"({_DEGREES},{_DEGREES})\.(?:txt|csv|tsv)(?:\.gz)?", re.IGNORECASE)
_BATCH = 500
_MOST_NAMED = 10


@dataclass(frozen=True)
class Change:
    added: tuple[AtlasSite, ...] = ()
    removed: tuple[AtlasSite, ...] = ()
    refused: tuple[str, ...] = ()
    """For each file of a folder that could not be read, why."""
    warnings: tuple[str, ...] = ()


def add_climate(
    climate: Climate,
    *,
    name: str | None = None,
    at: Position | None = None,
    credit: str | None = None,
    source: str = "files",
    replace: bool = False,
    atlas: Path | None = None,
) -> Change:
    """The position that the data state comes before `at`: it is where the waves were."""
    if climate.lat is not None and climate.lon is not None:
        away_km = float(great_circle_km(*at, climate.lat, climate.lon)) if at else 0.0
        if away_km > FAR_KM:
            raise InputError(
                f"The data are from {climate.lat:g},{climate.lon:g}, which is {away_km:,.0f} km "
                "from --at. Check it (latitude first, south and west negative), or leave it out."
            )
        at = (climate.lat, climate.lon)
    if at is None:
        raise InputError(f"{climate.name} names no position. Give it with --at LAT,LON.")
    path = atlas or store.own_atlas()
    entry = store.make_entry(climate, name or climate.name, at, source, credit, path)
    warnings = summarize(climate).warnings
    if not store.put(path, [entry], replace=replace):
        raise name_taken(entry[0].name)
    return Change((entry[0],), warnings=warnings)


def name_taken(name: str) -> InputError:
    return InputError(
        f"The atlas has a site called {name} already. Give another --name, or --replace."
    )


def add_sites(
    files: str | Path | Sequence[str | Path],
    *,
    name: str | None = None,
    at: Position | None = None,
    credit: str | None = None,
    te_ratio: float | None = None,
    period: str | None = None,
    directions: str | None = None,
    options: TableOptions = AUTOMATIC,
    replace: bool = False,
    atlas: Path | None = None,
    report: Report | None = None,
) -> Change:
    """Add the files of one place as a site, or each file named `LAT,LON.txt` as its own."""
    check_te_ratio(te_ratio)
    period_kind(period)
    paths = site_files(files)
    read = partial(
        read_climate, te_ratio=te_ratio, period=period, directions=directions, options=options
    )
    placed = any(_PLACED_FILE.fullmatch(path.name) for path in paths)
    if not placed or (at is not None and len(paths) == 1):
        climate = read(paths, at=at, report=report)
        source = "scatter" if climate.cells else "files"
        return add_climate(
            climate, name=name, at=at, credit=credit, source=source, replace=replace, atlas=atlas
        )
    if at is not None:
        raise InputError("These files are named by their positions, so leave out --at.")
    return _add_placed(paths, read, name, credit, replace, atlas or store.own_atlas(), report)


def _add_placed(
    paths: Sequence[Path],
    read: Callable[[Path], Climate],
    name: str | None,
    credit: str | None,
    replace: bool,
    atlas: Path,
    report: Report | None,
) -> Change:
    """Stored in batches, so that an import that is cut short goes on from there next time."""
    known = Atlas((atlas,))
    added: list[AtlasSite] = []
    batch: list[Entry] = []
    refused: list[str] = []
    remarks: dict[str, list[str]] = {}
    for done, path in enumerate(paths, 1):
        if report and done % 20 == 1:
            report(done / len(paths), path.name)
        try:
            if not (found := _PLACED_FILE.fullmatch(path.name)):
                raise InputError("its name is not LAT,LON.txt.")
            at = float(found[2]), float(found[3])
            if abs(at[0]) > 90 or not -180 <= at[1] <= 360:
                raise InputError("its name is not on the globe. The latitude comes first.")
            title = f"{name or path.absolute().parent.name[:80]} {found[1].strip()}"
            if not replace and known.index_of(title) is not None:
                continue
            climate = read(path)
            source = "scatter" if climate.cells else "files"
            batch.append(store.make_entry(climate, title, at, source, credit, atlas))
            for text in climate.warnings:
                kind = re.sub(r"[\d.,-]+", "", text.replace(path.name, ""))
                remarks.setdefault(kind, []).append(text)
        except (InputError, OSError) as error:
            refused.append(str(error) if path.name in str(error) else f"{path.name}: {error}")
        if len(batch) == _BATCH:
            added += store.put(atlas, batch, replace=replace)
            batch.clear()
    if len(refused) == len(paths):
        raise InputError("No file could be added.\n" + "\n".join(refused[:_MOST_NAMED]))
    added += store.put(atlas, batch, replace=replace)
    kept = len(paths) - len(added) - len(refused)
    warnings = _import_warnings(refused, kept, list(remarks.values()))
    return Change(tuple(added), refused=tuple(refused), warnings=warnings)


def _import_warnings(refused: list[str], kept: int, remarks: list[list[str]]) -> tuple[str, ...]:
    warnings = [f"Left out: {text}" for text in refused[:_MOST_NAMED]]
    if len(refused) > _MOST_NAMED:
        warnings.append(f"{len(refused):,} files were left out in all; --json lists them.")
    if kept:
        warnings.append(f"Already in the atlas: {kept:,}. Give --replace to read them again.")
    for first, *others in remarks:
        warnings.append(first + f" The same holds for {len(others):,} more." * bool(others))
    return tuple(warnings)


def remove_site(name: str, *, matching: bool = False) -> Change:
    """Remove the site of that very name; with `matching`, all of one's own that hold its words."""
    atlas = load_atlas()
    similar = [atlas[at] for at in atlas.matching(store.clean_name(name))]
    found = similar if matching else [site for site in [atlas.named(name)] if site]
    if not found:
        hint = f"Did you mean {similar[0].name}?" if similar else "See `wavedeck atlas list`."
        raise InputError(f"The atlas has no site called {name!r}. {hint}")
    if not (own := tuple(site for site in found if not site.shipped)):
        raise InputError(
            f"{found[0].name} comes with Wavedeck and cannot be removed. A site of yours with "
            "the same name takes its place."
        )
    store.delete(store.own_atlas(), (site.name for site in own))
    return Change(removed=own)
