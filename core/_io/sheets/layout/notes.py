"""Telling rows of units, footnotes and rows that did not split into cells from data."""

import re
from collections.abc import Collection, Iterator
from datetime import datetime
from itertools import islice

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.layout.grid import Grid
from lotwright.core._io.sheets.layout.headings import text_of
from lotwright.core._io.sheets.periods import shape_of
from lotwright.core._io.sheets.sheet import Merged, texts_among
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._io.sheets.words import is_dash, is_error, is_no_name, is_note
from lotwright.core._tables.cells import quote
from lotwright.core._tables.vocabulary import is_unit, names_units

_ORNAMENT = re.compile(r"[-–—=_:+ ]+|\(.*\)|\[.*]")
_STRAY_SEPARATOR = re.compile("[;\t|]")
_ROWS_OF_UNITS = 2
_MOST_FOOTNOTES = 20
_MOST_CELLS_IN_A_NOTE = 3
_LINES_SAMPLED = 50


def rows_of_units(grid: Grid) -> Iterator[int]:
    """Yield the lines right under the header that give units or explain the headings."""
    for line in range(min(_ROWS_OF_UNITS, len(grid))):
        if not _gives_units(grid, line):
            return
        yield line


def _gives_units(grid: Grid, line: int) -> bool:
    filled = {at: c for at, c in grid.filled(line).items() if not isinstance(c, Merged)}
    labels = [text_of(cell) for at, cell in filled.items() if at in grid.labels]
    figures = [cell for at, cell in filled.items() if at in grid.figures]
    if any(grid.is_known(at, c) or c in grid.scope.names_in_use for at, c in filled.items()):
        return False
    if grid.header.across and not labels and figures:
        figures = ["a date" if isinstance(cell, datetime) else cell for cell in figures]
    words = [c for c in figures if isinstance(c, str) and not (is_dash(c) and labels)]
    if any(is_figure(c) or is_error(c) or is_no_name(c) for c in words if not is_dash(c)):
        return False
    if not all(isinstance(cell, str) for cell in figures):
        return False
    if not labels:
        return not all(map(is_dash, words)) or (bool(words) and grid.lacks_labels(line))
    if grid.lacks_labels(line) and all(isinstance(c, str) and is_unit(c) for c in filled.values()):
        return True
    if grid.scope.exact_names:
        return False
    if all(_ORNAMENT.fullmatch(text) or names_units(text) for text in labels):
        is_alone = line + 1 < len(grid) and not _ORNAMENT.fullmatch(grid.label(line + 1))
        return is_alone and (bool(words) or not names_units(labels[0]))
    if words:
        return len(words) > 1 or is_unit(words[0])
    # In a table of names alone, such as `week` above 1, 2 and 3.
    follows = grid.label(line + 1) if line + 1 < len(grid) else ""
    return len(filled) == 1 and len(labels[0]) > 2 and is_unit(labels[0]) and follows.isdigit()


def lone_lines(grid: Grid) -> list[int]:
    """Return the lines that fill at most one cell, or the cells that one is merged over."""
    if grid.width == 1:
        return list(range(len(grid)))
    second = min((at for at in grid.labels if at), default=1)
    if not any(cell is None or isinstance(cell, Merged) for cell in grid.distinct(second)):
        # Only a cell in that very column can then be alone.
        others = (at for at in range(grid.width) if at != second)
        if not all(None in grid.columns[at] for at in others):
            return []
    return [
        line
        for line, cells in enumerate(grid.lines)
        if cells.count(None) >= grid.width - 1
        or (isinstance(cells[second], Merged) and len(grid.filled(line)) <= 1)
    ]


def unsplit_rows(grid: Grid, lone: Collection[int]) -> Iterator[int]:
    """Yield the lines in which one cell holds what belongs in several."""
    suspects = set(lone)
    for at in grid.labels:
        texts = texts_among(grid.distinct(at))
        if _STRAY_SEPARATOR.search("".join(texts)):
            odd = set(filter(_STRAY_SEPARATOR.search, texts))
            if 2 * len(odd) <= len(texts):
                suspects.update(n for n, cell in enumerate(grid.columns[at]) if cell in odd)
    for line in sorted(suspects):
        for at, cell in grid.filled(line).items():
            if isinstance(cell, str) and _is_unsplit(grid, at, cell, line in lone):
                yield line
                break


