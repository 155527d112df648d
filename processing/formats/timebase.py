"""When each row of a sampled record was taken: from a time column, or from a stated rate."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from processing.arrays import Bools, Floats, Ints
from processing.errors import InputError
from processing.formats import dates, units
from processing.formats.cells import is_number
from processing.formats.table import Column, Table, listed, name_key

_TIME_NAME = re.compile(
    r"t|s|ms|secs?|seconds?|millis(econds)?|micros|zeit|temps|tiempo|tempo|tijd|tid|czas|время"
    r"|utc|date|time.*|.*time|.*timestamp|elapsed.*|.*epoch.*"
)
_COUNTER_NAME = re.compile(
    r"(unnamed\d*|index|idx|i|n|no|nr|num|id|row|record|scan|frame|sample|samples|count|counter"
    r"|seq)(no|nr|number|index|id|count)?"
)
_RATE_TOLERANCE = 0.01


@dataclass(frozen=True)
class Timebase:
    time_s: Floats
    """Rising. Dates and Unix times are counted from the first sample."""
    rows: Ints
    """The row of the table for each time."""
    columns: tuple[Column, ...]
    """The columns that tell time or count rows, and so measure nothing."""


def read_timebase(table: Table, rate_hz: float | None = None) -> Timebase:
    """Find the times of `table`'s rows, putting them in order and warning of what was mended."""
    if rate_hz is not None and not (math.isfinite(rate_hz) and rate_hz > 0):
        raise InputError(f"--rate {rate_hz:g}: give the samples a second, above 0.")
    dated, parts = dates.dated_columns(table), dates.date_parts(table)
    numeric = [each for each in table.columns if any(map(is_number, table.sample(each)))]
    timed = [each for each in numeric if each not in parts and _tells_time(table, each)]
    counters = [each for each in numeric if each not in timed + parts and _counts(table, each)]
    others = (*dated, *parts, *timed, *counters)
    stated = table.options.time_column
    seconds: Floats | None = None
    column: Column | None = None
    if stated is None or stated.lower() != "none":
        column = table.column(stated) if stated else next(iter(timed + dated + parts), None)
    if column is not None:
        if column in dated or (column in parts and not stated):
            seconds = _elapsed(table, column, in_parts=column in parts)
        else:
            seconds = _seconds(table, column, rate_hz)
        others = (column, *others)
    if seconds is None or column is None:
        return Timebase(_from_rate(table, rate_hz, counters), np.arange(len(table)), others)
    time_s, rows = _in_order(table, column, seconds)
    _check_rate(table, column, time_s, rate_hz)
    return Timebase(time_s, rows, others)


def _steps(table: Table, column: Column) -> Floats:
    values = table.numbers(column)
    return np.diff(values[np.isfinite(values)])


def _tells_time(table: Table, column: Column) -> bool:
    """By name or unit; or, for a first column, by rising in even steps that are not a count."""
    key = name_key(column.label)
    if _TIME_NAME.fullmatch(key) and not (key == "t" and column.unit and not _in_time(column)):
        return True
    first = column is table.columns[0] and not column.unit and not _COUNTER_NAME.fullmatch(key)
    if not (first or _in_time(column)) or len(steps := _steps(table, column)) < 2:
        return False
    step = float(np.median(steps))
    if _in_time(column):
        return bool(np.mean(steps >= 0) > 0.9 and steps.max() > 0)
    return bool(step > 0 and step != 1 and np.mean(np.abs(steps - step) <= 0.6 * step) > 0.9)


def _in_time(column: Column) -> bool:
    return units.factor(column.unit or "", "s") is not None


def _counts(table: Table, column: Column) -> bool:
    if column.unit or not all(re.fullmatch(r"\d+([.,]0*)?", c) for c in table.sample(column)):
        return False
    steps = _steps(table, column)
    named = not column.name or _COUNTER_NAME.fullmatch(name_key(column.label))
    return len(steps) > 0 and bool(np.mean(steps >= 1 if named else steps == 1) > 0.9)


