"""CSV for spreadsheets, in which no text can run as a formula."""

from collections.abc import Iterable

from devices.roles import Cell
from processing.display import printable

_STARTS_FORMULA = tuple("=+-@＝＋－＠")


def spreadsheet_text(rows: Iterable[Iterable[Cell]]) -> str:
    """Numbers keep every digit. Text that could start a formula gets an apostrophe before it."""
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def unguarded(text: str) -> str:
    """Text as it was before `spreadsheet_text`."""
    return text[1:] if text[:1] == "'" and text[1:].startswith(_STARTS_FORMULA) else text


def _cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).removesuffix(".0")
    text = printable(cell).strip()
    if text.startswith(_STARTS_FORMULA):
        text = f"'{text}"
    # Quoted also where a spreadsheet set to semicolons would split it, or a reader skip it.
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"#') else text
