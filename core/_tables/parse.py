"""From a raw table to rows of typed cells."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from lotwright.core._errors import suggest
from lotwright.core._sections import Cell
from lotwright.core._tables.cells import CellError, parse_extra, parser, quote
from lotwright.core._tables.extra import ExtraColumns
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.headings import headings_of, match_headings
from lotwright.core._tables.raw import UNREADABLE, RawTable, single_row
from lotwright.core._tables.schema import RowSchema, row_schema

Cells: TypeAlias = dict[str, Any]
"""The cells that a row gives. One that was refused holds UNREADABLE."""


def parse_rows(
    schema: RowSchema, raw: RawTable, findings: Findings, *, rounding: float = 0.0
) -> list[Cells]:
    headings = headings_of(raw.rows)
    names = match_headings(schema, headings)
    readers: dict[str, tuple[str, Callable[[object], Cell], dict[str, Cell]]] = {}
    for heading in headings:
        column = schema.columns.get(names[heading])
        parse = parse_extra if column is None else parser(column, rounding=rounding)
        readers[heading] = (names[heading], parse, {})

    rows = []
    for index, raw_row in enumerate(raw.rows):
        cells: Cells = {}
        for heading, value in raw_row.items():
            name, parse, seen = readers[heading]
            try:
                if isinstance(value, str):
                    parsed = seen.get(value)
                    if parsed is None:
                        if not (text := value.strip()):
                            continue
                        parsed = seen[value] = parse(text)
                    cells[name] = parsed
                elif value is not None:
                    cells[name] = value if value is UNREADABLE else parse(value)
            except CellError as error:
                findings.add(raw.place(index, name), str(error))
                cells[name] = UNREADABLE
        rows.append(cells)
    return rows


def parse_named_values(schema: RowSchema, raw: RawTable, noun: str, findings: Findings) -> Cells:
    """Settings or options: one row, in which an unknown name is a mistake."""
    cells = parse_rows(schema, raw, findings)[0]
    for heading, name in match_headings(schema, list(raw.rows[0])).items():
        if name not in schema.columns:
            cells.pop(name, None)
            findings.add(
                raw.place(0, None),
                f"there is no {noun} {quote(heading)}. {suggest(heading, schema.columns)}",
            )
    return cells


def parse_options(options_class: type[Any], given: Mapping[str, object] | Any, whose: str) -> Any:
    if isinstance(given, options_class):
        return given
    schema, findings = row_schema(options_class), Findings()
    raw = single_row(f"{whose}, option", given or {})
    cells = parse_named_values(schema, raw, "option", findings)
    require_values(schema, cells, raw, findings)
    findings.raise_if_any()
    return instantiate(schema, [cells])[0]


def require_values(schema: RowSchema, cells: Cells, raw: RawTable, findings: Findings) -> None:
    for name, column in schema.columns.items():
        if column.required and name not in cells:
            findings.add(raw.place(0, name), f"it is required. Give it. {column.declared.help}")


def instantiate(schema: RowSchema, rows: Iterable[Cells]) -> tuple[Any, ...]:
    make, columns = schema.row_class, schema.columns
    fields = [(c.attribute, c.name, c.default) for c in columns.values()]
    made = []
    for cells in rows:
        arguments = {attribute: cells.get(name, default) for attribute, name, default in fields}
        if schema.keeps_extra:
            arguments["extra"] = ExtraColumns((n, v) for n, v in cells.items() if n not in columns)
        made.append(make(**arguments))
    return tuple(made)


def declared_name(schema: RowSchema, heading: str) -> str:
    return match_headings(schema, [heading])[heading]