def _elapsed(table: Table, column: Column, *, in_parts: bool) -> Floats:
    try:
        seconds = dates.read_times(table) if in_parts else dates.column_times(table, column)
    except dates.AmbiguousDateError as error:
        if not error.one_day:
            raise
        options, table.options = table.options, replace(table.options, date_order="dmy")
        seconds = dates.column_times(table, column)
        table.options = options
    return _from_first(seconds)


def _from_first(seconds: Floats) -> Floats:
    known = seconds[np.isfinite(seconds)]
    return np.round(seconds - known.min(), 6) if len(known) else seconds


def _seconds(table: Table, column: Column, rate_hz: float | None) -> Floats | None:
    """A numeric time column in seconds; None if it only counts samples taken at `rate_hz`."""
    values = table.numbers(column)
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return values if len(known) else None
    key = name_key(column.label)
    unit = table.options.time_unit or column.unit
    for hint in (column.maybe_unit, key, key.removeprefix("time"), key.removeprefix("elapsed")):
        if not unit and hint and units.factor(hint, "s"):
            unit = hint
    if unit:
        seconds = table.numbers(column, "s", written_in=unit)
        return _from_first(seconds) if dates.epoch_scale(np.nanmin(seconds)) == 1 else seconds
    if scale := dates.epoch_scale(float(np.median(known))):
        return _from_first((values - known.min()) * scale)
    steps = np.diff(np.sort(known))
    step = float(np.median(steps)) or float(steps.mean())
    if 15_000 < known[0] < 75_000 and 0 < step < 1e-4:
        return _from_first(dates.column_times(table, column))
    if rate_hz is not None:
        for scale in (1.0, 1e-3, 1e-6):
            if abs(step * scale * rate_hz - 1) < 0.2:
                return values * scale
        if step == 1:
            return (values - known.min()) / rate_hz
    if step >= 1:
        raise InputError(
            f"{table.name}, column {column.label!r} rises by {step:g} a row and names no unit: it "
            "may be seconds, milliseconds or a count. Give --time-unit s or ms, or --rate."
        )
    if not _TIME_NAME.fullmatch(key):
        table.warn(
            f"{column.label!r} rises evenly, so it was taken as time in seconds. If it is not, "
            "give --time-column."
        )
    return values


def _from_rate(table: Table, rate_hz: float | None, counters: list[Column]) -> Floats:
    if rate_hz is None:
        raise InputError(
            f"{table.name} has no time column: it has {listed(table.columns)}. "
            "Give the samples a second with --rate, or name the column with --time-column."
        )
    for counter in counters:
        count = table.numbers(counter)
        steps = np.diff(count, prepend=count[0] - 1)
        if (steps >= 1).all() and np.median(steps) == 1:
            table.warn_of_rows(steps > 1, f"came after samples that {counter.label!r} shows lost")
            return np.asarray((count - count[0]) / rate_hz)
    if table.empty_lines and len(table.empty_lines) < len(table) - 1:
        table.warn(
            f"Empty rows were passed over ({len(table.empty_lines):,}, first at line "
            f"{table.empty_lines[0]}). If they are lost samples, write NaN in them: with no "
            "time column, later samples now come too early."
        )
    return np.arange(len(table), dtype=np.float64) / rate_hz


def _in_order(table: Table, column: Column, seconds: Floats) -> tuple[Floats, Ints]:
    table.warn_of_rows(np.isnan(seconds), "had no time and could not be used")
    rows = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[rows])
    if (steps > 0).all():
        return seconds[rows], rows
    if (back := steps < 0).any():
        if (steps > 0).any():
            _refuse_restart(table, column, seconds[rows], rows)
            table.warn_of_rows(_marked(table, rows[1:][back]), "went back in time: now sorted")
        else:
            rows = rows[::-1]
        rows = rows[np.argsort(seconds[rows], kind="stable")]
    time_s = seconds[rows]
    repeated = np.diff(time_s, prepend=-np.inf) == 0
    if repeated.all(where=np.arange(len(rows)) > 0):
        raise table.error(0, column, "the time never changes. Give --time-column none and --rate.")
    copies = _copies(table, rows, repeated)
    if (repeated & ~copies).mean() > 0.05:
        return _spread(table, column, time_s, repeated), rows
    table.warn_of_rows(_marked(table, rows[repeated]), "repeated a time and went unused")
    return time_s[~repeated], rows[~repeated]


