"""The table that tells a planner what was understood of the input."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import fsum
from typing import cast

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Cell, Table
from lotwright.core._tables.raw import Part, RawDocument
from lotwright.core._tables.schema import RowSchema, TableSchema

_WORDS_OF_RATES = {"cost", "price", "wage", "rate", "share", "allowance", "unit", "min", "max"}
_MOST_LISTED = 5


def quantities(schema: RowSchema) -> list[str]:
    """Return the columns whose totals mean something, which those of prices and rates do not."""
    return [
        name
        for name, column in schema.columns.items()
        if column.kind == "number"
        and not column.declared.key
        and _WORDS_OF_RATES.isdisjoint(name.split("_"))
    ]


def totals_of(columns: Mapping[str, Sequence[object]]) -> dict[str, float]:
    """Return the sum of each column that holds a number."""
    totals: dict[str, float] = {}
    for name, cells in columns.items():
        if not set(map(type, cells)) <= {int, float}:
            cells = [cell for cell in cells if isinstance(cell, float | int)]
        # A number that is too large is refused elsewhere.
        with suppress(OverflowError, ValueError):
            totals |= {name: fsum(cast(Sequence[float], cells))} if cells else {}
    return totals


def reading_of(
    raw: RawDocument,
    schemas: Mapping[str, TableSchema],
    tables: Mapping[str, Sequence[Mapping[str, Cell]]],
) -> Table:
    """Return `Problem.reading`. A table that came from no sheet is described by its rows."""
    parts = [part for part in raw.parts if part.table == "settings"]
    for name, rows in tables.items():
        own = [part for part in raw.parts if part.table == name]
        if rows and not own:
            columns = {
                c: [row[c] for row in rows if c in row] for c in quantities(schemas[name].row)
            }
            own = [Part(table=name, layout="list", rows=len(rows), totals=totals_of(columns))]
        parts += own
    parts += [part for part in raw.parts if part.table is None]
    return Table(
        "reading",
        [_row(part) for part in parts],
        title="How the input was read",
        note="Compare the rows and totals with your own. A matrix has a row for each filled cell.",
        technical=True,
    )


def _row(part: Part) -> dict[str, Cell]:
    totals = [f"{name} {format_number(total)}" for name, total in part.totals.items()]
    passed_over = list(part.passed_over)
    if len(passed_over) > _MOST_LISTED + 1:
        passed_over[_MOST_LISTED:] = [f"{len(passed_over) - _MOST_LISTED:,} more"]
    return {
        "table": part.table,
        "sheet": part.sheet,
        "range": part.range,
        "layout": part.layout,
        "rows": part.rows,
        "totals": "; ".join(totals) or None,
        "passed_over": "; ".join(passed_over) or None,
    }
