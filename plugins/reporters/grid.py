"""A table as headings and lines, with its `across` column spread over the top."""

from collections.abc import Sequence

from attrs import frozen

from lotwright.core import Cell, Table
from lotwright.plugins.reporters.words import cell_text, heading


@frozen
class Grid:
    headings: Sequence[str]
    lines: Sequence[Sequence[Cell]]
    labels: int = 0
    """In a spread table, how many columns at the left say what a line is."""

    def is_numeric(self, column: int) -> bool:
        cells = [line[column] for line in self.lines if line[column] is not None]
        return bool(cells) and all(
            isinstance(c, int | float) and type(c) is not bool for c in cells
        )


def grid_of(table: Table) -> Grid:
    columns = list(table.rows[0]) if table.rows else []
    if table.across is None or table.across not in columns[:-1]:
        lines = [[row.get(column) for column in columns] for row in table.rows]
        return Grid([heading(column) for column in columns], lines)
    at = columns.index(table.across)
    labels, figures = columns[:at], columns[at + 1 :]
    top = list(dict.fromkeys(row[table.across] for row in table.rows))
    cells: dict[tuple[Cell, ...], dict[Cell, Cell]] = {}
    for row in table.rows:
        for figure in figures:
            label = (*(row[column] for column in labels), heading(figure))
            cells.setdefault(label, {})[row[table.across]] = row.get(figure)
    return Grid(
        [*map(heading, labels), heading(table.across), *map(cell_text, top)],
        [[*label, *map(line.get, top)] for label, line in cells.items()],
        labels=at + 1,
    )
