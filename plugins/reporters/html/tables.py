"""A table cut to a bounded size, and into blocks narrow enough to print."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from lotwright.core import Cell, Table
from lotwright.plugins.reporters.grid import Grid, grid_of
from lotwright.plugins.reporters.words import cell_text

_MOST_LINES = 1000
_MOST_CELLS = 12_000
_MOST_COLUMNS = 160
_LETTERS_ACROSS = 125
_PADDING = 3
_LONG_TEXT = 40


@frozen
class Block:
    """Each heading and cell is its text and its class; each line has a class too."""

    headings: Sequence[tuple[str, str]]
    lines: Sequence[tuple[str, Sequence[tuple[str, str]]]]


@frozen
class Layout:
    blocks: Sequence[Block]
    left_out: str


def layout_of(table: Table) -> Layout:
    whole = grid_of(table)
    columns = min(len(whole.headings), _MOST_COLUMNS)
    lines = whole.lines[: min(_MOST_LINES, _MOST_CELLS // max(1, columns))]
    grid = Grid(whole.headings[:columns], [line[:columns] for line in lines], whole.labels)
    missing = {"rows": len(whole.lines) - len(lines), "columns": len(whole.headings) - columns}
    left_out = " and ".join(f"{count:,} more {noun}" for noun, count in missing.items() if count)
    return Layout([_block(grid, each) for each in _columns_by_block(grid)], left_out)


def _columns_by_block(grid: Grid) -> Iterator[list[int]]:
    """A spread table's periods are shared evenly among the fewest blocks that fit."""
    labels, figures = list(range(grid.labels)), range(grid.labels, len(grid.headings))
    if not labels:
        yield list(figures)
        return
    widths = [
        _PADDING + max(len(heading), *(len(cell_text(line[at])) for line in grid.lines))
        for at, heading in enumerate(grid.headings)
    ]
    room = max(_LETTERS_ACROSS // 2, _LETTERS_ACROSS - sum(widths[: grid.labels]))
    blocks = -(-sum(widths[grid.labels :]) // room)
    size = -(-len(figures) // blocks)
    for first in range(0, len(figures), size):
        yield [*labels, *figures[first : first + size]]


def _block(grid: Grid, columns: Sequence[int]) -> Block:
    styles = {at: "number" * (grid.is_numeric(at) or 0 < grid.labels <= at) for at in columns}
    named = max(0, grid.labels - 1)
    grouped = named and len({tuple(line[:named]) for line in grid.lines}) < len(grid.lines)
    lines = []
    for number, line in enumerate(grid.lines):
        continues = grouped and number and line[:named] == grid.lines[number - 1][:named]
        cells = [
            _cell(None if continues and at < named else line[at], styles[at]) for at in columns
        ]
        lines.append(("first" if grouped and number and not continues else "", cells))
    return Block([(grid.headings[at], styles[at]) for at in columns], lines)


def _cell(value: Cell, style: str) -> tuple[str, str]:
    text = cell_text(value)
    if style:
        return text, style + " zero" * (text == "0")
    return text, "long" * (len(text) > _LONG_TEXT)
