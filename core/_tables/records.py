"""Between a plugin's records and tables of cells."""

from collections.abc import Mapping
from typing import Any

from lotwright.core._contract.sections import Cell
from lotwright.core._tables.build import build_plan_tables
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import RawDocument, RawTable, plain_place, single_row
from lotwright.core._tables.schema import document_schema


def tables_of(record: Any) -> dict[str, list[dict[str, Cell]]]:
    """Return the tables of a plan, or of a problem's data."""
    tables = {}
    for name, table in document_schema(type(record)).tables.items():
        columns = [(column.name, column.attribute) for column in table.row.columns.values()]
        rows = getattr(record, name)
        tables[name] = [{column: getattr(row, field) for column, field in columns} for row in rows]
    return tables


def plan_from_tables(plan_class: type[Any], data: Any, tables: Mapping[str, Any]) -> Any:
    """Return the `plan_class` record that `tables` of rows give. Raises `InputError`."""
    raw = RawDocument(
        origin="plan",
        problem=None,
        settings=single_row("plan", {}),
        tables={n: RawTable(list(rows), plain_place(f"table {n}")) for n, rows in tables.items()},
    )
    findings = Findings()
    built = build_plan_tables(
        document_schema(plan_class), raw, document_schema(type(data)), tables_of(data), findings
    )
    findings.raise_if_any()
    return plan_class(**built.records())
