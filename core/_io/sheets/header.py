"""Finding a table's header among the titles above it, and what each heading stands for."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches

from attrs import evolve, frozen

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.names import notation_of
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Fault, Fit, Merged, Sheet, column_letters
from lotwright.core._io.sheets.values import name_of
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.schema import ColumnSchema, TableSchema

_UNIT = re.compile(r"[(\[][^(\[]*[)\]]$")
_CORNER = re.compile(r"[\\/]")


@frozen(kw_only=True)
class Header:
    row: int
    """Its index in the sheet's rows."""
    declared: Mapping[str, int]
    """Where each declared column stands."""
    others: Mapping[int, str]
    """The other headings, by where they stand."""
    across: ColumnSchema | None = None
    """In a matrix, the key whose names the other headings are."""


def heading_key(text: str) -> str:
    return fold(text[:200]).strip("*?:")


def fit_of(names: Collection[str]) -> Fit:
    keys = set(map(heading_key, names))
    return lambda row: len(keys & {heading_key(c) for c in row if isinstance(c, str)})


def find_header(sheet: Sheet, table: TableSchema, target: str | None, scope: Scope) -> Header:
    """`target` is the column that the table would fill as a matrix."""
    rows = sheet.rows[: limits.ROWS_ABOVE_HEADER]
    fits = list(map(fit_of(table.row.columns), rows))
    best = [index for index, fit in enumerate(fits) if fit == max(fits) > 0]
    headers = [_header(sheet, index, table) for index in best]
    headers = [evolve(each, across=_across(each, table, target, scope)) for each in headers]
    keys = {key.name for key in table.row.keys if key.required}
    whole = [each for each in headers if each.across or keys <= each.declared.keys()]
    if whole:
        # A title such as `Period` stands alone in its row.
        wider = [each for each in whole if len(each.declared) + len(each.others) > 1]
        return _checked((wider or whole)[0], sheet, scope)
    for index in range(len(rows) if target and max(fits) < 2 else 0):
        if header := _matrix_with_odd_corner(sheet, index, table, scope):
            return _checked(header, sheet, scope)
    if headers:
        return _checked(headers[0], sheet, scope)
    found = ", ".join(map(quote, list(_texts(rows[0]).values())[:6]))
    raise InputError(
        f"{sheet.where}: no row holds the headings of {table.name}; the first has {found}. "
        f"Put a row with {', '.join(table.row.columns)} above the data."
    )


def _texts(row: Sequence[object]) -> dict[int, str]:
    texts = {}
    for at, cell in enumerate(row):
        if cell is not None:
            try:
                texts[at] = name_of(cell)
            except CellError:
                texts[at] = ""
    return texts


def _header(sheet: Sheet, index: int, table: TableSchema) -> Header:
    row = sheet.rows[index]
    others = _texts(row)
    # A heading that is merged over several columns heads only the first.
    others = {
        at: text
        for at, text in others.items()
        if not (isinstance(row[at], Merged) and others.get(at - 1) == text)
    }
    declared: dict[str, int] = {}
    for spelling in (str, heading_key, lambda text: heading_key(_UNIT.sub("", text))):
        known = {spelling(name): name for name in table.row.columns if name not in declared}
        for at, text in list(others.items()):
            if name := known.pop(spelling(text), None):
                declared[name] = at
                del others[at]
    return Header(row=index, declared=declared, others=others)


def _checked(header: Header, sheet: Sheet, scope: Scope) -> Header:
    """Report headings that cannot be read or that repeat one, and say where a unit is ignored."""
    row = sheet.rows[header.row]
    texts = _texts(row)
    given = {name: heading_key(texts.get(at, name)) for name, at in header.declared.items()}
    with_unit = {heading_key(name): name for name in given if _UNIT.search(given[name])}
    repeated = {key: name for name, key in given.items()}
    for at, text in header.others.items():
        name = repeated.get(heading_key(text)) or with_unit.get(heading_key(_UNIT.sub("", text)))
        if name is not None and not scope.exact_names:
            raise InputError(
                f"{sheet.place(header.row, at)}: {quote(text)} is a second column {name}, after "
                f"column {column_letters(header.declared[name])}. Delete or rename one."
            )
        if not text:
            cell = row[at]
            fault = cell.text if isinstance(cell, Fault) else "this is no heading. Type it again."
            raise InputError(f"{sheet.place(header.row, at)}: {fault}")
    for name in with_unit.values():
        at = header.declared[name]
        scope.findings.warn(
            sheet.place(header.row, at),
            f"{quote(texts[at])} is read as {name}. No unit is converted.",
        )
    return header


def _across(
    header: Header, table: TableSchema, target: str | None, scope: Scope
) -> ColumnSchema | None:
    missing = [key for key in table.row.keys if key.name not in header.declared]
    if target is None or not header.others or len(missing) == len(table.row.keys):
        return None
    required = [key for key in missing if key.required]
    for key in (required or missing) if len(required) < 2 else ():
        if table.declared.all_pairs and key is table.row.keys[0]:
            continue
        if _count_names(header.others.values(), key, scope):
            return key
        misspelt = get_close_matches(key.name, map(heading_key, header.others.values()), 1)
        if key.required and target not in header.declared and not misspelt:
            # Two strange headings are more likely the key and the figure under other names.
            names = scope.names(key)
            if names is None or len(header.others) != 2:
                return key
    return None


def _matrix_with_odd_corner(
    sheet: Sheet, index: int, table: TableSchema, scope: Scope
) -> Header | None:
    """A matrix whose top left cell is blank, or reads `from \\ to` or the like."""
    keys = table.row.keys
    if len(keys) != 2 or index + 1 == len(sheet.rows):
        return None
    side = min(min(_texts(row)) for row in sheet.rows[index : index + 2])
    others = _texts(sheet.rows[index])
    corner = others.pop(side, "")
    ways = [keys[:2]] if table.declared.all_pairs else [keys[:2], keys[1::-1]]
    named = heading_key(_CORNER.split(corner)[0])
    if any(named == heading_key(key.name) for key in keys):
        ways = [way for way in ways if heading_key(way[0].name) == named]
    elif any(_count_names([corner], key, scope) for key in keys):
        return None
    ways = [way for way in ways if 2 * _count_names(others.values(), way[1], scope) > len(others)]
    if len(ways) > 1:
        raise InputError(
            f"{sheet.place(index, side)}: the matrix could have a row for each {keys[0].name} or "
            f"for each {keys[1].name}. Write which in this cell."
        )
    if not ways:
        return None
    return Header(row=index, declared={ways[0][0].name: side}, others=others, across=ways[0][1])


def _count_names(texts: Collection[str], key: ColumnSchema, scope: Scope) -> int:
    names, notation = scope.names(key), notation_of(texts, scope.stated)
    return sum(bool(names.matches(text, notation)) for text in texts) if names else 0
