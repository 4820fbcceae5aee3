"""One sheet's part of a table, as columns of cells that can each say where they stand."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from types import NoneType

from attrs import Factory, define, evolve, frozen

from lotwright.core._io.sheets.layout.axes import pair_of
from lotwright.core._io.sheets.layout.headings import Header
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Fault, Sheet, column_letters, texts_among
from lotwright.core._io.sheets.values import converter, natural
from lotwright.core._io.sheets.words import is_dash, is_error
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.columns import each_distinct
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE, Part
from lotwright.core._tables.reading import quantities, totals_of
from lotwright.core._tables.schema import ColumnSchema, TableSchema


@frozen
class Places:
    """Gives the words for a line and a column of a block, or for the sheet where they are None."""

    where: str
    row_numbers: Sequence[int]
    rows: Sequence[int]
    under: Sequence[int | None]
    headings: Mapping[int, str]
    side: Collection[str]
    """The columns that stand beside a matrix."""

    def __call__(self, line: int | None, column: str | None) -> str:
        if line is None:
            return self.where + ("" if column is None else f", column {column}")
        row = f"{self.where}, row {self.row_numbers[self.rows[line]]}"
        at = self.under[line] if self.under else None
        if at is not None and column not in self.side:
            joint = " in" if column is None else ","
            return f"{row}{joint} column {column_letters(at)} ({quote(self.headings[at])[1:-1]})"
        return row if column is None else f"{row}, column {column}"


@define(kw_only=True, eq=False)
class Block:
    """The lines of a table that one sheet holds. In a matrix, each filled cell is a line."""

    sheet: Sheet
    table: TableSchema
    header: Header
    columns: dict[str, Sequence[object]]
    rows: Sequence[int]
    """Each line's index in the sheet."""
    last_row: int = 0
    """The index of the last row that holds data."""
    passed_over: list[str] = Factory(list)
    under: Sequence[int | None] = ()
    """In a matrix, the position of the heading that each line's figure stands under."""
    target: str | None = None
    """The column that a matrix fills."""
    _distinct: dict[str, list[str]] = Factory(dict)

    @property
    def place(self) -> Places:
        """What gives the words for a line and column. It holds none of the sheet's cells."""
        side = set(self.header.declared) - {self.target}
        numbers = self.sheet.row_numbers
        return Places(self.sheet.where, numbers, self.rows, self.under, self.header.others, side)

    def part(self) -> Part:
        """Describe what was read, once the cells are values."""
        header, sheet = self.header, self.sheet
        summed = [self.target] if self.target else quantities(self.table.row)
        if self.target and self.table.row.columns[self.target].kind == "flag":
            summed = []
        places = [*header.declared.values(), *header.others]
        own = [] if header.across or self.table.row.keeps_extra else header.others.items()
        unused = [f"column {column_letters(at)} ({quote(text)[1:-1]})" for at, text in own]
        across = f"matrix, {header.across.name} across" if header.across else "list"
        return Part(
            table=self.table.name,
            where=sheet.where,
            sheet=sheet.name,
            range=sheet.range(header.top, min(places), self.last_row, max(places))
            if places
            else None,
            layout=across,
            rows=len(self.rows),
            totals=totals_of({name: self.columns.get(name, ()) for name in summed}),
            passed_over=[*self.passed_over, *unused],
        )

    def declared(self) -> list[ColumnSchema]:
        """Return the declared columns that the sheet gives."""
        return [column for name, column in self.table.row.columns.items() if name in self.columns]

    def read_names(self, scope: Scope, only: Collection[str] = ()) -> None:
        """Make text of each name, or of those in `only` these columns, spelt as it is defined."""
        for column in self.declared():
            if column.kind == "text" and (not only or column.name in only):
                self._read_declared(column, Notation(), scope.findings)
                self._respell(column, scope)

    def teach(self, notation: Notation) -> None:
        """Show `notation` how the sheet writes its numbers and dates."""
        for column in self.declared():
            if _holds_numbers(column):
                notation.learn_numbers(self._texts(column.name))
            if "date" in column.kind:
                notation.learn_dates(self._texts(column.name))

    def read_values(self, notation: Notation, findings: Findings) -> None:
        """Convert every cell that is no name."""
        for name in [*self.columns]:
            column = self.table.row.columns.get(name)
            if column is None:
                self._read_undeclared(name, notation, findings)
            elif column.kind != "text":
                self._read_declared(column, notation, findings)

    def _respell(self, column: ColumnSchema, scope: Scope) -> None:
        names, cells = scope.names(column), self.columns[column.name]
        texts = texts_among(set(cells))
        strange = [text for text in texts if text not in names.spelt] if names else texts
        better: dict[object, object] = {}
        faults: dict[object, str] = {}
        if not scope.exact_names and re.search("#|Err:", "".join(strange)):
            words = f"is a formula's error, not a {column.name}. Mend it, or type the name."
            faults = {text: f"{quote(text)} {words}" for text in filter(is_error, strange)}
        for text, found in names.resolve(texts).items() if names and strange else ():
            if len(found) == 1:
                better[text] = found[0]
            elif names and names.knows(text):
                faults[text] = names.why_unknown(text, column, found)
            elif column.declared.strict:
                scope.unknown_names.add(text)
        for line, cell in enumerate(cells) if faults else ():
            if cell in faults:
                scope.findings.add(self.place(line, column.name), faults[cell])
        if better or faults:
            better |= dict.fromkeys(faults, UNREADABLE)
            self.columns[column.name] = [better.get(cell, cell) for cell in cells]

    def _texts(self, name: str) -> list[str]:
        """Return a column's distinct texts, as they were before it was converted."""
        if name not in self._distinct:
            self._distinct[name] = texts_among(dict.fromkeys(self.columns[name]))
        return self._distinct[name]

    def _convert(
        self, name: str, convert: Callable[[object], object], known: Mapping[object, object]
    ) -> Iterator[tuple[int, CellError]]:
        """Convert a column, and yield the lines that fail. `known` holds values for plain text."""

        def value(cell: object) -> object:
            if cell is None or cell is UNREADABLE:
                return cell
            try:
                return known[cell] if type(cell) is str and cell in known else convert(cell)
            except CellError as error:
                return error.with_traceback(None)

        cells = self.columns[name]
        types = set(map(type, cells))
        if types <= {str, NoneType} and known.keys() >= {*cells} - {None}:
            self.columns[name] = list(map(known.get, cells))
            return
        values = self.columns[name] = each_distinct(value, cells, types)
        if CellError in map(type, values):
            for line, error in enumerate(values):
                if isinstance(error, CellError):
                    values[line] = UNREADABLE
                    yield line, error

    def _read_declared(self, column: ColumnSchema, notation: Notation, findings: Findings) -> None:
        name, types = column.name, set(map(type, self.columns[column.name]))
        if column.kind == "text":
            if types <= {str, NoneType} and "".join(map(str, self.columns[name])).isascii():
                return
        elif types <= {int, float, NoneType}:
            return
        known = notation.usual_numbers(self._texts(name)) if _holds_numbers(column) else {}
        convert = converter(column, notation, dash_is_zero=self._dash_is_zero(column))
        if _holds_numbers(column):
            rest = (text for text in self._texts(name) if text not in known)
            self._warn_of_dash(column, next(filter(is_dash, rest), None), findings)
        for line, error in self._convert(name, convert, known):
            findings.add(self.place(line, name), str(error))

    def _dash_is_zero(self, column: ColumnSchema) -> bool | None:
        """Say whether a dash in a matrix is zero. It is not where a blank leaves an option out."""
        if column.name != self.target:
            return None
        if self.header.across is self.table.row.override:
            return True if column.name == "time" else None
        return bool(self.table.declared.adds_up or pair_of(self.table) or column.name == "quantity")

    def _warn_of_dash(self, column: ColumnSchema, dash: str | None, findings: Findings) -> None:
        """Warn of a dash that is read as zero where it might stand for something else."""
        is_zero = self._dash_is_zero(column)
        if is_zero is None:
            is_zero = column.required and "date" not in column.kind
        if dash and is_zero and not (self.table.declared.adds_up or column.name == "quantity"):
            line = list(self.columns[column.name]).index(dash)
            words = f"{quote(dash)} is read as 0, here and elsewhere in the sheet's {column.name}."
            findings.warn(self.place(line, column.name), f"{words} Write 0 if that is meant.")

    def _read_undeclared(self, name: str, notation: Notation, findings: Findings) -> None:
        """Convert a user's own column. No method needs it, so a doubt is only a warning."""
        cells, texts = self.columns[name], self._texts(name)
        own = evolve(notation, shown={*notation.shown})
        own.learn_numbers(texts)
        own.learn_dates(texts)
        values, warned = {}, False
        for line, error in self._convert(name, lambda c: natural(c, own), own.usual_numbers(texts)):
            cell = cells[line]
            if isinstance(cell, Fault) and cell.unsaved:
                findings.add(self.place(line, name), str(error))
            elif not warned:
                findings.warn(self.place(line, name), str(error))
                warned = True
            values[line] = cell if isinstance(cell, str) else None
        if values:
            self.columns[name] = [values.get(*each) for each in enumerate(self.columns[name])]


def _holds_numbers(column: ColumnSchema) -> bool:
    return "number" in column.kind or column.kind == "integer"
