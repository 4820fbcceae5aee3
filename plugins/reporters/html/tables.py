"""A table cut to a bounded size, and into blocks narrow enough to print."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup, escape

from lotwright.plugins.reporters.grid import Grid

_MOST_LINES = 1000
_MOST_CELLS = 12_000
_MOST_COLUMNS = 160
_LETTERS_ACROSS = 125
_LINES_IN_VIEW = 19
_PADDING = 3
_LONG_TEXT = 40
_IN_THE_WORKBOOK = Markup("The workbook (<code>-o plan.xlsx</code>) holds them all.")


def table_html(whole: Grid, most_lines: int | None = None) -> Markup:
    """Give a grid in a box that scrolls, and say how much of it is left out."""
    columns = min(len(whole.headings), _MOST_COLUMNS)
    most_lines = most_lines or min(_MOST_LINES, _MOST_CELLS // max(1, columns))
    grid = whole.corner(most_lines, columns)
    texts = [grid.texts(at) for at in range(columns)]
    blocks = [_block(grid, texts, each) for each in _columns_by_block(grid, texts)]
    html = f'<div class="scroll">{"".join(blocks)}</div>'
    if len(blocks) * (len(grid.lines) + 1) > _LINES_IN_VIEW:
        html = f'<p class="note on-screen">The table scrolls.</p>{html}'
    missing = {"rows": len(whole.lines) - len(grid.lines), "columns": len(whole.headings) - columns}
    if left_out := " and ".join(f"{n:,} more {noun}" for noun, n in missing.items() if n):
        html += f'<p class="note">There are {left_out}. {_IN_THE_WORKBOOK}</p>'
    return Markup(html)


def _columns_by_block(grid: Grid, texts: Sequence[Sequence[str]]) -> Iterator[list[int]]:
    """Share a spread table's periods evenly among the fewest blocks that fit."""
    labels, figures = list(range(grid.labels)), range(grid.labels, len(grid.headings))
    if not labels:
        yield list(figures)
        return
    widths = [
        _PADDING + max(len(heading), *map(len, column))
        for heading, column in zip(grid.headings, texts, strict=True)
    ]
    room = max(_LETTERS_ACROSS // 2, _LETTERS_ACROSS - sum(widths[: grid.labels]))
    blocks = -(-sum(widths[grid.labels :]) // room)
    size = -(-len(figures) // blocks)
    for first in range(0, len(figures), size):
        yield [*labels, *figures[first : first + size]]


def _block(grid: Grid, texts: Sequence[Sequence[str]], columns: Sequence[int]) -> str:
    """Give some columns as a table. In a spread one, a name that lines share stands once."""
    styles = {at: "number" * grid.is_numeric(at) for at in columns}
    cells = {at: [_cell("td", text, styles[at]) for text in texts[at]] for at in columns}
    named = max(0, grid.labels - 1)
    grouped = named and len({tuple(line[:named]) for line in grid.lines}) < len(grid.lines)
    rows = []
    for row, line in enumerate(grid.lines):
        continues = grouped and row and line[:named] == grid.lines[row - 1][:named]
        own = ("<td></td>" if continues and at < named else cells[at][row] for at in columns)
        start = '<tr class="first">' if grouped and row and not continues else "<tr>"
        rows.append(f"{start}{''.join(own)}</tr>\n")
    head = "".join(_cell("th", grid.headings[at], styles[at]) for at in columns)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{''.join(rows)}</tbody></table>"


def _cell(element: str, text: str, style: str) -> str:
    if element == "td" and style:
        style += " zero" * (text in ("0", "0.0", "0.00"))
    elif element == "td":
        style = "long" * (len(text) > _LONG_TEXT)
    attributes = f' class="{style}"' * bool(style) + ' scope="col"' * (element == "th")
    return f"<{element}{attributes}>{escape(text)}</{element}>"
