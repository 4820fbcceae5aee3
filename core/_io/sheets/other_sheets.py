"""Sheets that are named after no table, and may hold one all the same."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches

from lotwright.core._contract.errors import InputError
from lotwright.core._io.sheets.choosing import title_key
from lotwright.core._io.sheets.layout.blocks import first_figure
from lotwright.core._io.sheets.layout.header import HeaderSearch
from lotwright.core._io.sheets.layout.headings import Header, fit_of
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Book
from lotwright.core._tables.schema import TableSchema
from lotwright.core._tables.vocabulary import meaning

_LIKENESS = 0.8
_MOST_SHEETS_OPENED = 50


def report_other_sheets(
    book: Book,
    tables: Mapping[str, TableSchema],
    filled: Collection[str],
    others: Collection[str],
    scope: Scope,
    *,
    by_name_alone: bool = False,
) -> set[str]:
    """Report each of the `others` that is named or headed like a table, as it is not read.

    `filled` are the tables that have a sheet. Returns the required ones reported as missing.
    """
    missing = set()
    absent_first = sorted(tables.values(), key=lambda table: table.name in filled)
    for count, name in enumerate(others):
        table, why = _named_like(book.titles[name], tables), ""
        if table is None and not by_name_alone and count < _MOST_SHEETS_OPENED:
            table = _headed_like(book, name, absent_first, filled, scope)
            why = f", though it has the headings of {table.name}" if table else ""
            words = meaning(book.titles[name])
            absent = (each for each in absent_first if each.name not in filled)
            table = table or next((each for each in absent if meaning(each.name) <= words), None)
        if table is None:
            continue
        if table.required and table.name not in filled:
            missing.add(table.name)
            fault = f"the table {table.name} is missing. If this is it, name it so."
            scope.findings.add(book.where(name), fault)
        else:
            fix = "name it so" if table.name not in filled else "move its rows there"
            scope.findings.warn(
                book.where(name),
                f"it is passed over{why}. If it holds the table {table.name}, {fix}.",
            )
    return missing


def _named_like(title: str, tables: Mapping[str, TableSchema]) -> TableSchema | None:
    keys, key = {title_key(name): table for name, table in tables.items()}, title_key(title)
    close = get_close_matches(key, keys, 1, _LIKENESS)
    close = close or [each for each in keys if each.removesuffix("s") in key]
    return keys[close[0]] if close else None


def _headed_like(
    book: Book, name: str, tables: Collection[TableSchema], filled: Collection[str], scope: Scope
) -> TableSchema | None:
    """Return the table whose headings the first rows of the sheet hold most of, if any."""
    try:
        sheet = book.peek(name, fit_of({c for table in tables for c in table.row.columns}))
    except InputError:
        return None
    best, most = None, 0
    for table in tables if sheet.rows else ():
        search = HeaderSearch(sheet, table, first_figure(table), scope)
        header = search.best()
        if header and search.is_whole(header) and header.row + 1 < len(sheet.rows):
            is_alone = table.name not in filled and len(table.row.columns) == len(header.texts) == 1
            count = len(header.declared) + bool(header.across)
            if count > most and (is_alone or _is_enough(header, table, search)):
                best, most = table, count
    return best


def _is_enough(header: Header, table: TableSchema, search: HeaderSearch) -> bool:
    if header.across is not None:
        return search.is_clear(header)
    required = {name for name, column in table.row.columns.items() if column.required}
    return len(header.declared) > 1 and required <= header.declared.keys()
