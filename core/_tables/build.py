"""From a raw document to a plugin's typed records, or to a list of all its mistakes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from attrs import frozen

from lotwright.core._contract.declare import Mistake
from lotwright.core._contract.errors import suggest
from lotwright.core._contract.names import fold
from lotwright.core._contract.numbers import TOLERANCE
from lotwright.core._tables.cells import quote
from lotwright.core._tables.collector import collector_paused
from lotwright.core._tables.coverage import defines_names, require_all_pairs, require_base_rows
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.headings import warn_of_unused_columns
from lotwright.core._tables.keys import settle_rows
from lotwright.core._tables.parse import Cells, instantiate, parse_rows
from lotwright.core._tables.raw import UNREADABLE, RawDocument, RawTable
from lotwright.core._tables.references import References
from lotwright.core._tables.schema import DocumentSchema


@frozen
class BuiltTables:
    """A document's tables at each step from the file to the plugin's records."""

    schema: DocumentSchema
    raw: Mapping[str, RawTable]
    given: Mapping[str, list[Cells]]
    """The cells as they stand in the file."""
    settled: Mapping[str, dict[int, Cells]]
    references: References

    @collector_paused()
    def records(self) -> dict[str, tuple[Any, ...]]:
        """Return each table as a tuple of the plugin's row records."""
        return {
            name: instantiate(table.row, self.settled.get(name, {}).values())
            for name, table in self.schema.tables.items()
        }


@collector_paused()
def build_input_tables(schema: DocumentSchema, raw: RawDocument, findings: Findings) -> BuiltTables:
    """Parse and check a problem's tables, and add their mistakes to `findings`."""
    tables = _match_tables(schema, raw.tables)
    for name in (each for each in tables if each not in schema.tables):
        findings.add(raw.origin, f"there is no table {quote(name)}. {suggest(name, schema.tables)}")
    given = _parse_tables(schema, tables, raw, findings, is_plan=False)
    references = References(schema.tables, given, loose=raw.loose_names)
    settled = {}
    for name, rows in given.items():
        if name in tables:
            table = schema.tables[name]
            references.resolve(table.row, rows, tables[name], findings)
            settled[name] = settle_rows(table, rows, tables[name], findings)
    for name, table in schema.tables.items():
        if table.declared.all_pairs and settled.get(name):
            names = _names_defined(schema, given, table.row.keys[0].refers)
            require_all_pairs(table, list(settled[name].values()), names, tables[name], findings)
        if table.row.override and settled.get(name) and defines_names(table, schema):
            periods = _names_defined(schema, given, table.row.override.refers)
            require_base_rows(table, settled[name], periods, tables[name], findings)
    return BuiltTables(schema, tables, given, settled, references)


def build_plan_tables(
    schema: DocumentSchema,
    raw: RawDocument,
    input_schema: DocumentSchema,
    input_tables: Mapping[str, Sequence[Mapping[str, Any]]],
    findings: Findings,
    *,
    drop_unknown: bool = False,
) -> BuiltTables:
    """Check a plan's tables. Others are passed over, as results hold derived ones too.

    With `drop_unknown`, rows that name what the input lacks are left out, with a warning.
    """
    tables = _match_tables(schema, raw.tables)
    given = _parse_tables(schema, tables, raw, findings, is_plan=True)
    references = References(
        {**schema.tables, **input_schema.tables}, {**given, **input_tables}, loose=raw.loose_names
    )
    settled = {}
    for name, rows in given.items():
        if name in tables:
            table = schema.tables[name]
            unknown = references.resolve(
                table.row, rows, tables[name], Findings() if drop_unknown else findings
            )
            settled[name] = settle_rows(table, rows, tables[name], findings)
            if drop_unknown and unknown:
                findings.warn(
                    tables[name].place(None, None),
                    f"{len(unknown)} rows name what the input no longer has, and are left out.",
                )
                settled[name] = {i: c for i, c in settled[name].items() if i not in unknown}
    return BuiltTables(schema, tables, given, settled, references)


def report_mistakes(
    mistakes: Iterable[Mistake],
    built: BuiltTables,
    origin: str,
    setting_place: Callable[[str | None], str],
    findings: Findings,
) -> None:
    """Put the place in front of what a problem's `validate` found."""
    indices = {name: list(rows) for name, rows in built.settled.items()}
    for mistake in mistakes:
        if mistake.table == "settings":
            place = setting_place(mistake.column)
        elif mistake.table is not None and mistake.table in built.raw:
            row = None if mistake.row is None else indices[mistake.table][mistake.row]
            place = built.raw[mistake.table].place(row, mistake.column)
        else:
            place = origin if mistake.table is None else f"{origin}, table {mistake.table}"
        (findings.warn if mistake.warning else findings.add)(place, mistake.text)


def _match_tables(schema: DocumentSchema, tables: Mapping[str, RawTable]) -> dict[str, RawTable]:
    known = {fold(name): name for name in schema.tables if name not in tables}
    return {known.pop(fold(name), name): table for name, table in tables.items()}


def _parse_tables(
    schema: DocumentSchema,
    tables: Mapping[str, RawTable],
    raw: RawDocument,
    findings: Findings,
    *,
    is_plan: bool,
) -> dict[str, list[Cells]]:
    rounding = TOLERANCE if is_plan else 0.0
    given: dict[str, list[Cells]] = {}
    for name, table in schema.tables.items():
        if name in tables:
            given[name] = parse_rows(table.row, tables[name], findings, rounding=rounding)
            warn_of_unused_columns(
                table.row,
                tables[name],
                given[name],
                findings,
                is_plan=is_plan,
                from_sheet=raw.loose_names,
            )
        elif name in raw.unread:
            continue
        elif table.required:
            fix = f"Add it, with columns {', '.join(table.row.columns)}."
            findings.add(raw.origin, f"the table {name} is missing. {fix}")
        else:
            given[name] = []
    return given


def _names_defined(
    schema: DocumentSchema, given: Mapping[str, list[Cells]], targets: Sequence[str]
) -> list[Any]:
    names = []
    for target in targets:
        table, _, column = target.partition(".")
        column = column or schema.tables[table].row.keys[0].name
        names += [cells.get(column) for cells in given.get(table, ())]
    return [name for name in names if name is not None and name is not UNREADABLE]
