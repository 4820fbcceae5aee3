"""The report that the terminal shows."""

import shutil
from collections.abc import Iterator, Sequence

from lotwright.core import Result, Table, format_number
from lotwright.plugins.reporters import words
from lotwright.plugins.reporters.grid import Grid, grid_of
from lotwright.plugins.reporters.layout import GAP, Strip, side_by_side, wrapped

_MOST_LINES = 40
_MOST_BLOCKS = 4
_NARROWEST = 60
_SEE_A_FILE = "Add -o plan.xlsx or -o plan.html to see all."


def render(result: Result) -> str:
    width = max(_NARROWEST, shutil.get_terminal_size((100, 24)).columns)
    lines = list(_summary(result, width))
    for section in result.sections:
        if isinstance(section, Table) and section.rows:
            lines += _table(section, width)
    return "".join(line.rstrip() + "\n" for line in lines)


def _summary(result: Result, width: int) -> Iterator[str]:
    how = f", method {result.method}, {result.seconds:.1f} s" if result.method else ""
    yield from wrapped(f"{words.headline(result)} ({result.problem.name}{how})", width)
    yield from wrapped(words.assurance(result), width)
    if result.overrides and result.method:
        changed = (f"{name}={words.cell_text(value)}" for name, value in result.overrides.items())
        yield from wrapped(f"Changed from the input: {', '.join(changed)}", width)
    yield from _list("Broken rules", result.violations, width)
    yield from _list("Why", result.explanation, width)
    if result.objective is not None:
        names = [f"Total {words.objective_name(result)}"]
        names += (f"  {words.heading(name)}" for name in result.breakdown)
        amounts = list(map(format_number, (result.objective, *result.breakdown.values())))
        yield ""
        yield from side_by_side([Strip(None, names), Strip(None, amounts, is_number=True)], width)
    yield from _list("Notes", result.notes, width)


def _list(title: str, sentences: Sequence[str], width: int) -> Iterator[str]:
    if sentences:
        yield from ("", title)
    for sentence in sentences[:_MOST_LINES]:
        for number, line in enumerate(wrapped(sentence, width - 2)):
            yield ("  " if number else "- ") + line
    if len(sentences) > _MOST_LINES:
        yield f"... and {len(sentences) - _MOST_LINES:,} more. {_SEE_A_FILE}"


def _table(table: Table, width: int) -> Iterator[str]:
    whole = grid_of(table)
    grid = Grid(whole.headings, whole.lines[:_MOST_LINES], whole.labels)
    strips = [
        Strip(
            heading,
            [words.cell_text(line[at]) for line in grid.lines],
            is_number=grid.is_numeric(at) or 0 < grid.labels <= at,
        )
        for at, heading in enumerate(grid.headings)
    ]
    blocks = list(_blocks(strips, grid.labels, width))
    yield from ("", *wrapped(words.title(table), width), *wrapped(table.note, width))
    shown = blocks[: max(1, min(_MOST_BLOCKS, 2 * _MOST_LINES // len(grid.lines)))]
    for number, block in enumerate(shown):
        yield from [""] * bool(number)
        yield from side_by_side(block, width)
    missing = {
        "rows": len(whole.lines) - len(grid.lines),
        "columns": sum(len(block) - grid.labels for block in blocks[len(shown) :]),
    }
    if left_out := " and ".join(f"{n:,} more {noun}" for noun, n in missing.items() if n):
        yield from wrapped(f"... and {left_out}. {_SEE_A_FILE}", width)


def _blocks(strips: Sequence[Strip], labels: int, width: int) -> Iterator[list[Strip]]:
    """The columns of a spread table, in as many blocks as the width needs."""
    block = list(strips[:labels])
    for strip in strips[labels:]:
        too_wide = sum(each.width + len(GAP) for each in block) + strip.width > width
        if labels and too_wide and len(block) > labels:
            yield block
            block = list(strips[:labels])
        block.append(strip)
    yield block
