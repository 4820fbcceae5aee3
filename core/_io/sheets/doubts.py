"""Warnings of what is read one way, though a spreadsheet may have meant it another."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.dates import date_readings
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import COMMA, POINT
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._io.sheets.sheet import Sheet
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings

_DAY_ZERO = datetime(1899, 12, 30)
_DAYS_AROUND = 1000
_MONTHS = 12
_UNIT = re.compile(r"[-–=]+|\(.*\)|\[.*]")


def warn_of_stray_rows(block: Block, findings: Findings) -> None:
    """In a table of names alone, a row of units or a footnote passes for one more name."""
    names = [column.name for column in block.declared() if column.kind == "text"]

    def lone_name(line: int) -> str | None:
        filled = [name for name, cells in block.columns.items() if cells[line] is not None]
        return filled[0] if len(filled) == 1 and filled[0] in names else None

    def is_like_a_unit(line: int) -> bool:
        name = lone_name(line)
        return name is not None and bool(_UNIT.fullmatch(str(block.columns[name][line])))

    def warn(line: int, why: str, guess: str) -> None:
        if (name := lone_name(line)) is not None:
            findings.warn(
                block.sheet.place(block.rows[line]),
                f"{quote(block.columns[name][line])} {why}, but is read as a {name}. "
                f"If it is {guess}, move it above the headings.",
            )

    if len(block.rows) > 1:
        if is_like_a_unit(0) and not is_like_a_unit(1):
            warn(0, "looks like a unit", "one")
        before, last = (block.sheet.row_numbers[row] for row in block.rows[-2:])
        if last > before + 1:
            warn(-1, "stands apart", "a note")


def warn_of_marks(sheet: Sheet, notation: Notation, findings: Findings) -> None:
    file = sheet.where if sheet.separator else sheet.where.partition(", sheet ")[0]
    if {POINT, COMMA} <= notation.shown:
        findings.warn(file, "it has numbers with decimal points and with decimal commas.")


def warn_of_swapped_dates(block: Block, findings: Findings) -> None:
    """A spreadsheet that expects the month first keeps 13/04 as text, and makes 4 March of 03/04.

    The block's cells are still as the sheet holds them.
    """
    for name in (column.name for column in block.declared() if "date" in column.kind):
        cells = block.columns[name]
        if not {str, datetime} <= set(map(type, cells)):
            continue
        dates = {line: cell for line, cell in enumerate(cells) if isinstance(cell, datetime)}
        if all(date.day <= _MONTHS for date in dates.values()):
            text = next((c for c in cells if type(c) is str and len(date_readings(c)) == 1), None)
            line = next((line for line, date in dates.items() if date.day != date.month), None)
            if text is not None and line is not None:
                findings.warn(
                    block.place(line, name),
                    f"this is the date {dates[line].day} {dates[line]:%B}, while {quote(text)} "
                    "is text. The spreadsheet may have swapped day and month. Check the column.",
                )


def warn_of_day_numbers(
    blocks: Sequence[Block], settings: Iterable[object], findings: Findings
) -> None:
    """A date that has lost its format is a number near 46,000, which would pass for a time."""
    start = next((value for value in settings if isinstance(value, datetime)), None)
    if start is None:
        return
    today = (start - _DAY_ZERO).days
    for block in blocks:
        for name in (c.name for c in block.declared() if c.kind == "number or date"):
            cells = enumerate(block.columns[name])
            numbers = {line: cell for line, cell in cells if isinstance(cell, int | float) and cell}
            if numbers and all(abs(each - today) < _DAYS_AROUND for each in numbers.values()):
                line = min(numbers)
                findings.warn(
                    block.place(line, name),
                    f"{cell_text(numbers[line])} is read as a number, but looks like a date that "
                    "has lost its format. If so, format the column as dates.",
                )
