"""Warnings of input that is valid as it stands, in any form, but is seldom what was meant."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lotwright.core._contract.numbers import format_number
from lotwright.core._io.sheets.periods import first_out_of_order, shape_of
from lotwright.core._tables.build import BuiltTables
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.headings import headings_of, match_headings
from lotwright.core._tables.raw import ColumnRows, RawDocument, RawTable
from lotwright.core._tables.schema import ColumnSchema, DocumentSchema, RowSchema, TableSchema

_PERIODS = {"period", "day", "week", "month", "quarter", "year", "date", "bucket"}
_SHARES = {"share", "allowance", "fraction", "yield", "efficiency", "utilisation", "probability"}
_NO_SHARES = {"cost", "price", "time", "percent", "pct"}
_HELP_OF_A_SHARE = re.compile(r"(^(the|its|a)( \w+)?|\bas a) (part|share|fraction) of\b", re.I)
_LARGEST_SHARE = 2
_ROWS_SAMPLED = 20
_ENDS = {"due", "deadline", "latest", "until", "end", "to"}
_WORK = {"demand", "orders", "jobs"}
_MOST_PERIODS_COMPARED = 20_000


def warn_of_doubts(
    built: BuiltTables, settings: RawTable, findings: Findings, *, from_sheets: bool
) -> None:
    """Warn of periods out of order, stray names, 90 for 90%, and a problem with nothing to plan."""
    if built.schema.settings is not None:
        _warn_of_percentages(built.schema.settings, settings.rows, settings, findings)
    for name, raw in built.raw.items():
        table, rows = built.schema.tables[name], built.given[name]
        _warn_of_percentages(table.row, rows, raw, findings)
        _warn_of_order(table, rows, raw, findings)
        if from_sheets:
            _warn_of_idle_names(table, built, findings)
        if table.required and (name in _WORK or table.declared.adds_up):
            amounts = [n for n, c in table.row.columns.items() if c.kind in ("number", "integer")]
            if not rows:
                findings.warn(raw.place(None, None), "it is empty, so there is nothing to plan.")
            elif table.declared.adds_up and not any(row.get(n) for row in rows for n in amounts):
                words = "it is empty but for zeros and blanks, so there is nothing to plan."
                findings.warn(raw.place(None, None), words)


def _warn_of_order(
    table: TableSchema, rows: Sequence[Mapping[str, Any]], raw: RawTable, findings: Findings
) -> None:
    keys = [key.name for key in table.row.keys]
    if len(keys) == 1 and keys[0] in _PERIODS and table.name == f"{keys[0]}s":
        names = [str(row.get(keys[0])) for row in rows[:_MOST_PERIODS_COMPARED]]
        if len(names) > 1 and (index := first_out_of_order(names)) is not None:
            findings.warn(
                raw.place(index, None),
                f"{quote(names[index])} comes after {quote(names[index - 1])}, so the {table.name} "
                "look out of order. They are planned in the order of their rows: sort these from "
                "the earliest to the latest.",
            )


def _warn_of_idle_names(table: TableSchema, built: BuiltTables, findings: Findings) -> None:
    """Warn of a name that stands out and that no other table uses, as a subheading would."""
    keys = [key.name for key in table.row.keys if key.required]
    users = [
        (other, column.name)
        for other, schema in built.schema.tables.items()
        for column in schema.row.columns.values()
        if table.name in column.refers
    ]
    rows = built.given[table.name]
    if len(keys) != 1 or not users or not 2 < len(rows) <= _MOST_PERIODS_COMPARED:
        return
    if table.declared.at_least_one:
        shapes = [shape_of(str(row[keys[0]])) for row in rows]
        usual = Counter(shapes).most_common(1)[0][0]
        odd = [n for n, shape in enumerate(shapes) if shape != usual and "word" not in usual]
    else:
        odd = [n for n, row in enumerate(rows) if len(row) == 1]
    if not odd or 3 * len(odd) > len(rows):
        return
    used = {row.get(column) for other, column in users for row in built.given.get(other, ())}
    if (index := next((n for n in odd if rows[n][keys[0]] not in used), None)) is not None:
        findings.warn(
            built.raw[table.name].place(index, None),
            f"{quote(rows[index][keys[0]])} is read as a {keys[0]}, but is unlike the others, and "
            "no table uses it. If it is a heading, a total or a note, delete it.",
        )


def _is_a_share(column: ColumnSchema) -> bool:
    words = set(column.name.split("_"))
    is_share = words & _SHARES or _HELP_OF_A_SHARE.search(column.declared.help)
    return column.kind == "number" and bool(is_share) and not words & _NO_SHARES


def _warn_of_percentages(
    schema: RowSchema, rows: Sequence[Mapping[str, Any]], raw: RawTable, findings: Findings
) -> None:
    for name in (name for name, column in schema.columns.items() if _is_a_share(column)):
        index = next((i for i, row in enumerate(rows) if row.get(name, 0) > _LARGEST_SHARE), None)
        if index is not None:
            value = rows[index][name]
            shown, hundredfold, meant = map(format_number, (value, 100 * value, value / 100))
            findings.warn(
                raw.place(index, name),
                f"{shown} is read as {hundredfold}%. If you mean {shown}%, write {meant}.",
            )


def is_an_end(column: ColumnSchema) -> bool:
    """Say whether the column holds moments by which something ends, such as `due`."""
    return "date" in column.kind and not _ENDS.isdisjoint(column.name.split("_"))


def days_without_a_time(schema: DocumentSchema, raw: RawDocument) -> list[str]:
    """Return a warning for each column such as `due` that gives a day but no time of day."""
    findings = Findings()
    for name, given in raw.tables.items():
        row = schema.tables[name].row if name in schema.tables else None
        if row is None or not any(map(is_an_end, row.columns.values())):
            continue
        headings = headings_of(given.rows[:_ROWS_SAMPLED])
        columns = {name: name for name in row.columns} | match_headings(row, headings)
        for heading, column in columns.items():
            if column not in row.columns or not is_an_end(row.columns[column]):
                continue
            rows = given.rows
            cells = (
                rows.columns.get(heading, ())
                if isinstance(rows, ColumnRows)
                else [r.get(heading) for r in rows]
            )
            if {date, str}.isdisjoint(map(type, cells)):
                continue
            if days := [index for index, cell in enumerate(cells) if _is_a_day(cell)]:
                day, more = (
                    cells[days[0]],
                    f" So do {len(days) - 1:,} more below." if days[1:] else "",
                )
                findings.warn(
                    given.place(days[0], column),
                    f"{day} has no time of day, and means 00:00, as that day begins.{more} If its "
                    f"end is meant, write {day} 23:59.",
                )
    return findings.warnings


def _is_a_day(cell: object) -> bool:
    if isinstance(cell, str):
        return re.fullmatch(r"\d{4}-\d\d-\d\d", cell) is not None
    return type(cell) is date
