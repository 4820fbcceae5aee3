"""The sheet of names and values: the problem, its settings, and how to read the other sheets."""

from collections.abc import Callable, Mapping
from functools import partial

from attrs import define

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.dates import DAY_FIRST, MONTH_FIRST
from lotwright.core._io.sheets.header import fit_of, heading_key
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import COMMA, POINT
from lotwright.core._io.sheets.sheet import Book, Merged, Sheet
from lotwright.core._io.sheets.values import converter, name_of
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE, Part, RawTable
from lotwright.core._tables.schema import ColumnSchema, Kind

_NOTATIONS = {"decimal_mark": (POINT, COMMA), "date_order": (DAY_FIRST, MONTH_FIRST)}


@define
class Settings:
    sheet: Sheet
    findings: Findings
    cells: dict[str, object]
    """By the setting's name as the sheet spells it."""
    rows: dict[str, int]
    """Each setting's index in the sheet, by its name's key."""

    @property
    def places(self) -> Callable[[int | None, str | None], str]:
        """The `place` of the settings as a table of one row."""
        numbers = {key: self.sheet.row_numbers[row] for key, row in self.rows.items()}
        return partial(_place, self.sheet.where, numbers)

    def place(self, name: str | None) -> str:
        """Return the words for a setting's row, or for the sheet."""
        return self.places(0, name)

    def part(self) -> Part:
        """Describe what was read."""
        sheet = self.sheet
        return Part(
            table="settings",
            where=sheet.where,
            sheet=sheet.name,
            layout="list",
            rows=len(self.rows),
        )

    def take(self, name: str) -> str | None:
        """Remove a row that is about the file rather than the problem, and give its value."""
        spelt = next((each for each in self.cells if heading_key(each) == heading_key(name)), "")
        cell = self.cells.pop(spelt, None)
        try:
            return None if cell is None else name_of(cell)
        except CellError as error:
            raise InputError(f"{self.place(name)}: {error}") from None

    def take_choice(self, name: str, choices: tuple[str, str]) -> str | None:
        value = self.take(name)
        if value is None:
            return None
        spelt = {"true": "yes", "false": "no", ".": POINT, ",": COMMA}.get(value.lower(), value)
        for choice in choices:
            if fold(choice) == fold(spelt):
                return choice
        raise InputError(f"{self.place(name)}: {quote(value)} is not {' or '.join(choices)}.")

    def take_notation(self, declared: Mapping[str, ColumnSchema]) -> frozenset[str]:
        ways = (self.take_choice(n, ways) for n, ways in _NOTATIONS.items() if n not in declared)
        return frozenset(filter(None, ways))

    def teach(self, notation: Notation, declared: Mapping[str, ColumnSchema]) -> None:
        for name, kind in self._kinds(declared).items():
            if isinstance(cell := self.cells[name], str):
                notation.learn_numbers([cell] if "number" in kind or kind == "integer" else [])
                notation.learn_dates([cell] if "date" in kind else [])

    def as_table(self, notation: Notation, declared: Mapping[str, ColumnSchema]) -> RawTable:
        values: dict[str, object] = {}
        for name, kind in self._kinds(declared).items():
            cell = self.cells[name]
            try:
                values[name] = None if cell is None else converter(kind, notation)(cell)
            except CellError as error:
                self.findings.add(self.place(name), str(error))
                values[name] = UNREADABLE
        return RawTable([values], self.places)

    def _kinds(self, declared: Mapping[str, ColumnSchema]) -> dict[str, Kind]:
        kinds = {heading_key(name): column.kind for name, column in declared.items()}
        # An unknown name without a value is a subheading or a note.
        return {
            name: kinds.get(heading_key(name), "text")
            for name, cell in self.cells.items()
            if cell is not None or heading_key(name) in kinds
        }


def _place(where: str, numbers: Mapping[str, int], _: int | None, name: str | None) -> str:
    if name is None:
        return where
    number = numbers.get(heading_key(name))
    return f"{where}{'' if number is None else f', row {number}'}, setting {name}"


def read_settings(book: Book, name: str, findings: Findings) -> Settings:
    sheet = book.read(name, fit_of(["setting", "value", "problem"]))
    first, name_at, value_at = _layout(sheet)
    width = len(sheet.rows[first - 1]) if first else 2
    settings = Settings(sheet, findings, {}, {})
    for index in range(first, len(sheet.rows)):
        row = sheet.rows[index]
        label, cell = (row[at] if at < len(row) else None for at in (name_at, value_at))
        cell = None if isinstance(cell, Merged) and cell.value == label else cell
        try:
            if label is None and cell is not None:
                raise CellError("a value has no setting beside it. Name the setting.")
            if sheet.separator and any(row[width:]):
                raise CellError(
                    f"{quote(next(filter(None, row[width:])))} is beyond the last heading. "
                    f"If the value holds the separator {sheet.separator!r}, put it in quotes."
                )
            if label is not None:
                _add(settings, name_of(label), cell, index)
        except CellError as error:
            findings.add(sheet.place(index), str(error))
    return settings


def _add(settings: Settings, name: str, cell: object, index: int) -> None:
    earlier = settings.rows.setdefault(heading_key(name), index)
    if earlier != index:
        number = settings.sheet.row_numbers[earlier]
        raise CellError(f"it repeats the setting {quote(name)} from row {number}. Keep one.")
    settings.cells[name] = cell


def _layout(sheet: Sheet) -> tuple[int, int, int]:
    """The first row of settings, and the positions of their names and values."""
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
