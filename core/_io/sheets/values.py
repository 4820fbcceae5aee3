"""From a sheet's cell to the value that its column declares. Each raises `CellError`."""

import re
from collections.abc import Callable
from datetime import datetime

from lotwright.core._contract.names import without_invisibles
from lotwright.core._io.sheets.dates import date_readings
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import number_readings
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._io.sheets.sheet import Fault, Merged, Padded, Verbatim
from lotwright.core._io.sheets.words import is_dash
from lotwright.core._tables.cells import CellError, parse_text, quote
from lotwright.core._tables.schema import ColumnSchema, Kind

_PLAIN_FLAGS = {"yes": True, "no": False, "true": True, "false": False}
_FLAGS = {
    **dict.fromkeys(["ja", "oui", "si", "sí", "sì", "sim", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["nein", "nee", "nej", "non", "não", "falsch", "faux", "falso"], False),
}
_CODE = re.compile(r"0\d+|\d{16,}|\d+[eE]\d+|\(.*\)|\+.*")
"""Text that looks like a number, but is far more likely an article's or a telephone's code."""
_CLOCK = re.compile(r"\d+:\d\d(:\d\d)?")


def name_of(cell: object) -> str:
    """Return the name that a cell shows."""
    while isinstance(cell, Merged):
        cell = cell.value
    if isinstance(cell, Fault):
        raise CellError(cell.text)
    if isinstance(cell, Padded):
        return cell.text
    if isinstance(cell, float):
        # A spreadsheet shows fifteen digits, which hides the noise that formulas leave.
        cell = float(f"{cell:.15g}")
    return str(cell).upper() if isinstance(cell, bool) else str(parse_text(cell))


def is_figure(cell: object) -> bool:
    """Say whether a cell holds a number or a date, under any reading."""
    if isinstance(cell, str):
        return bool(number_readings(cell) or date_readings(cell))
    return isinstance(cell, int | float | datetime | Padded | Fault)


def converter(
    column: ColumnSchema, notation: Notation, *, dash_is_zero: bool | None = None
) -> Callable[[object], object]:
    """Return the function that converts a cell of `column`, which is not blank.

    What it does not recognise is passed on as it is, for the table's checks to report. By default
    a dash is zero wherever a blank would not mean something else.
    """
    kind = column.kind
    if kind in ("text", "choice"):
        return name_of
    if dash_is_zero is None:
        dash_is_zero = column.default == 0 or (column.required and "date" not in kind)

    def convert(cell: object) -> object:
        if isinstance(cell, str):
            return _from_text(cell, kind, notation, bool(dash_is_zero))
        if isinstance(cell, Fault):
            raise CellError(cell.text)
        if isinstance(cell, Merged):
            raise CellError(
                "it is part of a merged cell, whose value could be for each part or for all "
                "together. Unmerge it, and fill in each cell."
            )
        if isinstance(cell, datetime) and kind in ("number", "integer"):
            raise CellError(
                f"{cell_text(cell)} is a date, not a number. Format the cell as a number, "
                "and type the value again."
            )
        if type(cell) is int and kind == "date":
            return notation.date(str(cell)) or cell
        return cell.number if isinstance(cell, Padded) else cell

    return convert


def _from_text(cell: str, kind: Kind, notation: Notation, dash_is_zero: bool) -> object:
    text = without_invisibles(cell)
    if not text:
        return None
    if is_dash(text) and kind != "date":
        if not dash_is_zero:
            raise CellError(
                f"{quote(cell)} could mean zero or nothing, which differ here. Write "
                f"{'no' if kind == 'flag' else '0'}, or leave the cell blank."
            )
        return 0
    if kind == "flag":
        return _FLAGS.get(text.casefold(), text)
    number = None if kind == "date" else notation.number(text)
    if number is not None:
        return number
    if _CLOCK.fullmatch(text) and kind != "date":
        raise CellError(
            f"{quote(text)} is a time on the clock, not a number. Give it in the problem's unit "
            "of time, such as 1.5 for an hour and a half, in a cell formatted as a number."
        )
    return (notation.date(text) if "date" in kind else None) or text


def natural(cell: object, notation: Notation) -> object:
    """Return a cell of a user's own column as what it looks like: a flag, number, date or text."""
    if isinstance(cell, Merged):
        return natural(cell.value, notation)
    if isinstance(cell, Padded | Fault):
        return name_of(cell)
    if not isinstance(cell, str):
        return cell
    if isinstance(cell, Verbatim) or not looks_like_a_value(cell):
        return str(cell)
    if cell.startswith("'"):
        return cell[1:] if notation.separator else cell
    if cell.casefold() in _PLAIN_FLAGS:
        return _PLAIN_FLAGS[cell.casefold()]
    number = notation.number(cell)
    return notation.date(cell) if number is None else number


def looks_like_a_value(text: str) -> bool:
    """Say whether `text`, in a user's own column, needs an apostrophe in front to stay text."""
    text = text.lstrip("'")
    if text.casefold() in _PLAIN_FLAGS:
        return True
    if number_readings(text):
        return not _CODE.fullmatch(text)
    return bool(re.search(r"\d{4}", text) and date_readings(text))