def _is_unsplit(grid: Grid, at: int, text: str, is_alone: bool) -> bool:
    if grid.is_known(at, text) or text in grid.scope.names_in_use:
        return False
    if grid.scope.exact_names and not grid.is_unknown(at, text):
        return False
    for separator in ("\t", ";", "|", *((",", " ") if is_alone else ())):
        first, *rest = (piece.strip(' "') for piece in text.split(separator.strip(" ") or None))
        if not rest or (not is_alone and at not in grid.labels):
            continue
        numbers = sum(map(is_figure, rest))
        is_named = grid.is_known(at, first)
        if separator == " " or f"{separator} " in text:
            # Prose has these too, so nearly all the pieces must be figures.
            enough = 1 if is_named else 2
            if grid.width > 1 and numbers >= max(enough, len(rest) - len(grid.labels) + 1):
                return not is_note(text)
            if separator != " " and len(rest) + 1 == grid.width and numbers and not is_note(text):
                return not is_figure(text)
        elif grid.width == 1:
            return len(rest) > 1 or separator != ","
        elif is_named or numbers or len(rest) + 1 == grid.width:
            return not is_figure(text) and not is_note(text)
    return False


def notes(grid: Grid, lone: Collection[int], others: Collection[int]) -> Iterator[int]:
    """Yield the footnotes and subheadings, apart from the `others` that are already no data."""
    first = islice((n for n in range(len(grid)) if n not in others), 2)
    names_read_like_notes = len(lone) == len(grid) > 1 and all(
        is_note(grid.label(n)) for n in first
    )
    found = {n for n in lone if n not in others and _is_a_note(grid, n, names_read_like_notes)}
    last = [n for n in range(max(0, len(grid) - _MOST_FOOTNOTES), len(grid)) if n not in others]
    start = None
    for line in reversed(last[1:] if len(grid) <= _MOST_FOOTNOTES else last):
        if line not in found and not _may_be_a_footnote(grid, line):
            break
        if line in found or _begins_footnotes(grid, line, others, names_read_like_notes):
            start = line
    if start is not None:
        found.update(line for line in last if line >= start)
    _warn_of_last_name(grid, [line for line in last if line not in found])
    yield from sorted(found)


def _is_a_note(grid: Grid, line: int, names_read_like_notes: bool) -> bool:
    """Say whether a line of one cell is a note, wherever it stands."""
    at, cell = next(iter(grid.filled(line).items()), (-1, None))
    text = text_of(cell)
    if not text or grid.is_known(at, cell) or text in grid.scope.names_in_use:
        return False
    if at in grid.figures:
        return not is_figure(cell) and grid.lacks_labels(line)
    if grid.is_unknown(at, cell):
        return bool(grid.header.across) or grid.lacks_labels(line) or is_note(text)
    is_odd = not fold_item(text) or (is_note(text) and not names_read_like_notes)
    return is_odd and not grid.scope.exact_names


def _may_be_a_footnote(grid: Grid, line: int) -> bool:
    filled, text = grid.filled(line), grid.label(line)
    if len(filled) > _MOST_CELLS_IN_A_NOTE or not text or is_error(text):
        return False
    if text in grid.scope.names_in_use:
        return False
    if any(grid.is_known(at, cell) for at, cell in filled.items()):
        return False
    if grid.scope.exact_names and not any(grid.is_unknown(*each) for each in filled.items()):
        return False
    has_date = any(isinstance(cell, datetime) for cell in filled.values())
    return not grid.has_figures(line) or text.endswith(":") or (has_date and len(filled) == 2)


def _begins_footnotes(
    grid: Grid, line: int, others: Collection[int], names_read_like_notes: bool
) -> bool:
    text = grid.label(line)
    if is_note(text) and not names_read_like_notes:
        return True
    above = [n for n in range(max(0, line - _LINES_SAMPLED), line) if n not in others]
    if grid.follows_a_gap(line) and not all(map(grid.follows_a_gap, above[1:] or [0])):
        shapes = {shape_of(grid.label(n)) for n in above}
        return shape_of(text) not in shapes or shape_of(text) == "words" or grid.lacks_labels(line)
    if grid.table.declared.at_least_one and len(grid.filled(line)) == 1 and above[1:]:
        # Among periods that are all numbered or dated, words are a note.
        shapes = {shape_of(grid.label(n)) for n in above}
        is_wordy = shape_of(text) not in shapes and (" " in text or shape_of(text) == "word")
        if is_wordy and len(shapes) == 1 and shapes.isdisjoint({"word", "words"}):
            return True
    is_prose = len(text.split()) > 2 and len(grid.filled(line)) == 1
    return is_prose and all(len(grid.label(n).split()) < len(text.split()) - 1 for n in above)


def _warn_of_last_name(grid: Grid, lines: list[int]) -> None:
    """Warn where the last line is a name alone after an empty row, as a short footnote is."""
    if len(lines) < 2 or grid.scope.exact_names or len(filled := grid.filled(lines[-1])) != 1:
        return
    ((at, cell),) = filled.items()
    column, text = grid.labels.get(at), text_of(cell)
    if column is None or column.refers or text in grid.scope.names_in_use:
        return
    if grid.follows_a_gap(lines[-1]) and not (lines[2:] and grid.follows_a_gap(lines[-2])):
        grid.scope.findings.warn(
            grid.place(lines[-1]),
            f"{quote(cell)} stands apart, but is read as a {column.name}. If it is a note, move it "
            "above the headings.",
        )
