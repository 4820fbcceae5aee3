"""Rules between the rows of a table: keys, `?` overrides, required cells and pairs."""

from collections.abc import Sequence
from typing import Any

from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.headings import misspelt_columns
from lotwright.core._tables.parse import Cells
from lotwright.core._tables.raw import UNREADABLE, RawTable
from lotwright.core._tables.schema import ColumnSchema, TableSchema


def settle_rows(
    table: TableSchema, rows: Sequence[Cells], raw: RawTable, findings: Findings
) -> dict[int, Cells]:
    """Return the rows as a plugin sees them, merged and completed, by their index in the file."""
    settled = dict(enumerate(rows))
    if table.declared.all_pairs:
        _drop_diagonal(table, settled, raw, findings)
    if table.declared.adds_up:
        _fill_blank_amounts(table, settled, raw, findings)
    if table.row.keys:
        _merge_repeats(table, settled, raw, findings)
    if table.row.override is not None:
        _complete_overrides(table, table.row.override.name, settled, raw, findings)
    _require_cells(table, settled, raw, findings)
    if table.declared.at_least_one and not rows:
        findings.add(raw.place(None, None), "it has no rows. Add at least one.")
    return settled


def _drop_diagonal(
    table: TableSchema, rows: dict[int, Cells], raw: RawTable, findings: Findings
) -> None:
    first, second = (key.name for key in table.row.keys[:2])
    figures = [column for column in table.row.columns.values() if not column.declared.key]
    for index, cells in list(rows.items()):
        name = cells.get(first)
        if name is not None and name is not UNREADABLE and name == cells.get(second):
            del rows[index]
            if any(cells.get(column.name, column.default) != column.default for column in figures):
                findings.add(
                    raw.place(index, None),
                    f"it goes from {name} to itself, which never happens. Delete the row.",
                )


def _amounts(table: TableSchema) -> list[ColumnSchema]:
    columns = table.row.columns.values()
    return [c for c in columns if c.kind in ("number", "integer") and not c.declared.key]


def _fill_blank_amounts(
    table: TableSchema, rows: dict[int, Cells], raw: RawTable, findings: Findings
) -> None:
    """Read a blank amount as zero, with a warning, unless the whole column is blank."""
    for column in _amounts(table):
        blank = [index for index, cells in rows.items() if column.name not in cells]
        may_be_zero = not column.declared.positive and (column.declared.minimum or 0) <= 0
        if 0 < len(blank) < len(rows) and column.required and may_be_zero:
            zero = 0 if column.kind == "integer" else 0.0
            rows.update({index: rows[index] | {column.name: zero} for index in blank})
            more = f" So are {len(blank) - 1:,} more below." if blank[1:] else ""
            findings.warn(raw.place(blank[0], column.name), f"it is blank, and read as 0.{more}")


def _merge_repeats(
    table: TableSchema, rows: dict[int, Cells], raw: RawTable, findings: Findings
) -> None:
    names = [key.name for key in table.row.keys]
    required = [key.name for key in table.row.keys if key.required]
    amounts = [column.name for column in _amounts(table)]
    keys = list(zip(*([cells.get(name) for cells in rows.values()] for name in names), strict=True))
    if len(set(keys)) == len(keys):
        return
    first_at: dict[tuple[Any, ...], int] = {}
    for (index, cells), key in zip(list(rows.items()), keys, strict=True):
        first = first_at.setdefault(key, index)
        if first == index or UNREADABLE in key or any(name not in cells for name in required):
            continue
        if not table.declared.adds_up:
            words = ", ".join(f"{n} {v}" for n, v in zip(names, key, strict=True) if v is not None)
            earlier = raw.place(first, None).rpartition(", ")[2]
            findings.add(raw.place(index, None), f"it repeats {words} from {earlier}. Keep one.")
        elif UNREADABLE not in map(rows[first].get, amounts):
            given = [name for name in amounts if cells.get(name, UNREADABLE) is not UNREADABLE]
            rows[first] = rows[first] | {n: rows[first].get(n, 0) + cells[n] for n in given}
            del rows[index]


def _complete_overrides(
    table: TableSchema, override: str, rows: dict[int, Cells], raw: RawTable, findings: Findings
) -> None:
    others = [key.name for key in table.row.keys if key.name != override]
    base_only = [c.name for c in table.row.columns.values() if c.declared.base_only]
    bases = {tuple(map(c.get, others)): c for c in rows.values() if override not in c}
    for index, cells in rows.items():
        if override in cells:
            base = bases.get(tuple(map(cells.get, others)), {})
            for name in base_only:
                default = table.row.columns[name].default
                if name in cells and cells[name] not in (base.get(name, default), UNREADABLE):
                    findings.add(
                        raw.place(index, name),
                        f"it cannot differ by {override}. Give it in the row with no {override}.",
                    )
            rows[index] = base | cells


def _require_cells(
    table: TableSchema, rows: dict[int, Cells], raw: RawTable, findings: Findings
) -> None:
    for name, column in table.row.columns.items():
        blank = [i for i, cells in rows.items() if name not in cells] if column.required else []
        cure = f" {column.declared.help}".rstrip()
        meant = misspelt_columns(table.row, raw) if len(blank) == len(rows) > 0 else {}
        if heading := next((each for each in meant if meant[each] == name), None):
            fix = f"If {quote(heading)} is meant, name it so."
            findings.add(raw.place(None, None), f"the column {name} is missing. {fix}")
        elif len(blank) == len(rows) > 1:
            fault = f"the column {name} is missing or empty"
            findings.add(raw.place(None, None), f"{fault}. Add it, and fill it in.{cure}")
        else:
            for index in blank:
                findings.add(raw.place(index, name), f"it is blank. Fill it in.{cure}")
