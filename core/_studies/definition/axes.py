"""What a sweep varies, read from what the user wrote."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from attrs import frozen

from lotwright.core._contract.declare import Column
from lotwright.core._contract.errors import InputError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import NoOptions
from lotwright.core._contract.sections import Cell
from lotwright.core._contract.words import listed, value_text
from lotwright.core._studies.definition.scaling import Scale, parse_scale
from lotwright.core._tables.cells import CellError, parser
from lotwright.core._tables.parse import declared_name
from lotwright.core._tables.schema import ColumnSchema, RowSchema, document_schema, row_schema

MOST_SCENARIOS = 10_000

_RANGE = re.compile(":".join([r"(-?\d*\.?\d+)"] * 3), re.ASCII)
_PREPOSITIONS = {"period": "in period", "from": "from", "to": "to"}
_FACTOR = ColumnSchema(
    name="factor",
    attribute="factor",
    kind="number",
    choices=(),
    required=True,
    default=None,
    declared=Column(),
)


@frozen
class Axis:
    """One thing that a sweep varies."""

    name: str
    heading: str
    """The name in a planner's words."""
    values: tuple[Cell, ...]
    unchanged: Cell
    """The value that leaves the input as it is."""
    scale: Scale | None = None
    """None for a setting."""

    def label(self, value: Cell) -> str:
        """Say in words that it has this value."""
        return f"{self.heading} {'×' if self.scale else '='} {value_text(value)}"


def parse_axes(vary: Mapping[str, object], problem: Problem) -> list[Axis]:
    """Read each name and its values, or raise all the mistakes in them."""
    if not vary:
        raise InputError("There is nothing to vary. Give --vary NAME=A,B,C.")
    axes: list[Axis] = []
    mistakes = []
    for name, given in vary.items():
        try:
            axis = _axis(name, _listed(given), problem)
            if any(axis.name == earlier.name for earlier in axes):
                raise InputError("it is varied twice. Give all its values at once.")
            axes.append(axis)
        except (InputError, CellError) as error:
            mistakes.append(f"--vary {name}: {error}")
    if mistakes:
        raise InputError(*mistakes)
    return axes


def _axis(name: str, given: list[object], problem: Problem) -> Axis:
    settings = document_schema(problem.kind.problem).settings or row_schema(NoOptions)
    setting = settings.columns.get(declared_name(settings, name.strip()))
    if setting is not None:
        values = [None if each in (None, "") else parser(setting)(each) for each in given]
        as_given = problem.settings.get(setting.name, setting.default)
        return Axis(setting.name, setting.name.replace("_", " "), _distinct(values), as_given)
    scale = parse_scale(name, problem, list(settings.columns))
    chosen = ",".join(f"{column}={n}" for column, names in scale.where.items() for n in names)
    full_name = f"{scale.table}.{scale.column}" + (f"[{chosen}]" if chosen else "")
    factors = _distinct([parser(_FACTOR)(each) for each in given])
    row = document_schema(problem.kind.problem).tables[scale.table].row
    return Axis(full_name, _in_words(scale, row), factors, 1.0, scale)


def _in_words(scale: Scale, row: RowSchema) -> str:
    """Say what is scaled, as in `saw's capacity in period 3` or `holding cost`."""
    figures = [n for n, c in row.columns.items() if c.kind != "text" and not c.declared.key]
    one = re.sub("s$", "", re.sub("ies$", "y", scale.table))
    if one == scale.table and figures[0] == scale.column:
        words = scale.table
    else:
        words = scale.column if "_" in scale.column else f"{one} {scale.column}"
    words = words.replace("_", " ")
    for column, names in scale.where.items():
        if row.keys and column == row.keys[0].name and column not in _PREPOSITIONS:
            words = f"{listed(names)}'s {words}"
        else:
            lead = _PREPOSITIONS.get(column, f"for {column.replace('_', ' ')}")
            words += f" {lead} {listed(names)}"
    return words


def _listed(given: object) -> list[object]:
    if isinstance(given, str):
        items: list[object] = list(given.split(",")) if given.strip() else []
    else:
        items = list(given) if isinstance(given, Iterable) else [given]
    if not items:
        raise InputError("it has no values. Give some, as NAME=A,B,C.")
    return [value for item in items for value in _spelt_out(item)]


def _spelt_out(item: object) -> list[object]:
    """Spell out a range: `0:10:5` is 0, 5 and 10."""
    if not isinstance(item, str):
        return [item]
    parts = _RANGE.fullmatch(item.strip())
    if parts is None:
        return [item.strip()]
    first, last, step = map(Decimal, parts.groups())
    if not step or abs((last - first) / step) >= MOST_SCENARIOS:
        raise InputError(f"{item} has too many values. Give FROM:TO:STEP with a larger step.")
    step = abs(step) if last >= first else -abs(step)
    return [str(first + index * step) for index in range(int((last - first) / step) + 1)]


def _distinct(values: list[Cell]) -> tuple[Cell, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{value_text(value)} is given twice. Keep one.")
        seen.add(value)
    return tuple(values)
