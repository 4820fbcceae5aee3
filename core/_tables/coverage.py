"""Rows that a table must have: one for each pair of names, or for each period."""

from collections.abc import Mapping, Sequence
from itertools import islice, permutations
from typing import Any

from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.parse import Cells
from lotwright.core._tables.raw import UNREADABLE, RawTable
from lotwright.core._tables.schema import DocumentSchema, TableSchema

_PAIRS_NAMED = 6


def require_all_pairs(
    table: TableSchema,
    rows: Sequence[Cells],
    names: Sequence[Any],
    raw: RawTable,
    findings: Findings,
) -> None:
    """Report the ordered pairs of different `names` that a table with rows lacks."""
    first, second = (key.name for key in table.row.keys[:2])
    known = set(names)
    given = {(cells.get(first), cells.get(second)) for cells in rows}
    given = {(a, b) for a, b in given if a != b and a in known and b in known}
    count = len(known) * (len(known) - 1) - len(given)
    if rows and count:
        missing = (pair for pair in permutations(dict.fromkeys(names), 2) if pair not in given)
        listed = ", ".join(f"{a} to {b}" for a, b in islice(missing, _PAIRS_NAMED))
        more = f" and {count - _PAIRS_NAMED:,} more" if count > _PAIRS_NAMED else ""
        findings.add(
            raw.place(None, None),
            f"there is no row for {listed}{more}. Add one for each pair, or leave the table empty.",
        )


def defines_names(table: TableSchema, schema: DocumentSchema) -> bool:
    """Say whether it alone defines what a column names, as `products` does and `capacity` not."""
    rows = (each.row for each in schema.tables.values())
    return any(column.refers == (table.name,) for row in rows for column in row.columns.values())


def require_base_rows(
    table: TableSchema,
    rows: Mapping[int, Cells],
    periods: Sequence[Any],
    raw: RawTable,
    findings: Findings,
) -> None:
    """Report each item that has no base row, and lacks a row for one of the `periods`."""
    override = table.row.override.name if table.row.override else ""
    keys = [key.name for key in table.row.keys if key.name != override]
    given: dict[tuple[Any, ...], dict[Any, int]] = {}
    for index, cells in rows.items():
        given.setdefault(tuple(map(cells.get, keys)), {})[cells.get(override)] = index
    for key, own in given.items():
        if {None, UNREADABLE}.isdisjoint((*key, *own)):
            missing = next((period for period in periods if period not in own), None)
            if missing is not None:
                findings.add(
                    raw.place(min(own.values()), override),
                    f"{', '.join(map(quote, key))} has no row for {override} {missing}. Add a row "
                    f"with the {override} left blank, which holds for every {override}.",
                )
