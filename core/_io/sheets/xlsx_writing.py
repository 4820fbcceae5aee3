"""Pages as an .xlsx file."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, time
from functools import cache, partial
from itertools import takewhile
from typing import Any, TypeAlias

from xlsxwriter import Workbook

from lotwright.core._contract.errors import InputError
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.page import Heading, Page, cell_text
from lotwright.core._io.sheets.sheet import Verbatim

_Styles: TypeAlias = Callable[..., Any]
"""From a cell format's properties to the workbook's one format that has them."""

_NARROWEST, _WIDEST = 9, 70
_LINES_MEASURED = 500
_LINE_HEIGHT, _TALLEST_ROW = 15, 409
# The widths of columns that a printed page holds, in type that is still easy to read.
_LETTERS_UPRIGHT_IN_SMALL_TYPE, _LETTERS_UPRIGHT, _LETTERS_SIDEWAYS = 100, 135, 220
_LINES_SIDEWAYS = 45
_MOST_DECIMALS = 6
_NOISE = 1e-6
_LONGEST_LIST = 255
_FIRST_SAFE_DATE = datetime(1900, 3, 1)
_TEXT = "@"
_DARK = "#1F3864"


class _Exact(float):
    """XlsxWriter writes 16 digits, and some numbers need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return cell_text(float(self))


