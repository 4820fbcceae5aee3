"""Checking that each name appears in the table that defines it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from lotwright.core._contract.errors import PluginError
from lotwright.core._contract.names import fold_item
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.nearest import Nearest
from lotwright.core._tables.parse import Cells
from lotwright.core._tables.raw import UNREADABLE, RawTable
from lotwright.core._tables.schema import ColumnSchema, RowSchema, TableSchema

_MOST_NAMED = 5


class References:
    """The names that a document's tables define. A table absent from `rows` could not be read."""

    def __init__(
        self,
        schemas: Mapping[str, TableSchema],
        rows: Mapping[str, Sequence[Mapping[str, Any]]],
        *,
        loose: bool,
    ) -> None:
        self._schemas = schemas
        self._rows = rows
        self._loose = loose

    def resolve(
        self, schema: RowSchema, rows: Sequence[Cells], raw: RawTable, findings: Findings
    ) -> set[int]:
        """Spell each name as its definition does. Returns the rows that hold an unknown one."""
        unknown_in = set()
        for column in schema.columns.values():
            defined = self._defined(column) if column.refers else None
            if (
                defined is None
                or {cells.get(column.name) for cells in rows} - {None} <= defined.keys()
            ):
                continue
            spellings, nearest = defaultdict(list), Nearest(defined)
            for name in defined if self._loose else ():
                spellings[fold_item(name)].append(name)
            for index, cells in enumerate(rows):
                name = cells.get(column.name)
                if name is None or name in defined or name is UNREADABLE:
                    continue
                alike = spellings.get(fold_item(str(name)), [])
                if len(alike) == 1:
                    cells[column.name] = alike[0]
                    continue
                if not column.declared.strict:
                    continue
                unknown_in.add(index)
                words = partial(unknown_name, name, column, nearest if defined else None, alike)
                findings.add(raw.place(index, column.name), words)
        return unknown_in

    def _defined(self, column: ColumnSchema) -> dict[Any, None] | None:
        names: dict[Any, None] = {}
        for target in column.refers:
            table, _, name = target.partition(".")
            row = self._schemas[table].row if table in self._schemas else None
            if row is None or (name not in row.columns if name else not row.keys):
                raise PluginError(
                    f"The column {column.name} refers to '{target}', which is neither a table "
                    "with a key nor a table.column."
                )
            if table not in self._rows:
                return None
            name = name or row.keys[0].name
            names.update((cells[name], None) for cells in self._rows[table] if name in cells)
        names.pop(UNREADABLE, None)
        return names


def unknown_name(
    name: object, column: ColumnSchema, nearest: Nearest | None, alike: Sequence[str]
) -> str:
    """Return the message for a name that is not defined, or that stands for all of `alike`."""
    if alike:
        some = " or ".join(map(quote, alike[:_MOST_NAMED])) + " or another" * (
            len(alike) > _MOST_NAMED
        )
        return f"{quote(name)} could be {some}, so it is ambiguous. Spell it exactly."
    table = column.refers[0].partition(".")[0]
    fix = f"{nearest.suggest(str(name))} Or add it there." if nearest else "Add it there."
    return f"{quote(name)} is not in the table {table}. {fix}"
