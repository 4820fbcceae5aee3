"""From a raw table to rows of typed cells."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from lotwright.core._contract.errors import suggest
from lotwright.core._contract.extra import ExtraColumns
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.columns import ColumnParser
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.headings import headings_of, match_headings
from lotwright.core._tables.raw import UNREADABLE, ColumnRows, RawTable, single_row
from lotwright.core._tables.schema import RowSchema, row_schema

Cells: TypeAlias = dict[str, Any]
"""The cells that a row gives. One that was refused holds UNREADABLE."""


def parse_rows(
    schema: RowSchema, raw: RawTable, findings: Findings, *, rounding: float = 0.0
) -> list[Cells]:
    """Return each row's cells as their columns declare, and add the mistakes to `findings`."""
    groups = _by_shape(raw.rows)
    names = match_headings(schema, headings_of(columns for _, columns in groups))
    parsers = {h: ColumnParser(schema.columns.get(name), rounding) for h, name in names.items()}
    rows: list[Cells] = [{} for _ in range(len(raw.rows))]
    faults: list[tuple[int, str, CellError]] = []
    for indices, columns in groups:
        made = [rows[index] for index in indices]
        for heading, given in columns.items():
            name, values = names[heading], parsers[heading](given)
            for cells, value in zip(made, values, strict=True):
                if value is not None:
                    cells[name] = value
            if CellError in map(type, values):
                pairs = zip(indices, values, strict=True)
                faults += [(index, name, v) for index, v in pairs if isinstance(v, CellError)]
    for index, name, error in sorted(faults, key=lambda fault: fault[0]):
        findings.add(raw.place(index, name), str(error))
        rows[index][name] = UNREADABLE
    return rows


def _by_shape(
    rows: Sequence[Mapping[str, object]],
) -> list[tuple[Sequence[int], Mapping[str, Sequence[object]]]]:
    """Return the indices and the columns of each group of rows that have the same headings."""
    if isinstance(rows, ColumnRows):
        return [(range(len(rows)), rows.columns)] if rows else []
    shapes = defaultdict(list)
    for index, shape in enumerate(map(tuple, rows)):
        shapes[shape].append(index)
    return [
        (indices, {heading: [rows[index][heading] for index in indices] for heading in shape})
        for shape, indices in shapes.items()
    ]


def parse_named_values(schema: RowSchema, raw: RawTable, noun: str, findings: Findings) -> Cells:
    """Parse settings or options: one row, in which an unknown name is a mistake."""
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
    """Return the options `given` as an `options_class`. Raises `InputError`, naming `whose`."""
    if isinstance(given, options_class):
        return given
    schema, findings = row_schema(options_class), Findings()
    raw = single_row(f"{whose}, option", given or {})
    cells = parse_named_values(schema, raw, "option", findings)
    require_values(schema, cells, raw, findings)
    findings.raise_if_any()
    return instantiate(schema, [cells])[0]


def require_values(schema: RowSchema, cells: Cells, raw: RawTable, findings: Findings) -> None:
    """Report each required setting or option that `cells` lacks."""
    for name, column in schema.columns.items():
        if column.required and name not in cells:
            findings.add(raw.place(0, name), f"it is required. Give it. {column.declared.help}")


def instantiate(schema: RowSchema, rows: Iterable[Cells]) -> tuple[Any, ...]:
    """Return a record of the plugin's class for each row, with the defaults filled in."""
    make, columns = schema.row_class, schema.columns
    defaults = {name: column.default for name, column in columns.items()}
    renamed = [(name, c.attribute) for name, c in columns.items() if c.attribute != name]
    made, declared, keeps_extra = [], len(defaults), schema.keeps_extra
    for cells in rows:
        arguments = defaults | cells
        if keeps_extra or len(arguments) > declared:
            own = ExtraColumns()
            for name in tuple(arguments)[declared:]:
                own[name] = arguments.pop(name)
            if keeps_extra:
                arguments["extra"] = own
        for name, attribute in renamed:
            arguments[attribute] = arguments.pop(name)
        made.append(make(**arguments))
    return tuple(made)


def declared_name(schema: RowSchema, heading: str) -> str:
    """Return the declared spelling of a heading, or the heading if it is not declared."""
    return match_headings(schema, [heading])[heading]
