"""Which sheets hold which tables."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.sheet import Book, Fit, Sheet
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.schema import TableSchema

_LIKENESS = 0.8


def sheet_named(book: Book, title: str) -> str | None:
    keys = {_key(title), _key(title[: limits.LONGEST_SHEET_NAME])}
    found = [name for name, own in book.titles.items() if _key(own) in keys]
    if len(found) > 1:
        raise InputError(f"{book.where(found[0])} and {found[1]} both hold {title}. Keep one.")
    return found[0] if found else None


def choose_sheets(
    book: Book, tables: Mapping[str, TableSchema], *, is_plan: bool
) -> dict[str, dict[str, str | None]]:
    """For each table its sheets, each with the column that its name gives, if any."""
    whole = {table: sheet_named(book, table) for table in tables}
    chosen: dict[str, dict[str, str | None]] = {}
    for name, table in tables.items():
        own = whole[name]
        sheets: dict[str, str | None] = {} if own is None else {own: None}
        # Beside a plan's table, `runs cost` is more likely one of the report's.
        for column in () if is_plan and sheets else _figures(table):
            for title in (f"{name} {column}", f"{name.removesuffix('s')} {column}"):
                sheet = sheet_named(book, title) or sheet_named(book, f"{title}s")
                if sheet is not None and sheet not in whole.values():
                    sheets.setdefault(sheet, column)
        if sheets:
            chosen[name] = sheets
    return chosen


def tables_by_title(
    titles: Collection[str], tables: Mapping[str, TableSchema]
) -> dict[str, dict[str, str | None]]:
    """Do as `choose_sheets` does for the keys of a mapping of tables."""
    book = Book("input", {t: t for t in titles}, _no_sheet, "input, table {}".format, False)
    return choose_sheets(book, tables, is_plan=False)


def _no_sheet(name: str, _: Fit) -> Sheet:
    raise KeyError(name)


def report_near_names(
    book: Book,
    tables: Mapping[str, TableSchema],
    found: Collection[str],
    used: Collection[str],
    findings: Findings,
) -> set[str]:
    """An optional table under a misspelt name would else be left out unnoticed.

    Gives the required tables that are reported as missing.
    """
    keys = {_key(name): table for name, table in tables.items()}
    missing = set()
    for name, title in book.titles.items():
        key = _key(title)
        close = [each for each in keys if each.removesuffix("s") in key]
        close = get_close_matches(key, keys, 1, _LIKENESS) or close
        if close and name not in used:
            table = keys[close[0]]
            if table.required and table.name not in found:
                missing.add(table.name)
                fault = f"the table {table.name} is missing. If this is it, name it so."
                findings.add(book.where(name), fault)
            else:
                fix = f"If it holds the table {table.name}, name it so."
                findings.warn(book.where(name), f"it is passed over. {fix}")
    return missing


def _figures(table: TableSchema) -> Iterator[str]:
    for name, column in table.row.columns.items():
        if table.row.keys and not column.declared.key:
            yield name


def _key(title: str) -> str:
    return re.sub(r"[().,]", "", fold(title))
