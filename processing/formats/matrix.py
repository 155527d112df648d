"""A grid of numbers with labels on both edges: a scatter table or a power matrix."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.errors import InputError
from processing.formats.cells import split_unit, to_number
from processing.formats.columns import name_key
from processing.formats.table import Table

_TOTALS = ("total", "totals", "sum", "all")


@dataclass(frozen=True)
class Matrix:
    corner: str
    """The top left cell, such as `Hs (m) / Te (s)`."""
    row_labels: Floats
    column_labels: Floats
    values: Floats
    """Rows × columns; NaN where blank."""


def read_matrix(table: Table) -> Matrix:
    """Read `table` as a grid whose first row and first column are numbers. Totals are left out."""
    columns = [each for each in table.columns if name_key(each.name) not in _TOTALS]
    if len(columns) < 2:
        raise InputError(f"{table.name} is not a matrix: it has one column. Give --separator.")
    if len(columns) < len(table.columns):
        table.warn("A column of totals was left out.")
    grid = np.column_stack([table.numbers(each) for each in columns])
    if np.isnan(grid[1:, 0]).any() or (columns[1].name and np.isnan(grid[0, 0])):
        row = len(grid) - 1 - int(np.isnan(grid[::-1, 0]).argmax())
        raise table.error(row, columns[0], "the row has no label. Label it or delete it.")
    if any(each.name for each in columns):
        top = np.array([_label(table, each.label) for each in columns[1:]])
    else:
        top, grid = grid[0, 1:], grid[1:]
    for edge, labels in (("row", top), ("column", grid[:, 0])):
        steps = np.diff(labels)
        if not len(labels) or not ((steps > 0).all() or (steps < 0).all()):
            raise InputError(
                f"{table.name} is not a matrix: the labels in its first {edge} do not rise or "
                "fall in order. Mend them, or give --header-row."
            )
    return Matrix(columns[0].name, grid[:, 0], top, grid[:, 1:])


def _label(table: Table, cell: str) -> float:
    value = to_number(split_unit(cell)[0].replace(",", "."), ".")
    if value is None:
        raise InputError(
            f"{table.name} is not a matrix: the column label {cell[:40]!r} is not a number. "
            "Mend it, or give --header-row."
        )
    return value
