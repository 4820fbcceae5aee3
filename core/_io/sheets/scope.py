"""What is known while the sheets of one workbook or folder are read."""

from collections.abc import Iterable, Mapping

from attrs import Factory, define

from lotwright.core._io.sheets.names import Names
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.schema import ColumnSchema, TableSchema


@define(kw_only=True)
class Scope:
    findings: Findings
    tables: Mapping[str, TableSchema]
    """Every table that a column may refer to."""
    exact_names: bool = False
    """The names that tables define stand as they are, even `Total`, or both `a` and `A`."""
    stated: frozenset[str] = frozenset()
    """The decimal mark and the order of dates, where the settings give them."""
    _defined: dict[tuple[str, str], dict[str, None]] = Factory(dict)
    _names: dict[tuple[str, ...], Names] = Factory(dict)

    def define(self, table: str, column: str, cells: Iterable[object]) -> None:
        names = self._defined.setdefault((table, column), {})
        names |= {cell: None for cell in dict.fromkeys(cells) if isinstance(cell, str)}
        self._names.clear()

    def names(self, column: ColumnSchema) -> Names | None:
        """None where the column refers to nothing, or to a table that has not been read."""
        targets = [self._target(each) for each in column.refers]
        if not targets or any(target not in self._defined for target in targets):
            return None
        if column.refers not in self._names:
            self._names[column.refers] = Names(n for each in targets for n in self._defined[each])
        return self._names[column.refers]

    def _target(self, reference: str) -> tuple[str, str]:
        table, _, column = reference.partition(".")
        keys = self.tables[table].row.keys if table in self.tables else ()
        return table, column or (keys[0].name if keys else "")


def definitions_first(tables: Mapping[str, TableSchema]) -> list[TableSchema]:
    """Return the tables so that each comes after those that define its names."""
    order: list[TableSchema] = []
    waiting = dict(tables)

    def visit(name: str) -> None:
        if (table := waiting.pop(name, None)) is not None:
            for column in table.row.columns.values():
                for reference in column.refers:
                    visit(reference.partition(".")[0])
            order.append(table)

    for name in tables:
        visit(name)
    return order
