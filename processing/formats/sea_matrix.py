"""A table of wave height by period, as scatter tables and power matrices are written.

Bins may be labelled by centres, by ranges (`0.5-1`), or by lower and upper edges in two rows
and two columns. Totals are left out, and heights may run down or across.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.arrays import Floats
from processing.errors import InputError
from processing.formats import cells
from processing.formats.bins import Bins, Label, are_edges, bins_from, in_order, parse_label
from processing.formats.delimited import Row, find_separator, split_rows
from processing.formats.options import AUTOMATIC, TableOptions
from processing.formats.source import read_chunks
from processing.formats.text import decode
from processing.formats.units import factor
from processing.formats.workbook import is_workbook, read_sheet
from processing.resource.periods import PeriodKind

_MAX_ROWS = 1000
_HEAD_ROWS = 80
_TOTAL = re.compile(r"(?:grand |row |col\w* )?(?:totals?|sums?|all|σ|cum\w*|marginal)\b", re.I)
_HEIGHT = r"(?<![a-z])(?:h_?s(?:ig)?|h_?m[0o]|swh|(?:wave ?)?heights?)(?![a-z])"
_PERIODS: dict[PeriodKind, str] = {
    "te": r"(?<![a-z])(?:t_?e|tm-?10|tm-1,0|energy[ _](?:wave )?period)(?![a-z])",
    "tp": r"(?<![a-z])(?:t_?p(?:eak)?|dpd|(?:peak|dominant)[ _](?:wave )?period)(?![a-z])",
    "tz": r"(?<![a-z])(?:t_?z|tm?02|zero[- _](?:up-?)?crossing)(?![a-z])",
    "tm01": r"(?<![a-z])tm?01(?![a-z\d])",
}


@dataclass(frozen=True, eq=False)
class SeaMatrix:
    name: str
    hs: Bins
    period: Bins
    period_kind: PeriodKind | None
    """None if the file does not say."""
    values: Floats
    """Rising Hs × rising period; NaN where blank."""
    titles: tuple[tuple[str, ...], ...]
    """The rows above the labels."""
    words: str
    """All the text above and beside the numbers, nearest first."""
    warnings: tuple[str, ...]


def read_sea_matrix(path: str | Path, options: TableOptions = AUTOMATIC) -> SeaMatrix:
    matrix = find_sea_matrix(str(path), b"".join(read_chunks(Path(path))), options)
    if matrix is None:
        raise InputError(
            f"{path} is not a matrix of wave height by period. It needs a row of periods in "
            "order, and under it a row for each height, starting with that height."
        )
    return matrix


def find_sea_matrix(name: str, content: bytes, options: TableOptions) -> SeaMatrix | None:
    """None if the content is some other kind of table."""
    rows, separator = _rows(name, content, options)
    if not 3 <= len(rows) <= _MAX_ROWS:
        return None
    sample = [row.cells for row in rows]
    proven = cells.proven_marks(cell for row in sample for cell in row)
    decimal = options.decimal_mark or (
        proven.pop() if len(proven) == 1 else cells.likely_mark(sample, separator) or "."
    )
    sheet = _Sheet(name, rows, separator == " ", decimal, options)
    for at, row in enumerate(rows[:_HEAD_ROWS]):
        if options.header_row in (None, 0, row.line) and (matrix := sheet.matrix_under(at)):
            return matrix
        if sheet.names_columns(at):
            break
    return None


def _rows(name: str, content: bytes, options: TableOptions) -> tuple[list[Row], str]:
    if is_workbook(content):
        rows, separator = read_sheet(name, content, options.sheet), "\t"
    elif content.count(b"\n") > 2 * _MAX_ROWS:
        return [], ""
    else:
        lines = "".join(decode(name, [content], options.encoding).blocks).split("\n")
        separator = options.separator_mark or find_separator(name, lines, options.decimal_mark)
        rows = list(split_rows(name, lines, 1, separator))
    return [row for row in rows if any(row.cells)], separator


@dataclass(frozen=True)
class _Sheet:
    name: str
    rows: Sequence[Row]
    ragged: bool
    """Split at blanks, so that empty cells are lost."""
    decimal: str
    options: TableOptions

    def label(self, row: Row, at: int) -> Label | None:
        return parse_label(row.cells[at], self.decimal) if at < len(row.cells) else None

    def run(self, row: Row) -> tuple[int, list[Label]]:
        """Where a row's first unbroken run of labels starts, and the labels."""
        every = [self.label(row, at) for at in range(len(row.cells))]
        start = next((at for at, each in enumerate(every) if each), len(every))
        stop = next((at for at in range(start, len(every)) if not every[at]), len(every))
        return start, [each for each in every[start:stop] if each]

    def names_columns(self, at: int) -> bool:
        """Whether this row of words heads the plain numbers below it, as in a time series."""
        names = self.rows[at]
        below = [
            (n, cell)
            for row in self.rows[at + 1 : at + 2]
            for n, cell in enumerate(row.cells)
            if cell
        ]
        return (
            len(below) > 1
            and not names.comment
            and not any(parse_label(cell, self.decimal) for cell in names.cells)
            and all(cells.is_value(cell) for _, cell in below)
            and {n for n, cell in enumerate(names.cells) if cell and n}
            == {n for n, _ in below if n}
        )

    def matrix_under(self, at: int) -> SeaMatrix | None:
        header = self.rows[at]
        start, top = self.run(header)
        after = [cell for cell in header.cells[start + len(top) :] if cell]
        if len(top) < 2 or not in_order(top[1:]) or any(map(cells.is_value, after)):
            return None
        below, upper = list(self.rows[at + 1 :]), None
        if below and are_edges(top, (second := self.run(below[0])[1])[-len(top) :]):
            upper, after = second[-len(top) :], after or [c for c in below[0].cells[-1:] if c]
            below = below[1:]
        body, side_at, beside = self._body(below)
        side = [each for row in body if (each := self.label(row, side_at))]
        if len(side) < 2 or not in_order(side):
            return None
        side_upper = [each for row in body if (each := self.label(row, side_at + 1))]
        paired = are_edges(side, side_upper) and (upper is not None or start != side_at + 1)
        first = side_at + 1 + paired
        width = max(len(row.cells) for row in body)
        if not self.ragged and len(header.cells) >= width - 1 + (start < first):
            first = max(first, start)
            count = start + len(top) - first
        else:
            count = min(len(top), width - first - any(map(_TOTAL.match, after)))
        if count < 2 or len(top) - count > 2 or not in_order(top[-count:]):
            return None
        self._check_rest(below, body, side_at, first, count)
        near = [header, *self.rows[at + 1 : self.rows.index(body[0])], *self.rows[:at][::-1]]
        texts = [" ".join(c for c in row.cells if c and not cells.is_number(c)) for row in near]
        if not (paired or upper) and re.search(
            r"(?is)\blower\b.*\bupper\b|\bupper\b.*\blower\b", "\n".join(texts[:2])
        ):
            raise InputError(
                f"{self.name}, line {header.line}: the lower and upper edges do not meet. "
                "Each bin must begin where the one before it ends."
            )
        return _oriented(
            self.name,
            bins_from(side, side_upper if paired else None),
            bins_from(top[-count:], upper and upper[-count:]),
            np.array([[self._value(row, first + n) for n in range(count)] for row in body]),
            tuple(tuple(row.cells) for row in self.rows[:at]),
            "\n".join([*texts, *beside]),
        )

    def _body(self, below: Sequence[Row]) -> tuple[list[Row], int, list[str]]:
        """The rows of data, the column of their labels, and any words to the left of those."""
        body: list[Row] = []
        side_at = 0
        for row in below:
            start, labels = self.run(row)
            is_data = labels and not row.comment and not any(map(_TOTAL.match, row.cells[:start]))
            if is_data and (start == side_at or not body) and start < 6:
                body.append(row)
                side_at = start
            elif body:
                break
        return body, side_at, [cell for row in body for cell in row.cells[:side_at] if cell]

    def _check_rest(
        self, below: Sequence[Row], body: Sequence[Row], side_at: int, first: int, count: int
    ) -> None:
        """Rows of numbers beyond the matrix, or cells lost from it, must not pass unseen."""
        rest = below[below.index(body[-1]) + 1 :]
        for row in rest:
            numbers = sum(map(cells.is_number, row.cells))
            named = row.cells[side_at] if side_at < len(row.cells) else ""
            summary = any(map(_TOTAL.match, row.cells[:first])) or not named
            if numbers > count / 2 + 1 and not summary and not row.comment:
                raise InputError(
                    f"{self.name}, line {row.line}: more numbers follow the matrix that ends at "
                    f"line {body[-1].line}. Label every row, and keep one matrix to a file."
                )
        if short := self.ragged and [row for row in body if len(row.cells) < first + count]:
            raise InputError(
                f"{self.name}, line {short[0].line} has fewer values than there are columns, and "
                "blanks do not show which are missing. Write 0 there, or save it as CSV."
            )

    def _value(self, row: Row, at: int) -> float:
        cell = row.cells[at] if at < len(row.cells) else ""
        if cells.is_missing(cell) or cell in self.options.missing:
            return np.nan
        value = cells.to_number(cells.split_unit(cell)[0].rstrip("% "), self.decimal)
        if value is None or not 0 <= value < np.inf:
            raise InputError(
                f"{self.name}, line {row.line}, column {at + 1}: {cell[:40]!r} is not a number "
                "from zero up. Mend it, or name it with --missing if it stands for no value."
            )
        return value


