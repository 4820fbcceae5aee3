"""What the cells of one or more rows say, when they are read as a table's headings."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache

from attrs import frozen

from lotwright.core._contract.names import fold
from lotwright.core._io.sheets.sheet import Fit, Merged
from lotwright.core._io.sheets.values import name_of
from lotwright.core._tables.cells import CellError
from lotwright.core._tables.schema import ColumnSchema, TableSchema
from lotwright.core._tables.vocabulary import is_unit

UNIT = re.compile(r"[(\[][^(\[]*[)\]]$")
"""A unit at the end of a heading."""
_SUM_OF = re.compile(r"(sum|summe|somme|suma|soma|somma|som) (of|von|de|di|van|-) ", re.IGNORECASE)
"""How a pivot table names a column of sums."""


@frozen(kw_only=True)
class Header:
    """One way of reading some rows of a sheet as a table's headings."""

    top: int
    """The index of its first row in the sheet."""
    row: int
    """The index of its last row, under which the data begin."""
    texts: Mapping[int, str]
    """Every heading, by where it stands. One that cannot be read is empty."""
    declared: Mapping[str, int]
    """Where each declared column stands."""
    others: Mapping[int, str]
    """The other headings, by where they stand."""
    across: ColumnSchema | None = None
    """In a matrix, the key whose names the other headings are."""
    labels: Collection[int] = ()
    """The columns beside a matrix that hold only the label of its side, such as `From`."""
    fault: str = ""
    """Why it cannot be read, with the place and the cure."""


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """Return what the spellings of one heading have in common."""
    return fold(text[:200]).strip("*?:")


@lru_cache(maxsize=4096)
def bare_key(text: str) -> str:
    """Return the key of a heading without its unit, or a pivot table's `Sum of`."""
    text = text[:200]
    prefix = _SUM_OF.match(text)
    return heading_key(UNIT.sub("", text[prefix.end() :] if prefix else text))


def fit_of(names: Collection[str]) -> Fit:
    """Return a function that counts how many of `names` a row holds as headings."""
    keys = set(map(heading_key, names))
    return lambda row: len(keys & {bare_key(c) for c in row if isinstance(c, str)})


def text_of(cell: object) -> str:
    """Return a cell as a name, or nothing if it is blank or cannot be read."""
    try:
        return "" if cell is None else name_of(cell)
    except CellError:
        return ""


def texts_of(row: Sequence[object]) -> dict[int, str]:
    """Return the filled cells as text. A cell merged over several columns is only in the first."""
    texts = {at: text_of(cell) for at, cell in enumerate(row) if cell is not None}
    return {
        at: text
        for at, text in texts.items()
        if not (isinstance(row[at], Merged) and texts.get(at - 1) == text)
    }


def header_of(texts: Mapping[int, str], top: int, row: int, table: TableSchema) -> Header:
    """Return `texts` as the headings of a list."""
    others, declared = dict(texts), dict[str, int]()
    for spelling in (str, heading_key, bare_key):
        known = {spelling(name): name for name in table.row.columns if name not in declared}
        for at, text in list(others.items()):
            if name := known.pop(spelling(text), None):
                declared[name] = at
                del others[at]
    return Header(top=top, row=row, texts=texts, declared=declared, others=others)


def stacked_texts(
    rows: Sequence[Sequence[object]], table: TableSchema, is_name: Callable[[str], bool]
) -> dict[int, str] | None:
    """Return one heading for each column of several rows, or None if the last row is data.

    `Holding` over `cost` is one heading, and so is `Jan` under a `2027` that spans several columns.
    """
    columns = {heading_key(name): column for name, column in table.row.columns.items()}
    levels = [texts_of(row) for row in rows]
    texts, spanning = {}, [""] * (len(rows) - 1)
    for at in sorted({at for level in levels for at in level}):
        own = list(dict.fromkeys(level[at] for level in levels if at in level))
        spanning = [level.get(at, left) for level, left in zip(levels, spanning, strict=False)]
        parts = list(dict.fromkeys(filter(None, [*spanning, levels[-1].get(at)])))
        joins = [
            " ".join(each[::step])
            for each in (own, parts, parts[-2:])
            for step in (1, -1)
            if each[1:]
        ]
        options = [*joins, *reversed(own)]
        text = next((each for each in joins if heading_key(each) in columns), None)
        text = text or next((each for each in reversed(own) if bare_key(each) in columns), None)
        column = columns.get(bare_key(text or ""))
        if column and text in own[:-1] and column.declared.key:
            return None
        if column and text in own[:-1] and is_name(own[-1]):
            # Such as `quantity` above the periods.
            text = None
        elif column and text in own[:-1] and is_unit(own[-1]):
            text = f"{text} ({own[-1].strip('()[]')})"
        texts[at] = text or next(filter(is_name, options), own[-1])
    return texts
