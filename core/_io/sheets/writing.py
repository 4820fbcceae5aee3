"""Tables as a workbook or a CSV file, in which text is never a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from lotwright.core._contract.sections import Cell, Table
from lotwright.core._io.sheets.page import Page, cell_text, page_of
from lotwright.core._io.sheets.sheet import Verbatim

LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
"""In a CSV file, such text gets an apostrophe in front, which reading takes off again."""


def workbook_bytes(
    tables: Sequence[Table], *, editable: Mapping[str, Mapping[str, str]] | None = None
) -> bytes:
    """An .xlsx file with a sheet for each table, with widths and number formats.

    `editable` names the tables that a planner may change, with a note for each of their columns.
    These keep their headings even without rows.
    """
    from lotwright.core._io.sheets.xlsx_writing import pages_as_workbook

    return pages_as_workbook([page_of(each, (editable or {}).get(each.name)) for each in tables])


def csv_bytes(table: Table, *, columns: Sequence[str] = ()) -> bytes:
    """A CSV file that spreadsheets open rightly. `columns` are written even without rows."""
    return page_as_csv(page_of(table, dict.fromkeys(columns, "")))


def page_as_csv(page: Page) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file)
    if page.headings:
        writer.writerow(_guarded(heading.text) for heading in page.headings)
    writer.writerows(map(_guarded, line) for line in page.lines)
    text = file.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _guarded(cell: Cell) -> str:
    if not isinstance(cell, str):
        return cell_text(cell)
    return f"'{cell}" if isinstance(cell, Verbatim) or LIKE_A_FORMULA.match(cell) else cell