def pages_as_workbook(pages: Sequence[Page]) -> bytes:
    """Give an .xlsx file with a sheet for each page."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        styles = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for page, name in zip(pages, _sheet_names(pages), strict=True):
            _refuse_oversized(page)
            _write_page(book.add_worksheet(name), page, styles)
    return file.getvalue()


def _sheet_names(pages: Iterable[Page]) -> Iterator[str]:
    taken = {"history"}  # Excel keeps this name for itself.
    for page in pages:
        wanted = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", page.name) or "table"
        name, count = wanted[: limits.LONGEST_SHEET_NAME], 0
        while name.lower() in taken:
            count += 1
            name = wanted[: limits.LONGEST_SHEET_NAME - count] + "_" * count
        taken.add(name.lower())
        yield name


def _refuse_oversized(page: Page) -> None:
    if len(page.lines) >= limits.SHEET_ROWS or len(page.headings) > limits.SHEET_COLUMNS:
        raise InputError(f"The table {page.name} is too large for a sheet. Write CSV or JSON.")
    if any(isinstance(c, str) and len(c) > limits.LONGEST_CELL for r in page.lines for c in r):
        raise InputError(f"A text in {page.name} is too long for a cell. Write CSV or JSON.")


def _write_page(sheet: Any, page: Page, styles: _Styles) -> None:
    if not page.headings:
        return
    columns = [_Column(page, at) for at in range(len(page.headings))]
    heights: dict[int, int] = {}
    for at, column in enumerate(columns):
        # Text that follows a column of numbers is set in, or the two would read as one.
        is_indented = column.is_text and at > 0 and not columns[at - 1].is_text
        _write_column(sheet, at, column, partial(styles, indent=int(is_indented)), heights)
    # LibreOffice, and Excel in its protected view, do not fit a row to its wrapped text.
    for row, lines in heights.items():
        sheet.set_row(row, min(_TALLEST_ROW, _LINE_HEIGHT * lines))
    for (line, at), choices in page.choices.items():
        _offer(sheet, choices, at, line + 1, line + 1)
    if page.editable:
        sheet.set_tab_color(_DARK)
    labels = _label_columns(columns)
    sheet.freeze_panes(1, labels)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    _set_up_printing(sheet, page, sum(column.width for column in columns), labels)


class _Column:
    """A column's cells, and how they are shown."""

    def __init__(self, page: Page, at: int) -> None:
        self.heading, self.cells = page.headings[at], [line[at] for line in page.lines]
        self.is_editable = page.editable
        self.has_text = any(isinstance(cell, str | bool) for cell in self.cells)
        self.is_text = self.has_text or self.heading.holds_names or bool(self.heading.choices)
        numbers = [c for c in self.cells if isinstance(c, int | float) and not isinstance(c, bool)]
        self.number_format = _number_format(numbers, page.editable)
        has_times = any(isinstance(cell, datetime) and cell.time() != time() for cell in self.cells)
        self.date_format = "yyyy-mm-dd hh:mm" if has_times else "yyyy-mm-dd"
        decimals = 2 if page.editable else len(self.number_format.partition(".")[2])
        largest = max(numbers, key=abs, default=0)
        sample = self.cells[:: 1 + len(self.cells) // _LINES_MEASURED]
        lengths = (
            len(self.date_format) if isinstance(cell, datetime) else _length(cell_text(cell))
            for cell in (self.heading.text, f"{largest:,.{decimals}f}", *sample)
            if not isinstance(cell, int | float)
        )
        self.width = min(_WIDEST, max(_NARROWEST, max(lengths) + 3))


def _label_columns(columns: Sequence[_Column]) -> int:
    """Count the columns at the left that stay in view: one, or a matrix's columns of names."""
    names = len(list(takewhile(lambda column: column.is_text, columns)))
    is_matrix = len(columns) > 8 and not any(column.is_text for column in columns[names:])
    return names if is_matrix and 0 < names <= 4 else 1


def _set_up_printing(sheet: Any, page: Page, width: int, labels: int) -> None:
    """Print on few pages: upright where that fits, and in smaller type where the table is wide."""
    title = (page.title or page.name)[:80].replace("&", "&&")
    sheet.set_header(f"&L&11 {title}&RPage &P of &N", {"margin": 0.3})
    sheet.set_margins(left=0.4, right=0.4, top=0.65, bottom=0.4)
    sheet.repeat_rows(0)
    sheet.set_h_pagebreaks([line + 1 for line in page.breaks])
    is_short = len(page.lines) < _LINES_SIDEWAYS
    if width > (_LETTERS_UPRIGHT_IN_SMALL_TYPE if is_short else _LETTERS_UPRIGHT):
        sheet.set_landscape()
    if width > _LETTERS_SIDEWAYS:
        sheet.set_print_scale(55)
        sheet.repeat_columns(0, labels - 1)
    elif width > _LETTERS_UPRIGHT_IN_SMALL_TYPE or is_short or page.breaks:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.set_print_scale(70)


def _write_column(
    sheet: Any, at: int, column: _Column, styles: _Styles, heights: dict[int, int]
) -> None:
    """Write a column, and note in `heights` how many lines each row with wrapped text needs."""
    heading, align = column.heading, "left" if column.is_text else "right"
    styles = cache(partial(styles, align=align) if column.is_text else styles)
    # What is typed into a column formatted as text stays text: 007 is not turned into 7.
    sheet.set_column(
        at, at, column.width, styles(num_format=_TEXT) if heading.holds_names else None
    )
    _write_heading(sheet, at, heading, styles, align)
    _offer(sheet, heading.choices, at, 1, limits.SHEET_ROWS - 1)
    for row, cell in enumerate(column.cells, start=1):
        if cell is None:
            continue
        if isinstance(cell, datetime) and _fits_a_cell(cell, column.is_editable):
            sheet.write_datetime(row, at, cell, styles(num_format=column.date_format))
        elif isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            shown = column.number_format
            if column.has_text:
                shown = _number_format([cell], column.is_editable)
            sheet.write_number(row, at, _Exact(cell), styles(num_format=shown))
        else:
            text = cell_text(cell)
            wraps = _length(text) >= column.width - 1 or "\n" in text
            if wraps:
                heights[row] = max(heights.get(row, 1), _lines_needed(text, column.width))
            style = styles(
                num_format=_TEXT if len(text) <= _LONGEST_LIST else "General",
                text_wrap=wraps,
                quote_prefix=isinstance(cell, Verbatim),
            )
            _write_text(sheet, row, at, text, style)


def _write_heading(sheet: Any, at: int, heading: Heading, styles: _Styles, align: str) -> None:
    fill, ink = (_DARK, "#FFFFFF") if heading.required else ("#DDE5F2", "#000000")
    style = styles(bold=True, bg_color=fill, font_color=ink, align=align, num_format=_TEXT)
    _write_text(sheet, 0, at, heading.text, style)
    if heading.note:
        lines = sum(1 + len(line) // 45 for line in heading.note.splitlines())
        sheet.write_comment(0, at, heading.note, {"width": 320, "height": 20 + 18 * lines})


def _write_text(sheet: Any, row: int, at: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup.
        sheet.write_rich_string(row, at, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, at, text, style)


def _offer(sheet: Any, choices: Sequence[str], at: int, first: int, last: int) -> None:
    listed = ",".join(choices)
    if choices and len(listed) <= _LONGEST_LIST and listed.count(",") < len(choices):
        sheet.data_validation(first, at, last, at, {"validate": "list", "source": list(choices)})


def _fits_a_cell(moment: datetime, must_read_back: bool) -> bool:
    is_too_fine = must_read_back and moment.microsecond
    return moment.tzinfo is None and moment >= _FIRST_SAFE_DATE and not is_too_fine


def _number_format(numbers: Sequence[float], editable: bool) -> str:
    """Give the fewest decimals that show the numbers, or three digits of the largest fraction."""
    if editable:
        return "General"
    fractions = [abs(n) for n in numbers if math.isfinite(n) and abs(n - round(n)) > _NOISE]
    if not fractions:
        return "#,##0"
    decimals = min(_MOST_DECIMALS, max(2, 2 - math.floor(math.log10(max(fractions)))))
    while decimals > 2 and all(abs(n - round(n, decimals - 1)) < _NOISE for n in fractions):
        decimals -= 1
    return "#,##0." + "0" * decimals


def _length(text: str) -> int:
    return len(text) if text.isascii() else len(text) + sum(letter >= "\u2e80" for letter in text)


def _lines_needed(text: str, width: int) -> int:
    letters = max(1, (width - 2) * len(text) // _length(text))
    return sum(len(textwrap.wrap(line, letters)) or 1 for line in text[:2000].split("\n"))
