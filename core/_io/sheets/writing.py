"""Tables as a workbook or a CSV file, in which text is never a formula."""

import re
from collections.abc import Mapping, Sequence

from lotwright.core._contract.sections import Cell, Table
from lotwright.core._io.sheets.page import Page, cell_text, page_of, page_of_lists
from lotwright.core._io.sheets.sheet import Verbatim

LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
"""In a CSV file, such text gets an apostrophe in front, which reading takes off again."""

# A spreadsheet that splits at another separator ignores quotes in the middle of its own fields, so
# what follows such a separator in a text may begin a cell, and needs an apostrophe too.
_INNER_FORMULA = re.compile(r"""(?<=[;|\t\r\n])(?=['" ]*[=+\-@])""")
_INNER_GUARD = re.compile(r"""(?<=[;|\t\r\n])'(?=['" ]*[=+\-@])""")
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]')


def workbook_bytes(
    tables: Sequence[Table], *, editable: Mapping[str, Mapping[str, str]] | None = None
) -> bytes:
    """Return an .xlsx file with a sheet for each of `tables`, with widths and number formats.

    `editable` names the tables that a planner may change, with a note for each of their columns.
    These keep their headings even without rows. Each list of a table with `per` prints apart.
    """
    from lotwright.core._io.sheets.xlsx_writing import pages_as_workbook

    notes = editable or {}
    return pages_as_workbook(
        [
            page_of_lists(each)
            if each.per and each.name not in notes
            else page_of(each, notes.get(each.name))
            for each in tables
        ]
    )


def csv_bytes(table: Table, *, columns: Sequence[str] = ()) -> bytes:
    """Return `table` as a CSV file for spreadsheets. `columns` are written even without rows."""
    return page_as_csv(page_of(table, dict.fromkeys(columns, "")))


def page_as_csv(page: Page) -> bytes:
    """Give a page as a CSV file with commas."""
    headings = [[heading.text for heading in page.headings]] if page.headings else []
    lines = (",".join(map(_field, line)) or '""' for line in (*headings, *page.lines))
    text = "".join(f"{line}\r\n" for line in lines)
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def without_inner_guards(text: str) -> str:
    """Take off the apostrophes that writing puts inside a text, as in `A;'=1+1`."""
    return _INNER_GUARD.sub("", text)


def _field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return cell_text(cell)
    text = _INNER_FORMULA.sub("'", cell)
    if isinstance(cell, Verbatim) or LIKE_A_FORMULA.match(cell):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
