"""The report as text: whole, or cut to about a screen for a terminal."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile

from lotwright.core import TOLERANCE, Result, Table, format_number, text_table, verdict
from lotwright.plugins.reporters import words
from lotwright.plugins.reporters.grid import Grid, grid_of, grids_of_lists, with_even_decimals

_NARROWEST, _LOWEST = 60, 24
_SENTENCES_IN_BRIEF = 5
_FEWEST_ROWS, _MOST_ROWS = 3, 12
_MOST_COLUMNS = 50


def render(result: Result) -> str:
    """Give the whole report, which begins with the verdict."""
    return _joined(_whole(result, _screen()[0]))


def render_brief(result: Result) -> str:
    """Give the whole report if it fits the screen, and else what fits, with the verdict last."""
    width, height = _screen()
    tables = [each for each in result.sections if isinstance(each, Table) and each.rows]
    if sum(len(each.rows) for each in tables) < height * _MOST_COLUMNS:
        lines = list(islice(_whole(result, width), height))
        if len(lines) < height:
            return _joined(lines)
    opening = list(_figures(result, width))
    closing = [
        *_costs(result, width, with_zeros=False),
        *_remarks(result, width, _SENTENCES_IN_BRIEF),
        "",
        *_verdict(result, width),
    ]
    contents = words.contents_of(result)
    plant = [each for each in contents.plant if isinstance(each, Table)] + contents.lists_of_work
    hint = _paragraph("Add --full for the whole report, or -o plan.html or -o plan.xlsx.", width)
    room = height - 2 - len(opening) - len(closing) - len(hint)
    for table in plant:
        shown = _beginning_of(table, width, room)
        if not shown:
            break
        opening += shown
        room -= len(shown)
    return _joined([*opening, "", *hint, *closing][1:])


def _screen() -> tuple[int, int]:
    size = shutil.get_terminal_size((100, _LOWEST))
    return max(_NARROWEST, size.columns), max(_LOWEST, size.lines)


def _joined(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _whole(result: Result, width: int) -> Iterator[str]:
    yield from _verdict(result, width)
    yield from _figures(result, width)
    yield from _costs(result, width, with_zeros=True)
    yield from _remarks(result, width, None)
    contents = words.contents_of(result)
    for table in (*contents.plant, *contents.lists_of_work, *contents.technical):
        if isinstance(table, Table):
            yield from ("", *_paragraph(words.title(table), width), *_paragraph(table.note, width))
            for name, grid in grids_of_lists(table) if table.per else [("", grid_of(table))]:
                yield from ["", *_paragraph(name, width)] if name else []
                yield from _lines(grid, width)


def _verdict(result: Result, width: int) -> Iterator[str]:
    headline, assurance = verdict(result)
    how = f", method {result.method}, {result.seconds:.1f} s" if result.method else ""
    yield from _paragraph(f"{headline} ({result.problem.name}{how})", width)
    yield from _paragraph(assurance, width)
    if result.overrides and result.method:
        yield from _paragraph(f"Changed from the input: {', '.join(words.changes(result))}", width)


def _figures(result: Result, width: int) -> list[str]:
    rows = [(words.capital(each.name), each.text, each.detail) for each in result.figures]
    return ["", *text_table(rows, width, right=[1])] if rows else []


def _costs(result: Result, width: int, *, with_zeros: bool) -> list[str]:
    if result.objective is None:
        return []
    amounts = {f"Total {words.objective_name(result)}": result.objective} | {
        f"  {words.heading(name)}": part
        for name, part in result.breakdown.items()
        if with_zeros or abs(part) > TOLERANCE
    }
    numbers = with_even_decimals(map(format_number, amounts.values()))
    return ["", *text_table(zip(amounts, numbers, strict=True), width, right=[1])]


def _remarks(result: Result, width: int, most: int | None) -> Iterator[str]:
    lists = {"Broken rules": result.violations, "Why": result.explanation, "Notes": result.notes}
    for title, sentences in lists.items():
        yield from ("", title) if sentences else ()
        for sentence in sentences[:most]:
            for number, line in enumerate(_paragraph(sentence, width - 2)):
                yield ("  " if number else "- ") + line
        if most is not None and len(sentences) > most:
            yield f"... and {len(sentences) - most:,} more."


def _beginning_of(table: Table, width: int, room: int) -> list[str]:
    """Give as many of a table's first rows and columns as fit in `room` lines, or nothing."""
    whole = grid_of(table)
    for count in range(min(_MOST_ROWS, len(whole.lines)), 0, -1):
        every = _lines(whole.corner(count, _MOST_COLUMNS), width)
        lines = list(takewhile(bool, every)) if whole.labels else every
        cuts = [f"{count} of {len(whole.lines):,} rows"] * (count < len(whole.lines))
        cuts += ["the first columns"] * (len(lines) < len(every))
        title = words.title(table) + f" ({', '.join(cuts)})" * bool(cuts)
        lines = ["", *_paragraph(title, width), *lines]
        if len(lines) <= room:
            return lines
        if count <= _FEWEST_ROWS:
            break
    return []


def _lines(grid: Grid, width: int) -> list[str]:
    columns = range(len(grid.headings))
    return text_table(
        zip(*map(grid.texts, columns), strict=True),
        width,
        headings=grid.headings,
        right=set(filter(grid.is_numeric, columns)),
        repeated=grid.labels,
    )


def _paragraph(text: str, width: int) -> Sequence[str]:
    return text_table([[text]], width) if text else []
