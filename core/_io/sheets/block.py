"""One sheet's part of a table, as columns of cells that can each say where they stand."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from types import NoneType

from attrs import Factory, define, evolve, frozen

from lotwright.core._io.sheets.header import Header
from lotwright.core._io.sheets.names import notation_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Fault, Sheet, column_letters
from lotwright.core._io.sheets.values import converter, natural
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


@define(kw_only=True)
class Block:
    """The lines of a table that one sheet holds. In a matrix, each filled cell is a line."""

    sheet: Sheet
    table: TableSchema
    header: Header
    columns: dict[str, Sequence[object]]
    rows: Sequence[int]
    """Each line's index in the sheet."""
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
        bottom = max(self.rows[-1:], default=header.row)
        across = f"matrix, {header.across.name} across" if header.across else "list"
        return Part(
            table=self.table.name,
            where=sheet.where,
            sheet=sheet.name,
            range=sheet.range(header.row, min(places), bottom, max(places)) if places else None,
            layout=across,
            rows=len(self.rows),
            totals=totals_of({name: self.columns.get(name, ()) for name in summed}),
        )

    def declared(self) -> list[ColumnSchema]:
        return [column for name, column in self.table.row.columns.items() if name in self.columns]

    def read_names(self, scope: Scope) -> None:
        """Make text of each name, spelt as its definition spells it."""
        for column in self.declared():
            if column.kind == "text":
                self._read_declared(column, Notation(), scope.findings)
                self._respell(column, scope)

    def teach(self, notation: Notation) -> None:
        for column in self.declared():
            if _holds_numbers(column):
                notation.learn_numbers(self._texts(column.name))
            if "date" in column.kind:
                notation.learn_dates(self._texts(column.name))

    def read_values(self, notation: Notation, findings: Findings) -> None:
        for name in [*self.columns]:
            column = self.table.row.columns.get(name)
            if column is None:
                self._read_undeclared(name, notation, findings)
            elif column.kind != "text":
                self._read_declared(column, notation, findings)

    def _respell(self, column: ColumnSchema, scope: Scope) -> None:
        names, cells = scope.names(column), self.columns[column.name]
        if names is None:
            return
        strange = [c for c in set(cells) if isinstance(c, str) and c not in names.spelt]
        notation = notation_of(strange, scope.stated)
        matches = {name: names.matches(name, notation) for name in strange}
        better: dict[object, str] = {n: found[0] for n, found in matches.items() if len(found) == 1}
        if better:
            self.columns[column.name] = [better.get(cell, cell) for cell in cells]

    def _texts(self, name: str) -> list[str]:
        """A column's distinct texts, until it is converted."""
        if name not in self._distinct:
            cells = dict.fromkeys(self.columns[name])
            self._distinct[name] = [cell for cell in cells if isinstance(cell, str)]
        return self._distinct[name]

    def _convert(
        self, name: str, convert: Callable[[object], object], known: Mapping[object, object]
    ) -> Iterator[tuple[int, CellError]]:
        """Gives the lines that fail, and leaves UNREADABLE in them. `known` holds plain text."""

        def value(cell: object) -> object:
            if cell is None or cell is UNREADABLE:
                return cell
            try:
                return known[cell] if type(cell) is str and cell in known else convert(cell)
            except CellError as error:
                return error.with_traceback(None)

        cells = self.columns[name]
        values = self.columns[name] = each_distinct(value, cells, set(map(type, cells)))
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
        for line, error in self._convert(name, converter(column.kind, notation), known):
            findings.add(self.place(line, name), str(error))

    def _read_undeclared(self, name: str, notation: Notation, findings: Findings) -> None:
        """No method needs such a cell, so a doubtful one is only a warning."""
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