def _oriented(
    name: str,
    down: Bins,
    across: Bins,
    values: Floats,
    titles: tuple[tuple[str, ...], ...],
    words: str,
) -> SeaMatrix:
    """Find which edge is the height. In metres and seconds, a sea's period is the larger."""
    if not np.nansum(values) > 0:
        raise InputError(f"{name}: every cell of the matrix is blank or zero.")
    values = values[down.order][:, across.order]
    text = words.lower()
    periods = [(m.start(), kind) for kind, p in _PERIODS.items() if (m := re.search(p, text))]
    height = re.search(_HEIGHT + r"[ _]*(?:[(\[]?(?:in )?(cm|mm|ft|feet)\b)?", text)
    to_m = (factor(height[1], "m") or 1.0) if height and height[1] else 1.0
    weights = np.nan_to_num(values) / np.nansum(values)
    ratio = (weights.sum(axis=0) @ across.centres) / (weights.sum(axis=1) @ down.centres)
    ratio = np.sqrt(abs(ratio * across.centres[-1] / down.centres[-1]))
    heights_down = bool(ratio > 0.8)
    if height and periods and (to_m != 1 or 0.8 < ratio < 1.25):
        same_line = "\n" not in text[slice(*sorted((height.start(), min(periods)[0])))]
        heights_down = height.start() < min(periods)[0] or not same_line
    hs, period = (down, across) if heights_down else (across, down)
    if hs.edges[0] < 0 or period.edges[0] < 0 or hs.centres[0] * to_m > 30:
        raise InputError(f"{name}: the labels of the matrix are not wave heights and periods.")
    if period.centres[-1] > 100 or (re.search(r"direction|\bmonths?\b", text) and not periods):
        raise InputError(
            f"{name} is not a matrix of wave height by period: its labels run to "
            f"{hs.centres[-1]:g} and {period.centres[-1]:g}, under {words.strip()[:80]!r}."
        )
    return SeaMatrix(
        name,
        hs.times(to_m),
        period,
        min(periods)[1] if periods else None,
        values if heights_down else values.T,
        titles,
        words,
        () if heights_down or height else (f"{Path(name).name}: the rows were taken as periods.",),
    )


def stated_period(
    matrix: SeaMatrix, kind: PeriodKind | None, option: str
) -> tuple[PeriodKind, tuple[str, ...]]:
    """The kind of the period axis, with the matrix's warnings."""
    if found := kind or matrix.period_kind:
        return found, matrix.warnings
    return "te", (
        *matrix.warnings,
        f"{Path(matrix.name).name} does not say which period it is in; it was taken as Te. "
        f"If it is another, give {option} tp or tz.",
    )
