"""A table's dates and clock times, from one column or several, as seconds since 1970 in UTC."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from processing.arrays import Floats
from processing.errors import InputError
from processing.formats.cells import is_date, is_number, plain
from processing.formats.table import Column, Table, listed

DAY_S = 86400.0

_EXCEL_1970 = 25569
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE_HOURS = {"": 0, "Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "PDT": -7, "EDT": -4}
_CLOCK = re.compile(
    r"(?:^|[\sT_,]+)(\d{1,3}):(\d\d)(?::(\d\d))?(?:[.,](\d+))?\s*(?:([AP])\.?M\.?)?\s*"
    r"([A-Z]{0,4}?)\s*(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?(Z?))?")
_ISO_SHAPE = re.compile(r"0000-00-00(?:[T ]00:00(?::00(?:\.0{1,6})?)?)?")
_TO_SHAPE = str.maketrans("123456789", "000000000")
_NAMES = ("time", "timestamp", "datetime", "date", "time index", "utc", "epoch", "unix time")


def read_times(table: Table) -> Floats:
    """Find the table's dates and read them; NaN where missing. No zone means UTC."""
    if table.options.time_column:
        return column_times(table, table.column(table.options.time_column))
    if parts := date_parts(table):
        return _from_parts(table, parts)
    column = next(iter(dated_columns(table)), None) or table.find(*_NAMES)
    if column is None:
        raise InputError(
            f"{table.name} has no column of dates. It has {listed(table.columns)}. "
            "Name it with --time-column."
        )
    return column_times(table, column)


def dated_columns(table: Table) -> list[Column]:
    """The columns written as dates or clock times."""
    return [each for each in table.columns if any(map(is_date, table.sample(each, 3)))]


def date_parts(table: Table) -> list[Column]:
    """The columns year, month, day and, as far as present, hour, minute and second."""
    names = (
        ("year", "yyyy", "yy", "yr"),
        ("month", "MM", "mo", "mon"),
        ("day", "dd", "dy", "date"),
        ("hour", "hh", "hr"),
        ("minute", "min", "mn", "mm"),
        ("second", "sec", "ss"),
    )
    parts: list[Column] = []
    for spellings in names:
        found = table.find(*spellings)
        if found is None or found in parts or not all(map(is_number, table.sample(found, 3))):
            break
        parts.append(found)
    return parts if len(parts) >= 3 else []


def column_times(table: Table, column: Column) -> Floats:
    """Read one column, joined with its partner if date and clock time stand apart.

    Clock times with no date count from the first midnight, and run on through later ones.
    """
    sample = table.sample(column, 3)
    if not any(map(is_date, sample)):
        return _from_numbers(table, column)
    dated = [(each, table.sample(each, 3)) for each in dated_columns(table)]
    clocks = [each for each, cells in dated if _CLOCK.match(cells[0].upper())]
    days = [each for each, cells in dated if ":" not in "".join(cells)]
    if clocks and days and column in clocks + days:
        day, clock = (days[0], column) if column in clocks else (column, clocks[0])
        return _from_text(table, day) + _from_text(table, clock)
    seconds = _from_text(table, column)
    if column in clocks:
        known = np.isfinite(seconds)
        turn = 3600 if sample[0].count(":") == 1 and re.search("[.,]", sample[0]) else DAY_S
        steps = np.diff(seconds[known], prepend=seconds[known][:1])
        seconds[known] += turn * np.cumsum(steps < -0.75 * turn)
    return seconds


def epoch_scale(value: float) -> float | None:
    """Seconds per count, if `value` fits a Unix time from 1990 to 2100 in s, ms, µs or ns."""
    return next((s for s in (1.0, 1e-3, 1e-6, 1e-9) if 6.3e8 < value * s < 4.1e9), None)


def _from_numbers(table: Table, column: Column) -> Floats:
    sample = table.sample(column)
    if table.options.time_unit:
        return table.numbers(column, "s", written_in=table.options.time_unit)
    if sample and all(re.match("(19|20)..[01]", c) and _COMPACT.fullmatch(c) for c in sample):
        return _from_text(table, column)
    values = table.numbers(column)
    known = values[np.isfinite(values)]
    middle = float(np.median(known)) if len(known) else 0.0
    if scale := epoch_scale(middle):
        return values * scale
    if 15_000 < middle < 75_000 and column.unit is None:
        table.warn(f"The numbers in {column.label!r} were read as Excel dates.")
        return np.round((values - _EXCEL_1970) * DAY_S, 3)
    raise table.error(
        0, column, "these are not dates, Unix times or Excel dates. Give --time-column."
    )


def _from_parts(table: Table, parts: Sequence[Column]) -> Floats:
    year, month, day, *clock = (table.numbers(each) for each in parts)
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    known = np.isfinite(year + month + day)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).clip(-1e5, 1e5).astype(np.int64)
    first, following = (
        (months + step).astype("datetime64[M]").astype("datetime64[D]").astype(np.float64)
        for step in (0, 1)
    )
    ranges = [(1000, 3000), (1, 12), (1, following - first), (0, 24), (0, 59), (0, 60.999)]
    for column, values, (low, high) in zip(parts, (year, month, day, *clock), ranges, strict=False):
        if (wrong := known & ((values < low) | (values > high))).any():
            row = int(wrong.argmax())
            raise table.error(row, column, f"{values[row]:g} makes no date. Mend the line.")
    seconds: Floats = np.where(known, (first + day - 1) * DAY_S, np.nan)
    for values, length_s in zip(clock, (3600, 60, 1), strict=False):
        seconds += values * length_s
    return seconds