def _marked(table: Table, rows: Ints) -> Bools:
    mask = np.zeros(len(table), dtype=np.bool_)
    mask[rows] = True
    return mask


def _copies(table: Table, rows: Ints, repeated: Bools) -> Bools:
    """The rows that repeat the one before in every number."""
    same = repeated.copy()
    for column in table.columns:
        if same.any() and any(map(is_number, table.sample(column))):
            try:
                values = np.nan_to_num(table.numbers(column)[rows])
            except InputError:
                continue
            same[1:] &= values[1:] == values[:-1]
    return same


def _refuse_restart(table: Table, column: Column, time_s: Floats, rows: Ints) -> None:
    """Sorting would shuffle two runs into each other, if a long stretch covers old ground."""
    steps = np.diff(time_s)
    if np.mean(steps < 0) > 0.1:
        gaps = np.diff(np.unique(time_s))
        if np.percentile(gaps, 90) <= 3 * np.percentile(gaps, 10):
            return  # an even series, shuffled
    order = np.argsort(time_s, kind="stable")
    repeated = np.diff(time_s[order], prepend=-np.inf) == 0
    order = order[~_copies(table, rows[order], repeated)]
    run = np.cumsum(np.diff(time_s, prepend=time_s[0]) < 0)
    if np.count_nonzero(np.diff(run[order])) <= 3 * run[-1] + 4:
        return
    at = int(steps.argmin())
    raise table.error(
        int(rows[at + 1]),
        column,
        f"time goes back from {time_s[at]:g} s to {time_s[at + 1]:g} s and runs over the same "
        "times again. Split the runs into files of their own; or, if it is one unbroken record, "
        "give --time-column none and --rate.",
    )


def _spread(table: Table, column: Column, time_s: Floats, repeated: Bools) -> Floats:
    """Give rows their own times where the stamps are rounded coarser than the sampling."""
    starts = np.flatnonzero(~repeated)
    stamps, counts = time_s[starts], np.diff(starts, append=len(time_s))
    if len(starts) < 4:
        raise table.error(
            0,
            column,
            "the times are too coarse to give a rate. Give --time-column none and --rate.",
        )
    tick = float(np.median(np.diff(stamps)))
    breaks = starts[1:][np.diff(stamps) > 1.5 * tick]
    usual_step = tick / float(counts[1:-1].mean())
    spread = np.empty_like(time_s)
    for stretch in np.split(np.arange(len(time_s)), breaks):
        # A stretch may begin in the middle of a tick, so its first stamp marks no instant.
        edges = stretch[~repeated[stretch]][1:]
        if len(edges) < 2:
            start = time_s[stretch[0]]
            step = min(usual_step, tick * (len(edges) + 1) / len(stretch))
            spread[stretch] = start + step * (stretch - stretch[0])
            continue
        step, start = np.polyfit(edges - edges[0], time_s[edges], 1)
        line = start + step * (stretch - edges[0])
        drift = time_s[edges] - line[edges - stretch[0]]
        even = np.abs(drift).max() <= 1.5 * step
        spread[stretch] = line if even else line + np.interp(stretch, edges, drift)
    if (np.diff(spread) <= 0).any():
        raise table.error(
            0, column, "the times are coarse and uneven. Give --time-column none and --rate."
        )
    table.warn(
        f"The times in {column.label!r} are rounded to {tick:g} s, coarser than the sampling. "
        f"Rows were spread evenly between them, at {1 / np.median(np.diff(spread)):.4g} Hz."
    )
    return spread - min(0.0, spread[0])


def _check_rate(table: Table, column: Column, time_s: Floats, rate_hz: float | None) -> None:
    if rate_hz is None or len(time_s) < 2:
        return
    steps = np.diff(time_s)
    found_hz = 1 / steps[steps < 2.5 * np.median(steps)].mean()
    if min(abs(found_hz / rate_hz - 1), abs(np.median(steps) * rate_hz - 1)) > _RATE_TOLERANCE:
        raise InputError(
            f"{table.name}: --rate is {rate_hz:g} Hz, but column {column.label!r} gives "
            f"{found_hz:.4g} Hz. Leave out --rate, correct the column with --time-unit, or "
            "ignore it with --time-column none."
        )
