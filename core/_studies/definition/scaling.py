"""Scaling a column of the input, in all rows or in some."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, TypeAlias

from attrs import evolve, frozen

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.names import fold, fold_item
from lotwright.core._contract.problem import Problem
from lotwright.core._tables.cells import parse_text
from lotwright.core._tables.schema import ColumnSchema, RowSchema, TableSchema, document_schema

Rows: TypeAlias = Sequence[Mapping[str, Any]]

_NAME = re.compile(r"([^.\[]+)(?:\.([^\[]+))?(?:\[(.*)\])?")
_UNITS = ("quantity", "stock", "backlog", "backorder", "subcontract", "batch")
_BETWEEN_CONDITIONS = re.compile(r",(?=[\w ]+=)")


@frozen
class Scale:
    """A column of a table, multiplied by a factor."""

    table: str
    column: str
    where: Mapping[str, tuple[str, ...]]
    """A row is scaled if each of these columns holds one of its names."""
    factor: float = 1.0

    @property
    def counts_units(self) -> bool:
        """Whether the column holds units of product, as opposed to times, costs or shares."""
        return self.column.rpartition("_")[2] in _UNITS

    def apply(self, schema: RowSchema, rows: Rows, *, whole: bool = False) -> tuple[Rows, bool]:
        """Give the scaled rows, and whether any was rounded. With `whole`, whole cells stay so."""
        column = schema.columns[self.column]
        scaled, is_rounded = [], False
        for row, value in self.cells(schema, rows):
            if value and self.factor != 1:
                new = float(f"{value * self.factor:.15g}")
                if new % 1 and (column.kind == "integer" or (whole and value == round(value))):
                    new, is_rounded = (new + 0.5) // 1, True
                row = {**row, self.column: new}
            scaled.append(row)
        return scaled, is_rounded

    def cells(self, schema: RowSchema, rows: Rows) -> list[tuple[Mapping[str, Any], Any]]:
        """Give each row, with the value to scale in it or None.

        A row that overrides a base row follows it, unless only one of the two is chosen. A period
        that is chosen but has no row of its own gets one.
        """
        default = schema.columns[self.column].default
        if schema.override is None:
            return [(r, r.get(self.column, default) if self._chooses(r) else None) for r in rows]
        override = schema.override.name
        others = [key.name for key in schema.keys if key.name != override]
        by_key = {(*map(row.get, others), row.get(override)): row for row in rows}
        for key in [key for key in by_key if key[-1] is None]:
            for name in self.where.get(override, ()):
                added = {n: by_key[key][n] for n in others if n in by_key[key]} | {override: name}
                if self._chooses({**by_key[key], **added}):
                    by_key.setdefault((*key[:-1], name), added)
        cells = []
        for key, row in by_key.items():
            base = by_key.get((*key[:-1], None), {})
            value = {**base, **row}.get(self.column, default)
            chosen = self._chooses({**base, **row})
            if base and not chosen and self._chooses(base) and value is not None:
                row = {**row, self.column: value}
            cells.append((row, value if chosen else None))
        return cells

    def _chooses(self, row: Mapping[str, Any]) -> bool:
        return all(_name_in(row, column) in names for column, names in self.where.items())


def parse_scale(name: str, problem: Problem, settings: Sequence[str]) -> Scale:
    """Read `table.column[key=name, ...]`. A table or a column alone does where it is clear."""
    parts = _NAME.fullmatch(name.strip())
    if parts is None:
        raise InputError("write a setting, TABLE.COLUMN or TABLE.COLUMN[KEY=NAME].")
    table, column = _column_named(parts[1], parts[2], problem, settings)
    scale = Scale(table.name, column.name, {})
    if parts[3] is not None:
        scale = evolve(scale, where=_conditions(parts[3], table, problem))
    if column.declared.base_only and table.row.override and table.row.override.name in scale.where:
        raise InputError(f"{column.name} cannot differ by {table.row.override.name}. Drop that.")
    values = [value for _, value in scale.cells(table.row, problem.tables[table.name])]
    if any(isinstance(value, datetime) for value in values):
        raise InputError(f"{column.name} holds dates, which cannot be scaled. Give it in numbers.")
    if not any(values):
        raise InputError(
            f"no row chosen has a {column.name} other than blank or zero, so scaling would change "
            f"nothing. Fill it in, in the table {table.name}."
        )
    return scale


def _column_named(
    first: str, second: str | None, problem: Problem, settings: Sequence[str]
) -> tuple[TableSchema, ColumnSchema]:
    figures = {
        f"{table.name}.{column.name}": (table, column)
        for table in document_schema(problem.kind.problem).tables.values()
        for column in table.row.columns.values()
        if column.kind in ("number", "integer", "number or date") and not column.declared.key
    }
    in_table = [name for name, (table, _) in figures.items() if fold(table.name) == fold(first)]
    named = [name for name, (_, c) in figures.items() if fold(c.name) == fold(second or first)]
    fitting = [name for name in in_table if name in named] if second else in_table or named
    if len(fitting) > 1:
        raise InputError(f"that could be {' or '.join(fitting)}. Name one.")
    if not fitting:
        fix = suggest(f"{first}.{second}" if second else first, in_table or [*settings, *figures])
        raise InputError(f"there is no such setting, or column of numbers. {fix}")
    return figures[fitting[0]]


def _conditions(text: str, table: TableSchema, problem: Problem) -> dict[str, tuple[str, ...]]:
    rows = problem.tables[table.name]
    columns = dict.fromkeys([*table.row.columns, *(name for row in rows for name in row)])
    where: dict[str, tuple[str, ...]] = {}
    for condition in _BETWEEN_CONDITIONS.split(text):
        heading, equals, wanted = (part.strip() for part in condition.partition("="))
        if not equals:
            example = f"{table.name}[{next(iter(columns))}={heading or 'NAME'}]"
            raise InputError(f"choose rows by a column and a name, as in {example}.")
        column = next((name for name in columns if fold(name) == fold(heading)), None)
        if column is None:
            raise InputError(f"{table.name} has no column '{heading}'. {suggest(heading, columns)}")
        known = _names_in(column, table, problem)
        alike = [wanted] if wanted in known else [n for n in known if _alike(n, wanted)]
        if len(alike) != 1:
            raise InputError(f"no row has the {column} '{wanted}'. {suggest(wanted, known)}")
        where[column] = (*where.get(column, ()), alike[0])
    return where


def _names_in(column: str, table: TableSchema, problem: Problem) -> list[str]:
    places = [(table.name, column)]
    if table.row.override is not None and table.row.override.name == column:
        tables = document_schema(problem.kind.problem).tables
        for target in table.row.override.refers:
            defining, _, key = target.partition(".")
            places.append((defining, key or tables[defining].row.keys[0].name))
    names = (_name_in(row, key) for name, key in places for row in problem.tables[name])
    return [name for name in dict.fromkeys(names) if name]


def _name_in(row: Mapping[str, Any], column: str) -> str:
    cell = row.get(column, "")
    return ("yes" if cell else "no") if isinstance(cell, bool) else parse_text(cell)


def _alike(one: str, other: str) -> bool:
    return fold_item(one) == fold_item(other)