def _from_text(table: Table, column: Column) -> Floats:
    pieces = [_from_iso(cells) for cells in table.text_pieces(column)]
    if all(piece is not None for piece in pieces):
        return np.concatenate([piece for piece in pieces if piece is not None])
    seconds = np.full(len(table), np.nan)
    which = np.zeros(len(table), dtype=np.int64)
    dates: dict[str, int] = {"": 0}
    rows = (cell for piece in table.text_pieces(column) for cell in piece)
    for row, cell in enumerate(rows):
        if table.is_missing(cell):
            continue
        try:
            date, seconds[row] = _split_clock(cell)
        except (ValueError, KeyError):
            raise _not_a_date(table, row, column, cell) from None
        which[row] = dates.setdefault(date, len(dates))
    return seconds + _midnights(table, column, list(dates), which)[which]


def _from_iso(cells: list[str]) -> Floats | None:
    """The common case at C speed; None if any cell is spelled another way."""
    text = ("\n".join(cells) + "\n").replace("+00:00\n", "\n").replace("Z\n", "\n")[:-1]
    if not all(map(_ISO_SHAPE.fullmatch, set(text.translate(_TO_SHAPE).split("\n")))):
        return None
    try:
        return np.array(text.split("\n"), dtype="datetime64[us]").astype(np.int64) / 1e6
    except ValueError:
        return None


def _split_clock(cell: str) -> tuple[str, float]:
    """The date as written, and the seconds from its midnight in UTC."""
    text = plain(cell).upper()
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")[:6])
    found = _CLOCK.search(text)
    if found is None:
        return text, 0.0
    hours, minutes, whole, fraction, half, zone, sign, zone_hours, zone_minutes = found.groups("")
    date = text[: found.start()]
    if fraction and not whole:  # 12:30.5 is minutes and seconds
        hours, minutes, whole = "0", hours, minutes
    elif int(minutes) > 59 or int(whole or 0) > 60 or int(hours) > (24 if date else 999):
        raise ValueError(cell)
    hour = int(hours) % 12 + 12 * (half == "P") if half else int(hours)
    offset = int(sign + zone_hours) * 60 + int(sign + (zone_minutes or "0")) if sign else 0
    minute = (hour - _ZONE_HOURS[zone]) * 60 + int(minutes) - offset
    return date, minute * 60 + float(f"{whole or 0}.{fraction or 0}")


def _midnights(table: Table, column: Column, dates: list[str], which: np.ndarray) -> Floats:
    """Read the distinct dates in the one order of day, month and year that fits them all."""
    stated = table.options.date_order
    orders = [stated.lower()] if stated else ["dmy", "mdy"]
    readings = [
        np.array([0.0] + [_midnight(date, order) for date in dates[1:]]) for order in orders
    ]
    fitting = [each for each in readings if np.isfinite(each).all()]
    if not fitting:
        at = max(int(np.isnan(each).argmax()) for each in readings)
        raise _not_a_date(table, int((which == at).argmax()), column, dates[at])
    if len(fitting) > 1 and (differ := fitting[0] != fitting[1]).any():
        at = int(differ.argmax())
        raise AmbiguousDateError(
            *table.error(
                int((which == at).argmax()),
                column,
                f"{dates[at]!r} may have the day or the month first. "
                "Give --date-order dmy or --date-order mdy.",
            ).args,
            one_day=len(dates) == 2,
        )
    return fitting[0]


class AmbiguousDateError(InputError):
    """Day and month cannot be told apart. Within `one_day`, elapsed time is still certain."""

    def __init__(self, message: str, *, one_day: bool = False) -> None:
        super().__init__(message)
        self.one_day = one_day


def _midnight(date: str, order: str) -> float:
    numbers = re.findall(r"\d+", date)
    words = [word[:3].lower() for word in re.findall(r"[A-Z]{3,}", date)]
    named = [_MONTHS.index(word) + 1 for word in words if word in _MONTHS]
    if len(numbers) + len(named) != 3 or len(named) > 1 or max(map(len, numbers)) > 4:
        return np.nan
    if len(numbers[0]) == 4:
        order = "ymd"
    fields = dict(zip(order.replace("m", "") if named else order, map(int, numbers), strict=True))
    year = fields["y"] + (0 if fields["y"] > 99 else 2000 if fields["y"] < 69 else 1900)
    try:
        day = dt.date(year, named[0] if named else fields["m"], fields["d"])
    except ValueError:
        return np.nan
    return (day - dt.date(1970, 1, 1)).days * DAY_S


def _not_a_date(table: Table, row: int, column: Column, cell: str) -> InputError:
    return table.error(
        row,
        column,
        f"{cell[:40]!r} is not a date or time like the others. Write it as 2024-01-31 13:45:00, "
        "with a zone as +01:00, or give --date-order.",
    )
