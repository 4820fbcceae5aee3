"""One sheet's part of a table, as columns of cells that can each say where they stand."""

from collections.abc import Callable, Sequence

from attrs import define

from lotwright.core._sheets.header import Header
from lotwright.core._sheets.names import notation_of
from lotwright.core._sheets.notation import Notation
from lotwright.core._sheets.scope import Scope
from lotwright.core._sheets.sheet import Fault, Sheet, Verbatim, column_letters
from lotwright.core._sheets.values import converter, natural
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE
from lotwright.core._tables.schema import ColumnSchema, TableSchema


@define(kw_only=True)
class Block:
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

    def place(self, line: int, column: str | None) -> str:
        row = self.sheet.place(self.rows[line])
        at = self.under[line] if self.under else None
        if at is not None and column not in self.header.declared.keys() - {self.target}:
            heading = quote(self.header.others[at])[1:-1]
            joint = " in" if column is None else ","
            return f"{row}{joint} column {column_letters(at)} ({heading})"
        return row if column is None else f"{row}, column {column}"

    def declared(self) -> list[ColumnSchema]:
        return [column for name, column in self.table.row.columns.items() if name in self.columns]

    def read_names(self, scope: Scope) -> None:
        """Make text of each name, spelt as its definition spells it."""
        for column in self.declared():
            if column.kind == "text":
                self._convert(column.name, converter("text", Notation()), scope.findings)
                self._respell(column, scope)

    def teach(self, notation: Notation) -> None:
        for column in self.declared():
            if "number" in column.kind or column.kind in ("integer", "date"):
                texts = [cell for cell in set(self.columns[column.name]) if isinstance(cell, str)]
                notation.learn_numbers(texts if column.kind != "date" else ())
                notation.learn_dates(texts if "date" in column.kind else ())

    def read_values(self, notation: Notation, findings: Findings) -> None:
        for name in self.columns:
            column = self.table.row.columns.get(name)
            if column is None:
                self._read_undeclared(name, notation, findings)
            elif column.kind != "text":
                self._convert(name, converter(column.kind, notation), findings)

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

    def _convert(self, name: str, convert: Callable[[object], object], findings: Findings) -> None:
        seen: dict[object, object] = {None: None, UNREADABLE: UNREADABLE}
        values = []
        for line, cell in enumerate(self.columns[name]):
            if cell in seen:
                values.append(seen[cell])
                continue
            try:
                value = convert(cell)
            except CellError as error:
                findings.add(self.place(line, name), str(error))
                value = UNREADABLE
            else:
                # Numbers are not remembered, as 1 and TRUE would be taken for one another.
                if type(cell) is str:
                    seen[cell] = value
            values.append(value)
        self.columns[name] = values

    def _read_undeclared(self, name: str, notation: Notation, findings: Findings) -> None:
        """No method needs such a cell, so a doubtful one is only a warning."""
        cells = self.columns[name]
        texts = {cell for cell in cells if type(cell) is str}
        own = Notation(
            notation.separator, notation.stated, {*notation.shown}, notation.shown_nearby
        )
        own.learn_numbers(texts)
        own.learn_dates(texts)
        seen: dict[object, object] = {}
        values: list[object] = []
        warned = False
        for line, cell in enumerate(cells):
            try:
                if isinstance(cell, Verbatim) or not isinstance(cell, str):
                    values.append(natural(cell, own))
                else:
                    values.append(seen[cell] if cell in seen else natural(cell, own))
                    seen[cell] = values[-1]
            except CellError as error:
                if isinstance(cell, Fault) and cell.unsaved:
                    findings.add(self.place(line, name), str(error))
                elif not warned:
                    findings.warn(self.place(line, name), str(error))
                    warned = True
                values.append(cell if isinstance(cell, str) else None)
        self.columns[name] = values
