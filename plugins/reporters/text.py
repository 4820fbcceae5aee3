"""The report that the terminal shows."""

import io
import shutil
from collections.abc import Iterator, Sequence
from datetime import datetime

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from lotwright.core import Result, Table, format_number
from lotwright.plugins.reporters import words
from lotwright.plugins.reporters.grid import Grid, grid_of

_MOST_LINES = 40
_MOST_BLOCKS = 4
_NARROWEST = 60
_WIDTH_FOR_WHOLE_DATES = 90
_COLUMN_GAP = 2
_SEE_A_FILE = "Add -o plan.xlsx or -o plan.html to see all."
_RULE_UNDER_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def render(result: Result) -> str:
    width = max(_NARROWEST, shutil.get_terminal_size((100, 24)).columns)
    file = io.StringIO()
    # With markup off, a user's `[red]` stays text.
    console = Console(
        file=file, width=width, markup=False, emoji=False, highlight=False, color_system=None
    )
    _print_summary(console, result)
    for section in result.sections:
        if isinstance(section, Table) and section.rows:
            _print_table(console, section)
    return "".join(line.rstrip() + "\n" for line in file.getvalue().splitlines())


def _print_summary(console: Console, result: Result) -> None:
    how = f", method {result.method}, {result.seconds:.1f} s" if result.method else ""
    console.print(f"{words.headline(result)} ({result.problem.name}{how})")
    if assurance := words.assurance(result):
        console.print(assurance)
    if result.overrides and result.method:
        changed = (f"{name}={words.cell_text(value)}" for name, value in result.overrides.items())
        console.print(f"Changed from the input: {', '.join(changed)}")
    _print_list(console, "Broken rules", result.violations)
    _print_list(console, "Why", result.explanation)
    if result.objective is not None:
        totals = RichTable.grid(padding=(0, _COLUMN_GAP))
        totals.add_column()
        totals.add_column(justify="right")
        totals.add_row(f"Total {words.objective_name(result)}", format_number(result.objective))
        for name, value in result.breakdown.items():
            totals.add_row(f"  {words.heading(name)}", format_number(value))
        console.print()
        console.print(totals)
    _print_list(console, "Notes", result.notes)


def _print_list(console: Console, title: str, sentences: Sequence[str]) -> None:
    if not sentences:
        return
    items = RichTable.grid(padding=(0, 1))
    items.add_column(no_wrap=True)
    items.add_column(overflow="fold")
    for sentence in sentences[:_MOST_LINES]:
        items.add_row("-", Text(sentence))
    console.print(f"\n{title}")
    console.print(items)
    if len(sentences) > _MOST_LINES:
        console.print(f"... and {len(sentences) - _MOST_LINES:,} more. {_SEE_A_FILE}")


def _print_table(console: Console, table: Table) -> None:
    whole = grid_of(table)
    grid = Grid(whole.headings, whole.lines[:_MOST_LINES], whole.labels)
    blocks = list(_blocks(grid, console.width))
    console.print(f"\n{words.title(table)}")
    if table.note:
        console.print(table.note)
    shown = blocks[: max(1, min(_MOST_BLOCKS, 2 * _MOST_LINES // len(grid.lines)))]
    for number, columns in enumerate(shown):
        if number:
            console.print()
        console.print(_rich_table(grid, columns, roomy=console.width >= _WIDTH_FOR_WHOLE_DATES))
    left_out = []
    if len(whole.lines) > _MOST_LINES:
        left_out.append(f"{len(whole.lines) - _MOST_LINES:,} more rows")
    if len(shown) < len(blocks):
        left_out.append(f"{len(grid.headings) - 1 - shown[-1][-1]:,} more columns")
    if left_out:
        console.print(f"... and {' and '.join(left_out)}. {_SEE_A_FILE}")


def _blocks(grid: Grid, width: int) -> Iterator[list[int]]:
    """The columns of a spread table, in as many blocks as the width needs."""
    widths = [
        max(cell_len(text) for text in (name, *(words.cell_text(line[at]) for line in grid.lines)))
        + _COLUMN_GAP
        for at, name in enumerate(grid.headings)
    ]
    block = list(range(grid.labels))
    for column in range(grid.labels, len(widths)):
        too_wide = sum(widths[at] for at in block) + widths[column] > width
        if grid.labels and too_wide and len(block) > grid.labels:
            yield block
            block = list(range(grid.labels))
        block.append(column)
    yield block


def _rich_table(grid: Grid, columns: Sequence[int], *, roomy: bool) -> RichTable:
    table = RichTable(box=_RULE_UNDER_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for at in columns:
        numeric = grid.is_numeric(at) or 0 < grid.labels <= at
        table.add_column(
            Text(grid.headings[at]),
            justify="right" if numeric else "left",
            overflow="fold",
            no_wrap=roomy and isinstance(grid.lines[0][at], datetime),
        )
    for line in grid.lines:
        table.add_row(*(Text(words.cell_text(line[at])) for at in columns))
    return table
