"""Which declared column a heading stands for, or was probably meant to."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from lotwright.core._contract.names import fold
from lotwright.core._tables.cells import parse_extra, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import ColumnRows, RawTable
from lotwright.core._tables.schema import RowSchema

_LIKENESS_OF_A_MISSPELLING = 0.8
_SHORTEST_PART = 3
_MOST_COMPARED = 1000
_ROWS_SAMPLED = 100


def headings_of(rows: Iterable[Iterable[str]]) -> list[str]:
    if isinstance(rows, ColumnRows):
        return list(rows.columns) if rows else []
    shapes = dict.fromkeys(map(tuple, rows))
    return list(dict.fromkeys(heading for shape in shapes for heading in shape))


def match_headings(schema: RowSchema, headings: Sequence[str]) -> dict[str, str]:
    """The declared name for each heading, or else the heading itself."""
    known = {fold(name): name for name in schema.columns if name not in headings}
    return {h: known.pop(fold(str(h)), "") or _own_heading(h) for h in headings}


def _own_heading(heading: object) -> str:
    return str(parse_extra(heading)) if isinstance(heading, str) else quote(heading)


def misspelt_columns(schema: RowSchema, raw: RawTable) -> dict[str, str]:
    """For each undeclared heading that looks like a declared column, that column."""
    return _misspelt(schema, match_headings(schema, headings_of(raw.rows)))


def _misspelt(schema: RowSchema, names: Mapping[str, str]) -> dict[str, str]:
    known = {fold(name): name for name in schema.columns}
    absent = [key for key, name in known.items() if name not in names.values()]
    meant = {}
    for heading in [name for name in names.values() if name not in schema.columns][:_MOST_COMPARED]:
        key = fold(heading)[:100]
        close = get_close_matches(key, absent, 1, _LIKENESS_OF_A_MISSPELLING)
        close = close or get_close_matches(key, known, 1, _LIKENESS_OF_A_MISSPELLING)
        close = close or get_close_matches(key, [a for a in absent if _are_akin(key, a)], 1, 0)
        if close:
            meant[heading] = known[close[0]]
    return meant


def warn_of_unused_columns(schema: RowSchema, raw: RawTable, findings: Findings) -> None:
    """An optional column under another name would else take its default unnoticed."""
    names = match_headings(schema, headings_of(raw.rows))
    meant = _misspelt(schema, names)
    for heading, name in meant.items():
        words = f"the column {quote(heading)} is not used. Did you mean '{name}'?"
        findings.warn(raw.place(None, None), words)
    columns = schema.columns.values()
    figures = [c.name for c in columns if "number" in c.kind and not c.declared.key]
    if meant or not figures or any(name in figures for name in names.values()):
        return
    sample = raw.rows[:_ROWS_SAMPLED]
    for heading, name in list(names.items())[:_MOST_COMPARED]:
        cells = (row.get(heading) for row in sample)
        if name not in schema.columns and any(type(cell) in (int, float) for cell in cells):
            findings.warn(
                raw.place(None, None),
                f"the column {quote(name)} is not used, and the table has no other numbers. "
                f"If it gives {' or '.join(figures)}, name it so.",
            )
            return


def _are_akin(heading: str, column: str) -> bool:
    """Such as `price` for `unit_price`, `release date` for `release`, or `qty` for `quantity`."""
    short, long = sorted((heading, column), key=len)
    letters = iter(column)
    abbreviates = heading[:1] == column[:1] and all(letter in letters for letter in heading)
    return len(short) >= _SHORTEST_PART and (short in long or abbreviates)
