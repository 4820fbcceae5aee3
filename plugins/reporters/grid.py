"""A table as headings and lines, with its `across` column spread over the top."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import cast

from attrs import evolve, frozen

from lotwright.core import Cell, Table, format_cell
from lotwright.plugins.reporters.words import heading

_WHOLE_FROM = 10_000


@frozen
class Grid:
    """The cells of a table as a reader sees them arranged."""

    headings: Sequence[str]
    lines: Sequence[Sequence[Cell]]
    labels: int = 0
    """In a spread table, how many columns at the left say what a line is."""

    def is_numeric(self, column: int) -> bool:
        """Say whether a column is aligned as numbers are."""
        kinds = {type(line[column]) for line in self.lines} - {type(None)}
        is_number = all(issubclass(kind, int | float) and kind is not bool for kind in kinds)
        return (bool(kinds) and is_number) or 0 < self.labels <= column

    def texts(self, column: int) -> list[str]:
        """Give a column rounded for the eye. Among other times of day, midnight is 00:00."""
        cells = [line[column] for line in self.lines]
        if not self.labels and self.is_numeric(column):
            return _rounded_alike(cast(list[float | None], cells))
        texts = list(map(format_cell, cells))
        moments = [at for at, cell in enumerate(cells) if isinstance(cell, datetime)]
        if any(" " in texts[at] for at in moments):
            for at in moments:
                texts[at] += " 00:00" * (" " not in texts[at])
        return texts

    def corner(self, lines: int, columns: int) -> "Grid":
        """Give the first lines and columns."""
        return Grid(self.headings[:columns], [e[:columns] for e in self.lines[:lines]], self.labels)


def with_even_decimals(numbers: Iterable[str]) -> list[str]:
    """Add zeros, up to two decimals, so that the digits of a column line up."""
    split = [text.partition(".") for text in numbers]
    places = min(2, max((len(decimals) for _, _, decimals in split), default=0))
    return [
        f"{whole}.{decimals.ljust(places, '0')}" if places and whole[-1:].isdigit() else whole
        for whole, _, decimals in split
    ]


def _rounded_alike(numbers: Sequence[float | None]) -> list[str]:
    """Show a column of numbers with the same decimals, and with none if any is very large."""
    if all(abs(each) < _WHOLE_FROM for each in numbers if each):
        return with_even_decimals(map(format_cell, numbers))
    return [format_cell(round(n) if n and 1 <= abs(n) < _WHOLE_FROM else n) for n in numbers]


def grid_of(table: Table, *, without: str | None = None) -> Grid:
    """Arrange a table's cells, `without` the column of that name."""
    columns = [name for name in table.rows[0] if name != without] if table.rows else []
    if table.across is None or table.across not in columns[:-1]:
        lines = [list(map(row.get, columns)) for row in table.rows]
        return Grid([heading(column) for column in columns], lines)
    at = columns.index(table.across)
    labels, figures = columns[:at], {name: heading(name) for name in columns[at + 1 :]}
    top = list(dict.fromkeys(row[table.across] for row in table.rows))
    cells: dict[tuple[Cell, ...], dict[Cell, Cell]] = {}
    for row in table.rows:
        names = [row[column] for column in labels]
        for figure, words in figures.items():
            cells.setdefault((*names, words), {})[row[table.across]] = row.get(figure)
    return Grid(
        [*map(heading, labels), heading(table.across), *map(format_cell, top)],
        [[*label, *map(line.get, top)] for label, line in cells.items()],
        labels=at + 1,
    )


def grids_of_lists(table: Table) -> Iterator[tuple[str, Grid]]:
    """Give the name and the cells of each list of work, without the column that names it."""
    for name, rows in table.lists().items():
        yield name, grid_of(evolve(table, rows=rows), without=table.per)
