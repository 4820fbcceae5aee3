"""A table cut to a bounded size, and into blocks narrow enough to print."""

from collections.abc import Iterable, Iterator, Sequence

from attrs import frozen

from lotwright.core import Table, format_cell
from lotwright.plugins.reporters.grid import Grid, grid_of

_MOST_LINES = 1000
_MOST_CELLS = 12_000
_MOST_COLUMNS = 160
_LETTERS_ACROSS = 125
_LINES_IN_VIEW = 19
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

    @property
    def is_long(self) -> bool:
        return sum(len(block.lines) + 1 for block in self.blocks) > _LINES_IN_VIEW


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
        _PADDING + max(len(heading), *(len(format_cell(line[at])) for line in grid.lines))
        for at, heading in enumerate(grid.headings)
    ]
    room = max(_LETTERS_ACROSS // 2, _LETTERS_ACROSS - sum(widths[: grid.labels]))
    blocks = -(-sum(widths[grid.labels :]) // room)
    size = -(-len(figures) // blocks)
    for first in range(0, len(figures), size):
        yield [*labels, *figures[first : first + size]]


def with_even_decimals(numbers: Iterable[str]) -> list[str]:
    """Zeros are added, up to two decimals, so that the digits of a column line up."""
    split = [text.partition(".") for text in numbers]
    places = min(2, max((len(decimals) for _, _, decimals in split), default=0))
    return [
        f"{whole}.{decimals.ljust(places, '0')}" if places and whole[-1:].isdigit() else whole
        for whole, _, decimals in split
    ]


def _block(grid: Grid, columns: Sequence[int]) -> Block:
    """In a spread table, a name that several lines share is written on the first."""
    styles = {at: "number" * (grid.is_numeric(at) or 0 < grid.labels <= at) for at in columns}
    texts = {at: [format_cell(line[at]) for line in grid.lines] for at in columns}
    if not grid.labels:
        texts |= {at: with_even_decimals(texts[at]) for at in columns if styles[at]}
    named = max(0, grid.labels - 1)
    grouped = named and len({tuple(line[:named]) for line in grid.lines}) < len(grid.lines)
    lines = []
    for row, line in enumerate(grid.lines):
        continues = grouped and row and line[:named] == grid.lines[row - 1][:named]
        cells = [
            _cell("" if continues and at < named else texts[at][row], styles[at]) for at in columns
        ]
        lines.append(("first" if grouped and row and not continues else "", cells))
    return Block([(grid.headings[at], styles[at]) for at in columns], lines)


def _cell(text: str, style: str) -> tuple[str, str]:
    if style:
        return text, style + " zero" * (text in ("0", "0.0", "0.00"))
    return text, "long" * (len(text) > _LONG_TEXT)
