"""The sheet of names and values: the problem, its settings, and how to read the other sheets."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial

from attrs import Factory, define

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.dates import ORDERS, date_readings
from lotwright.core._io.sheets.layout.headings import fit_of, heading_key, text_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import COMMA, POINT
from lotwright.core._io.sheets.sheet import Book, Merged, Sheet, column_letters
from lotwright.core._io.sheets.values import converter, name_of
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE, RawTable
from lotwright.core._tables.schema import ColumnSchema

NOTATIONS = {"decimal_mark": (POINT, COMMA), "date_order": ORDERS}


@define
class Settings:
    """The rows of a sheet of settings. `take` removes those that are about the file itself."""

    sheet: Sheet
    findings: Findings
    cells: dict[str, object] = Factory(dict)
    """Each value, by the setting's name as the sheet spells it."""
    rows: dict[str, int] = Factory(dict)
    """Each setting's index in the sheet, by its name's key."""
    first: int = 0
    """The index of the first row under the headings."""
    name_at: int = 0
    value_at: int = 1

    @property
    def places(self) -> Callable[[int | None, str | None], str]:
        """The `place` of the settings as a table of one row."""
        numbers = {key: self.sheet.row_numbers[row] for key, row in self.rows.items()}
        return partial(_place, self.sheet.where, numbers)

    def place(self, name: str | None) -> str:
        """Return the words for a setting's row, or for the sheet."""
        return self.places(0, name)

    def take(self, name: str) -> str | None:
        """Remove a row that is about the file rather than the problem, and return its value."""
        spelt = next((each for each in self.cells if heading_key(each) == heading_key(name)), "")
        cell = self.cells.pop(spelt, None)
        try:
            return None if cell is None else name_of(cell)
        except CellError as error:
            raise InputError(f"{self.place(name)}: {error}") from None

    def take_choice(self, name: str, choices: Sequence[str]) -> str | None:
        """Do as `take` does, for a row whose value is one of `choices`."""
        value = self.take(name)
        if value is None:
            return None
        spelt = {"true": "yes", "false": "no", ".": POINT, ",": COMMA}.get(value.lower(), value)
        for choice in choices:
            if fold(choice) == fold(spelt):
                return choice
        raise InputError(f"{self.place(name)}: {quote(value)} is not {' or '.join(choices)}.")

    def take_notation(self, declared: Mapping[str, ColumnSchema]) -> frozenset[str]:
        """Remove and return the decimal mark and the order of dates, as far as they are given."""
        ways = (self.take_choice(n, ways) for n, ways in NOTATIONS.items() if n not in declared)
        return frozenset(filter(None, ways))

    def year(self, declared: Mapping[str, ColumnSchema]) -> int | None:
        """Return the year of a setting such as `start`, if its cell leaves no doubt of it."""
        for name, column in self._columns(declared).items():
            cell = self.cells[name]
            if column and column.kind == "date" and cell is not None:
                dates = (
                    [cell] if isinstance(cell, datetime) else date_readings(text_of(cell)).values()
                )
                if len(years := {date.year for date in dates}) == 1:
                    return years.pop()
        return None

    def teach(self, notation: Notation, declared: Mapping[str, ColumnSchema]) -> None:
        """Show `notation` how the settings write their numbers and dates."""
        for name, column in self._columns(declared).items():
            if column and isinstance(cell := self.cells[name], str):
                kind = column.kind
                notation.learn_numbers([cell] if "number" in kind or kind == "integer" else [])
                notation.learn_dates([cell] if "date" in kind else [])

    def as_table(self, notation: Notation, declared: Mapping[str, ColumnSchema]) -> RawTable:
        """Return the settings' values as a table of one row."""
        values: dict[str, object] = {}
        for name, column in self._columns(declared).items():
            cell, convert = self.cells[name], converter(column, notation) if column else name_of
            try:
                values[name] = None if cell is None else convert(cell)
            except CellError as error:
                self.findings.add(self.place(name), str(error))
                values[name] = UNREADABLE
        return RawTable([values], self.places)

    def _columns(self, declared: Mapping[str, ColumnSchema]) -> dict[str, ColumnSchema | None]:
        columns = {heading_key(name): column for name, column in declared.items()}
        # An unknown name without a value is a subheading or a note.
        return {
            name: columns.get(heading_key(name))
            for name, cell in self.cells.items()
            if cell is not None or heading_key(name) in columns
        }


def _place(where: str, numbers: Mapping[str, int], _: int | None, name: str | None) -> str:
    if name is None:
        return where
    number = numbers.get(heading_key(name))
    return f"{where}{'' if number is None else f', row {number}'}, setting {name}"


def read_settings(book: Book, name: str, findings: Findings) -> Settings:
    """Read the sheet `name` as settings. Raises `InputError` if it has no such layout."""
    sheet = book.read(name, fit_of(["setting", "value", "problem"]))
    first, name_at, value_at = _layout(sheet)
    width = len(sheet.rows[first - 1]) if first else value_at + 1
    settings = Settings(sheet, findings, first=first, name_at=name_at, value_at=value_at)
    for index in range(first, len(sheet.rows)):
        row = sheet.rows[index]
        label, cell = (row[at] if at < len(row) else None for at in (name_at, value_at))
        cell = None if isinstance(cell, Merged) and cell.value == label else cell
        try:
            if label is None and cell is not None:
                raise CellError(
                    f"{quote(text_of(cell))} has no setting beside it. "
                    f"Name the setting in column {column_letters(name_at)}."
                )
            if sheet.separator and cell is not None and any(row[width:]):
                raise CellError(
                    f"{quote(next(filter(None, row[width:])))} is beyond the last heading. If the "
                    f"value of {text_of(label)} holds the separator {sheet.separator!r}, put it "
                    "in quotes."
                )
            if label is not None:
                _add(settings, name_of(label), cell, index)
        except CellError as error:
            findings.add(sheet.place(index), str(error))
    return settings


def _add(settings: Settings, name: str, cell: object, index: int) -> None:
    if heading_key(name) == "constraint":
        # A result has such a row for each constraint.
        name = f"{name} {index}" if heading_key(name) in settings.rows else name
    earlier = settings.rows.setdefault(heading_key(name), index)
    if earlier != index:
        number = settings.sheet.row_numbers[earlier]
        raise CellError(f"it repeats the setting {quote(name)} from row {number}. Keep one.")
    settings.cells[name] = cell


def _layout(sheet: Sheet) -> tuple[int, int, int]:
    """Return the first row of settings, and the positions of their names and values."""
    keyed = [
        [heading_key(cell) if isinstance(cell, str) else "" for cell in row]
        for row in sheet.rows[: limits.ROWS_ABOVE_HEADER]
    ]
    for index, keys in enumerate(keyed):
        if "setting" in keys and "value" in keys:
            return index + 1, keys.index("setting"), keys.index("value")
    for keys in keyed:
        if "problem" in keys[:-1]:
            at = keys.index("problem")
            return int(keyed[0][at + 1 : at + 2] == ["value"]), at, at + 1
    raise InputError(
        f"{sheet.where}: it has no headings setting and value. Add them, and under them a row "
        "with the setting problem and the problem's name."
    )
