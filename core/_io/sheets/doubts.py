"""Warnings of what is read one way, though a spreadsheet may have meant it another."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, time
from typing import Any, cast

from lotwright.core._io.doubts import is_an_end
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.dates import DAY_FIRST, DAY_ZERO, MONTH_FIRST, ORDERS, date_readings
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import COMMA, POINT
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._io.sheets.sheet import Sheet
from lotwright.core._tables.cells import LARGEST_NUMBER, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE

_SMALLEST_DAY_NUMBER = 30_000
_USUAL_YEARS = range(2020, 2050)
_DAYS_AROUND = 1000
_MONTHS = 12


def warn_of_mixed_notation(sheet: Sheet, notation: Notation, findings: Findings) -> None:
    """Warn of a file that writes its numbers, or its dates, in two ways."""
    file = sheet.where if sheet.separator else sheet.where.partition(", sheet ")[0]
    if {POINT, COMMA} <= notation.shown and notation.stated.isdisjoint({POINT, COMMA}):
        findings.warn(file, "it has numbers with decimal points and with decimal commas.")
    if {DAY_FIRST, MONTH_FIRST} <= notation.shown and notation.stated.isdisjoint(ORDERS):
        findings.warn(file, "it has dates with the day first and with the month first.")


def warn_of_swapped_dates(block: Block, findings: Findings) -> None:
    """Warn of a column that mixes date cells with dates as text, before its cells are converted.

    A spreadsheet that expects the month first keeps 13/04 as text, and makes 4 March of 03/04.
    """
    for name in (column.name for column in block.declared() if "date" in column.kind):
        cells = block.columns[name]
        if not {str, datetime} <= set(map(type, cells)):
            continue
        dates = {line: cell for line, cell in enumerate(cells) if isinstance(cell, datetime)}
        if all(date.day <= _MONTHS for date in dates.values()):
            text = next((c for c in cells if type(c) is str and _shows_order(c)), None)
            line = next((line for line, date in dates.items() if date.day != date.month), None)
            if text is not None and line is not None:
                findings.warn(
                    block.place(line, name),
                    f"this is the date {dates[line].day} {dates[line]:%B}, while {quote(text)} "
                    "is text. The spreadsheet may have swapped day and month. Check the column.",
                )


def _shows_order(text: str) -> bool:
    return len(date_readings(text).keys() & {DAY_FIRST, MONTH_FIRST}) == 1


def settle_moments(
    block: Block, given: Mapping[str, Sequence[object]], start: datetime | None, findings: Findings
) -> None:
    """Finish the columns that hold numbers or dates, whose cells were `given` before conversion.

    A number such as 20270302 becomes a date, and a due date without a time of day becomes a `date`.
    """
    for column in (each for each in block.declared() if "date" in each.kind):
        name = column.name
        numbers: list[Any] = list(filter(None, block.columns[name]))
        if not set(map(type, numbers)) <= {int, float}:
            numbers = [cell for cell in numbers if isinstance(cell, int | float)]
        if max(numbers, default=0) > _SMALLEST_DAY_NUMBER and column.kind == "number or date":
            _read_day_numbers(block, name, set(numbers), start, findings)
        if is_an_end(column) and datetime in map(type, block.columns[name]):
            _warn_of_years(block, name, numbers, start, findings)
            block.columns[name] = [
                value.date()
                if isinstance(value, datetime) and value.time() == time() and not _has_clock(cell)
                else value
                for cell, value in zip(given[name], block.columns[name], strict=True)
            ]


def _warn_of_years(
    block: Block, name: str, numbers: Sequence[float], start: datetime | None, findings: Findings
) -> None:
    """Warn of a number such as 2027.09 among dates, which may be meant as a week or a month."""
    if year := next((n for n in numbers if start and 0 <= n - start.year < 2), None):
        findings.warn(
            block.place(list(block.columns[name]).index(year), name),
            f"{cell_text(year)} is read as a number, among dates. If it is one, write it in full.",
        )


def _has_clock(cell: object) -> bool:
    return isinstance(cell, str) and ":" in cell


def _read_day_numbers(
    block: Block, name: str, numbers: Collection[float], start: datetime | None, findings: Findings
) -> None:
    """Make dates of numbers such as 20270302, and report those that look like dates otherwise."""
    years = _USUAL_YEARS if start is None else range(start.year - 5, start.year + 10)
    digits = {n: str(int(n)) for n in numbers if abs(n) < LARGEST_NUMBER and n == int(n)}
    compact = {n: d for n, d in digits.items() if len(d) in (8, 12, 14) and int(d[:4]) in years}
    dates = {n: date_readings(d).get(DAY_FIRST) for n, d in compact.items()}
    cells = list(block.columns[name])
    if (
        start is not None
        and 2 * sum(map(bool, dates.values())) >= sum(n > 1e6 for n in numbers) > 0
    ):
        for line, cell in enumerate(cells):
            if isinstance(cell, int | float) and cell in dates:
                cells[line] = dates[cell] or UNREADABLE
                if not dates[cell]:
                    fault = f"{compact[cell]} is no date. Write dates as 2027-01-18 06:00."
                    findings.add(block.place(line, name), fault)
        block.columns[name] = cells
        return
    first = min(line for line, cell in enumerate(cells) if cell in numbers)
    place, shown = block.place(first, name), quote(cell_text(cast(float, cells[first])))[1:-1]
    are_whole = len(digits) == len(numbers)
    if start and are_whole and all(_ends_with_year(d, years) for d in digits.values()):
        findings.add(
            place, f"{shown} could be a date or a number. Write dates as 2027-01-18 06:00."
        )
    elif start and all(abs(n - (start - DAY_ZERO).days) < _DAYS_AROUND for n in numbers):
        findings.warn(
            place,
            f"{shown} is read as a number, but looks like a date that has lost its format. "
            "If so, format the column as dates.",
        )
    elif start and are_whole and all(_is_short_date(d, start.year) for d in digits.values()):
        findings.add(
            place, f"{shown} could be a day, a week or a number. Write dates as 2027-01-18 06:00."
        )
    elif len(dates) == len(numbers) and all(dates.values()):
        findings.warn(
            place,
            f"{shown} is read as a number, but looks like a date. If so, add the setting start.",
        )


def _ends_with_year(digits: str, years: range) -> bool:
    """Say whether the digits could be a date such as 02032027, perhaps without its first zero."""
    day, month = digits.zfill(8)[:2], digits.zfill(8)[2:4]
    return (
        len(digits) in (7, 8)
        and int(digits[-4:]) in years
        and bool(date_readings(f"{day}/{month}/{digits[-4:]}"))
    )


def _is_short_date(digits: str, year: int) -> bool:
    """Say whether the digits could be a day (270302) or a week (202709) of that year."""
    if len(digits) != 6:
        return False
    is_week = int(digits[:4]) - year in (0, 1) and 1 <= int(digits[4:]) <= 53
    return is_week or (
        2000 + int(digits[:2]) - year in (0, 1) and bool(date_readings(f"20{digits}"))
    )
