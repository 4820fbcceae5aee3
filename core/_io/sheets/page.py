"""A sheet or a CSV file about to be written."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from itertools import accumulate
from numbers import Integral, Real

from attrs import evolve, field, frozen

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
    """One table, with what a workbook needs to show and print it."""

    name: str
    headings: Sequence[Heading]
    lines: Sequence[Sequence[Cell]]
    editable: bool = field(default=False, kw_only=True)
    """Its numbers show as they are, so that none that is typed in looks rounded."""
    choices: Mapping[tuple[int, int], Sequence[str]] = field(factory=dict, kw_only=True)
    """Lists for single cells, by line and column."""
    title: str = field(default="", kw_only=True)
    """What a printed page is headed with, if not the name."""
    breaks: Sequence[int] = field(default=(), kw_only=True)
    """The lines that begin a new printed page."""


def page_of(table: Table, notes: Mapping[str, str] | None = None) -> Page:
    """Give a table as a page. It has `notes` on its columns if a planner may edit it."""
    named = [name for row in table.rows for name in row] or table.columns
    columns = list(dict.fromkeys([*(notes or ()), *named]))
    lines = [[_plain(row.get(column)) for column in columns] for row in table.rows]
    headings = [
        Heading(
            str(column),
            note=(notes or {}).get(column, ""),
            holds_names=notes is not None and {type(line[at]) for line in lines} == {str},
        )
        for at, column in enumerate(columns)
    ]
    return Page(table.name, headings, lines, editable=notes is not None, title=table.title)


def page_of_lists(table: Table) -> Page:
    """Give a table of lists of work as a page on which each list begins a printed page."""
    lists = list(table.lists().values())
    page = page_of(evolve(table, rows=[row for rows in lists for row in rows]))
    return evolve(page, breaks=list(accumulate(map(len, lists[:-1]))))


def cell_text(cell: Cell) -> str:
    """Give a cell as text that reads back to the same value."""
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
    """Turn a plugin's cell, which may be NumPy's, into one of Python's."""
    if value is None or isinstance(value, str | bool | datetime):
        return value
    if isinstance(value, float | Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, date):
        return datetime.combine(value, time())
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)
