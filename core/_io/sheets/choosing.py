"""Which sheets hold which tables."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._tables.schema import TableSchema


def sheet_named(titles: Mapping[str, str], origin: str, title: str) -> str | None:
    """Return the sheet among the `titles` of a book that is named `title`, however spelt."""
    keys = {title_key(title), title_key(title[: limits.LONGEST_SHEET_NAME])}
    found = [name for name, own in titles.items() if title_key(own) in keys]
    if len(found) > 1:
        raise InputError(f"{origin}: {found[0]} and {found[1]} both hold {title}. Keep one.")
    return found[0] if found else None


def choose_sheets(
    titles: Mapping[str, str], origin: str, tables: Mapping[str, TableSchema], *, is_plan: bool
) -> dict[str, dict[str, str | None]]:
    """Return for each table its sheets, each with the column that its name gives, if any."""
    whole = {table: sheet_named(titles, origin, table) for table in tables}
    chosen: dict[str, dict[str, str | None]] = {}
    for name, table in tables.items():
        own = whole[name]
        sheets: dict[str, str | None] = {} if own is None else {own: None}
        # Beside a plan's table, `runs cost` is more likely one of the report's.
        for column in () if is_plan and sheets else _figures(table):
            for title in (f"{name} {column}", f"{name.removesuffix('s')} {column}"):
                sheet = sheet_named(titles, origin, title) or sheet_named(
                    titles, origin, f"{title}s"
                )
                if sheet is not None and sheet not in whole.values():
                    sheets.setdefault(sheet, column)
        if sheets:
            chosen[name] = sheets
    return chosen


def tables_by_title(
    titles: Collection[str], tables: Mapping[str, TableSchema]
) -> dict[str, dict[str, str | None]]:
    """Do as `choose_sheets` does for the keys of a mapping of tables."""
    return choose_sheets({title: title for title in titles}, "input", tables, is_plan=False)


def _figures(table: TableSchema) -> Iterator[str]:
    for name, column in table.row.columns.items():
        if table.row.keys and not column.declared.key:
            yield name


@lru_cache(maxsize=1024)
def title_key(title: str) -> str:
    """Return what the spellings of one sheet's name have in common."""
    return re.sub(r"[().,]", "", fold(title))
