"""Accounting for the rows above a header, which are titles unless they could be data."""

import re
from collections.abc import Mapping

from lotwright.core._io.sheets.layout.axes import pair_of
from lotwright.core._io.sheets.layout.grid import Grid
from lotwright.core._io.sheets.layout.header import fits
from lotwright.core._io.sheets.layout.headings import (
    Header,
    bare_key,
    heading_key,
    text_of,
    texts_of,
)
from lotwright.core._io.sheets.periods import shape_of
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Sheet
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._io.sheets.words import hints_at_total, is_note
from lotwright.core._tables.cells import quote
from lotwright.core._tables.schema import TableSchema
from lotwright.core._tables.vocabulary import meaning, words_of

_DOUBTS = {
    r"\bin (thousands?|hundreds|millions?|dozens|tsd|tausend|'?1?[,. ]?000)"
    r"|\('?000s?\)|[x×] ?1,?000": ("speaks of a unit, but the numbers are read as they stand"),
    r"^(count|average|min|max|anzahl|mittelwert|nombre|moyenne) (of|von|de) ": (
        "shows that the pivot table holds no sums, but its numbers are read as they stand"
    ),
    r"\bcumul|\bkumul|\brunning total|\bytd\b": (
        "speaks of running totals, but each number is read as its period's own"
    ),
}
_TURNED = re.compile(
    r"from\W+(the |in )?(columns?|across|top)|columns?\W+(is |are )?from|rows?\W+(is |are )to\b"
    r"|rows? ?[:=] ?to\b",
    re.IGNORECASE,
)


def figure_in_titles(
    sheet: Sheet, header: Header, table: TableSchema, target: str, scope: Scope
) -> str:
    """Return the column that a matrix fills: `target`, unless its corner says `Sum of cost`."""
    figures = {heading_key(n): n for n, c in table.row.columns.items() if not c.declared.key}
    beside = {header.declared[name] for name in figures.values() if name in header.declared}
    for index in range(header.row, -1, -1):
        for at, text in texts_of(sheet.rows[index]).items():
            if index >= header.top and (at in beside or header.others.get(at) == text):
                continue
            if figures.get(bare_key(text), target) not in (target, *header.declared):
                return figures[bare_key(text)]
            words = meaning(text)
            named = [name for name in figures.values() if meaning(name) <= words]
            if named and target not in named and named[0] not in header.declared:
                scope.findings.warn(
                    sheet.place(index, at),
                    f"{quote(text)} speaks of {named[0]}, but the matrix is read as {target}. "
                    f"If it holds {named[0]}, name the sheet '{table.name} {named[0]}'.",
                )
                return target
    return target


def account_for_titles(grid: Grid) -> list[str]:
    """Report the rows above the header that could matter, and describe what is passed over."""
    sheet, header, findings = grid.sheet, grid.header, grid.scope.findings
    for index in range(header.top):
        texts = texts_of(sheet.rows[index])
        for at, text in texts.items():
            for pattern, doubt in _DOUBTS.items():
                if re.search(pattern, text[:300], re.IGNORECASE):
                    findings.warn(sheet.place(index, at), f"{quote(text)} {doubt}.")
            if header.across in pair_of(grid.table)[1:] and _TURNED.search(text[:300]):
                first, second = (key.name for key in pair_of(grid.table))
                findings.add(
                    sheet.place(index, at),
                    f"{quote(text)} turns the matrix round. Put {first} down the side and {second} "
                    f"across the top, or write '{first}' alone above the names across.",
                )
        _warn_of_label_above(grid, index, texts)
        if _could_be_data(grid, index):
            is_known = any(grid.is_known(at, text) for at, text in texts.items())
            (findings.add if is_known else findings.warn)(
                sheet.place(index),
                f"{quote(next(iter(texts.values())))} stands above the headings in row "
                f"{sheet.row_numbers[header.row]}, where nothing is read. If it is data, move it "
                "below them; if not, delete it.",
            )
    return [f"titles in {sheet.row_words(range(header.top))}"] if header.top else []


def _warn_of_label_above(grid: Grid, index: int, texts: Mapping[int, str]) -> None:
    """Warn of words such as `made from` right above the names that are read as `to`."""
    header, pair = grid.header, pair_of(grid.table)
    if header.across in pair[1:] and index == header.top - 1:
        over = {at: text for at, text in texts.items() if at > max(grid.labels)}
        for at, text in over.items() if len(over) == 1 else ():
            if {key.name for key in pair}.intersection(words_of(text)) == {pair[0].name}:
                grid.scope.findings.warn(
                    grid.sheet.place(index, at),
                    f"{quote(text)} stands above the names that are read as {pair[1].name}. "
                    f"If they are {pair[0].name}, write that word alone here.",
                )


def _could_be_data(grid: Grid, index: int) -> bool:
    row = grid.sheet.rows[index]
    cells = {at: row[at] for at in range(len(row)) if row[at] is not None}
    labels = [text_of(cells[at]) for at in grid.labels if at in cells]
    if not labels or any(is_note(text) or hints_at_total(text) for text in labels):
        return False
    if not all(fits(cells[at], c, grid.scope) for at, c in grid.labels.items() if at in cells):
        return False
    if any(is_figure(cells.get(at)) for at in grid.figures):
        return True
    # A name alone could be a title, unless it is built like those below.
    below = {shape_of(grid.label(line)) for line in range(min(len(grid), 20))}
    is_year = re.fullmatch(r"20\d\d", labels[0])
    return len(cells) == 1 and not is_year and shape_of(labels[0]) in below - {"word", "words"}
