"""What is known while the sheets of one workbook or folder are read."""

from collections.abc import Iterable, Mapping
from itertools import chain

from attrs import Factory, define

from lotwright.core._io.sheets.names import Names
from lotwright.core._io.sheets.sheet import texts_among
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.schema import ColumnSchema, TableSchema


@define(kw_only=True)
class Scope:
    """The findings so far, how the files are to be read, and the names that tables define."""

    findings: Findings
    tables: Mapping[str, TableSchema]
    """Every table that a column may refer to."""
    exact_names: bool = False
    """The names that tables define stand as they are, even `Total`, or both `a` and `A`."""
    stated: frozenset[str] = frozenset()
    """The decimal mark and the order of dates, where the settings give them."""
    labels_passed_over: set[str] = Factory(set)
    """The labels of the rows that were taken for totals or notes."""
    unknown_names: set[str] = Factory(set)
    """The names that data use and that no table defines, though one should."""
    names_in_use: frozenset[str] = frozenset()
    """Names that look like totals or notes, but are none, as other tables use them."""
    _defined: dict[tuple[str, str], list[object]] = Factory(dict)
    _names: dict[tuple[str, ...], Names] = Factory(dict)

    def define(self, table: str, column: str, cells: Iterable[object]) -> None:
        """Record the names in a column, for the columns that refer to it."""
        self._defined.setdefault((table, column), []).extend(cells)
        self._names.clear()

    def names(self, column: ColumnSchema) -> Names | None:
        """Return the names that `column` refers to, or None if no table that was read has them."""
        targets = [self._target(each) for each in column.refers]
        if not targets or any(target not in self._defined for target in targets):
            return None
        if column.refers not in self._names:
            cells = dict.fromkeys(chain.from_iterable(self._defined[each] for each in targets))
            self._names[column.refers] = Names(texts_among(cells), self.stated)
        return self._names[column.refers]

    def required_names(self, column: ColumnSchema) -> Names | None:
        """Do as `names` does, but return None too if the column may hold other names."""
        return self.names(column) if column.declared.strict else None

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
