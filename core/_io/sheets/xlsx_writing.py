"""Pages as an .xlsx file."""

import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, time
from functools import cache
from typing import Any, TypeAlias

from xlsxwriter import Workbook

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.sections import Cell
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.page import Heading, Page, cell_text
from lotwright.core._io.sheets.sheet import Verbatim

_Styles: TypeAlias = Callable[..., Any]
"""From a cell format's properties to the workbook's one format that has them."""

_NARROWEST, _WIDEST = 9, 70
_LINES_MEASURED = 500
_MOST_DECIMALS = 6
_NOISE = 1e-9
_LONGEST_LIST = 255
_FIRST_SAFE_DATE = datetime(1900, 3, 1)
_TEXT = "@"
_DARK = "#1F3864"


class _Exact(float):
    """XlsxWriter writes 16 digits, and some numbers need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return cell_text(float(self))


def pages_as_workbook(pages: Sequence[Page]) -> bytes:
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
    for at in range(len(page.headings)):
        _write_column(sheet, page, at, styles)
    for (line, at), choices in page.choices.items():
        _offer(sheet, choices, at, line + 1, line + 1)
    if page.editable:
        sheet.set_tab_color(_DARK)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.set_header("&L&A&RPage &P of &N")
    if len(page.headings) <= 20:
        sheet.fit_to_pages(1, 0)
    else:
        sheet.repeat_columns(0)


def _write_column(sheet: Any, page: Page, at: int, styles: _Styles) -> None:
    heading, cells = page.headings[at], [line[at] for line in page.lines]
    numbers = [c for c in cells if isinstance(c, int | float) and not isinstance(c, bool)]
    has_text = any(isinstance(cell, str | bool) for cell in cells)
    is_text = has_text or heading.holds_names or bool(heading.choices)
    number_format = _number_format(numbers, page.editable)
    width = _width(heading, cells)
    # What is typed into a column formatted as text stays text: 007 is not turned into 7.
    sheet.set_column(at, at, width, styles(num_format=_TEXT) if heading.holds_names else None)
    _write_heading(sheet, at, heading, styles, "left" if is_text else "right")
    _offer(sheet, heading.choices, at, 1, limits.SHEET_ROWS - 1)
    aligned = {"align": "left"} if is_text else {}
    for row, cell in enumerate(cells, start=1):
        if cell is None:
            continue
        if isinstance(cell, datetime) and _fits_a_cell(cell):
            shown = "yyyy-mm-dd" if cell.time() == time() else "yyyy-mm-dd hh:mm"
            sheet.write_datetime(row, at, cell, styles(num_format=shown, **aligned))
        elif isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            shown = _number_format([cell], page.editable) if has_text else number_format
            sheet.write_number(row, at, _Exact(cell), styles(num_format=shown, **aligned))
        else:
            text = cell_text(cell)
            style = styles(
                num_format=_TEXT if len(text) <= _LONGEST_LIST else "General",
                text_wrap=len(text) >= width or "\n" in text,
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


def _fits_a_cell(moment: datetime) -> bool:
    return moment.tzinfo is None and moment >= _FIRST_SAFE_DATE and not moment.microsecond


def _number_format(numbers: Sequence[float], editable: bool) -> str:
    fractions = [abs(n) for n in numbers if math.isfinite(n) and abs(n - round(n)) > _NOISE]
    if editable:
        return "General"
    if not fractions:
        return "#,##0"
    decimals = min(_MOST_DECIMALS, max(2, 2 - math.floor(math.log10(max(fractions)))))
    return "#,##0." + "0" * decimals


def _width(heading: Heading, cells: Sequence[Cell]) -> int:
    def length(cell: Cell) -> int:
        if isinstance(cell, int | float):
            return len(f"{cell:,.2f}")
        text = cell_text(cell)
        return len(text) + sum(letter >= "\u2e80" for letter in text)

    sample = cells[:: 1 + len(cells) // _LINES_MEASURED]
    largest = max((c for c in cells if isinstance(c, int | float)), key=abs, default=0)
    longest = max(map(length, [heading.text, largest, *sample]))
    return min(_WIDEST, max(_NARROWEST, longest + 3))
