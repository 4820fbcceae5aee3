"""A problem type's declarations as plain data, for help, templates and reference pages."""

from typing import Any

from lotwright.core._contract.json_values import to_plain
from lotwright.core._contract.records import keeps_constraints
from lotwright.core._registry.registry import Registry
from lotwright.core._tables.schema import DocumentSchema, RowSchema, document_schema, row_schema


def describe(problem: str, *, registry: Registry | None = None) -> dict[str, Any]:
    """Give the declarations of the `problem` of this name, as JSON data.

    They are its settings, tables, plan tables, methods, decisions, named constraints, examples and
    generator options. `registry` holds the plugins; by default, the installed ones.
    """
    registry = registry or Registry()
    kind = registry.problem(problem)
    schema = document_schema(kind.problem)
    return {
        "problem": kind.name,
        "description": kind.description,
        "settings": _columns(schema.settings) if schema.settings else [],
        "tables": _tables(schema),
        "plan": _tables(document_schema(kind.plan)),
        "methods": [
            {
                "name": method.name,
                "description": method.description,
                "options": _columns(row_schema(method.options)),
                "default_rule": method.default_rule,
                "takes_constraints": keeps_constraints(method, kind),
            }
            for method in registry.methods(kind.name)
        ],
        "decisions": [
            {"name": each.name, "keys": list(each.keys), "description": each.description}
            for each in kind.decisions
        ],
        "constraints": [
            {"name": each.name, "description": each.description}
            for each in registry.constraints(kind.name)
        ],
        "examples": [{"name": e.name, "description": e.description} for e in kind.examples],
        "generator": _columns(row_schema(kind.generate_options)) if kind.generate else None,
        "rolls": kind.rolling is not None,
    }


def _tables(schema: DocumentSchema) -> list[dict[str, Any]]:
    return [
        {
            "name": table.name,
            "help": table.row.help,
            "required": table.required,
            "columns": _columns(table.row),
        }
        for table in schema.tables.values()
    ]


def _columns(row: RowSchema) -> list[dict[str, Any]]:
    return [
        {
            "name": column.name,
            "help": column.declared.help,
            "type": column.kind,
            "choices": list(column.choices),
            "key": column.declared.key,
            "required": column.required,
            "default": to_plain(column.default),
            "refers": list(column.refers),
        }
        for column in row.columns.values()
    ]
