"""A sheet or a CSV file about to be written."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from numbers import Integral, Real

from attrs import field, frozen

from lotwright.core._contract.sections import Cell, Table


@frozen
class Heading:
    """A column's heading, and what helps a planner to fill the column in."""

    text: str
    note: str = field(default="", kw_only=True)
    required: bool = field(default=False, kw_only=True)
    choices: Sequence[str] = field(default=(), kw_only=True)
    holds_names: bool = field(default=False, kw_only=True)


@frozen
class Page:
    name: str
    headings: Sequence[Heading]
    lines: Sequence[Sequence[Cell]]
    editable: bool = field(default=False, kw_only=True)
    """Its numbers show as they are, so that none that is typed in looks rounded."""
    choices: Mapping[tuple[int, int], Sequence[str]] = field(factory=dict, kw_only=True)
    """Lists for single cells, by line and column."""


def page_of(table: Table, notes: Mapping[str, str] | None = None) -> Page:
    """`notes` are on the columns of a table that a planner may edit."""
    columns = list(dict.fromkeys([*(notes or ()), *(name for row in table.rows for name in row)]))
    lines = [[_plain(row.get(column)) for column in columns] for row in table.rows]
    headings = [
        Heading(
            str(column),
            note=(notes or {}).get(column, ""),
            holds_names=notes is not None and {type(line[at]) for line in lines} == {str},
        )
        for at, column in enumerate(columns)
    ]
    return Page(table.name, headings, lines, editable=notes is not None)


def cell_text(cell: Cell) -> str:
    """A cell as text that reads back to the same value."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return repr(cell + 0.0).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(sep=" ")
    return str(cell)


def _plain(value: object) -> Cell:
    """A plugin's cell, which may be NumPy's, as one of Python's."""
    if value is None or isinstance(value, str | bool | datetime):
        return value
    if isinstance(value, float | Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, date):
        return datetime.combine(value, time())
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)
