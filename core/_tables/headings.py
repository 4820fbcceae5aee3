"""Which declared column a heading stands for, or was probably meant to."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from lotwright.core._contract.names import fold
from lotwright.core._tables.cells import parse_extra, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import ColumnRows, RawTable
from lotwright.core._tables.schema import RowSchema
from lotwright.core._tables.vocabulary import is_unit, meaning, names_units

_LIKENESS_OF_A_MISSPELLING = 0.8
_SHORTEST_PART = 3
_MOST_COMPARED = 1000
_ROWS_SAMPLED = 100
_MOST_WARNINGS = 10


def headings_of(rows: Iterable[Iterable[str]]) -> list[str]:
    """Return every heading that any row has, in the order of first appearance."""
    if isinstance(rows, ColumnRows):
        return list(rows.columns) if rows else []
    shapes = dict.fromkeys(map(tuple, rows))
    return list(dict.fromkeys(heading for shape in shapes for heading in shape))


def match_headings(schema: RowSchema, headings: Sequence[str]) -> dict[str, str]:
    """Return the declared name for each heading, or else the heading itself."""
    known = {fold(name): name for name in schema.columns if name not in headings}
    return {h: known.pop(fold(str(h)), "") or _own_heading(h) for h in headings}


def _own_heading(heading: object) -> str:
    return str(parse_extra(heading)) if isinstance(heading, str) else quote(heading)


def misspelt_columns(schema: RowSchema, raw: RawTable) -> dict[str, str]:
    """Return, for each undeclared heading that looks like a declared column, that column."""
    return _misspelt(schema, match_headings(schema, headings_of(raw.rows)))


def likely_column(heading: str, columns: Collection[str]) -> str | None:
    """Return the one of `columns` that `heading` misspells, shortens or says in other words."""
    key, known = fold(heading)[:100], {fold(name): name for name in columns}
    close = get_close_matches(key, known, 1, _LIKENESS_OF_A_MISSPELLING)
    close = close or get_close_matches(key, [each for each in known if _are_akin(key, each)], 1, 0)
    return known[close[0]] if close else None


def _synonymous_column(heading: str, columns: Collection[str]) -> str | None:
    """Return the column whose words mean the same as the heading's, or all but one of them."""
    words = meaning(heading)
    shared = {name: len(words & own) for name in columns if _overlap(words, own := meaning(name))}
    return max(shared, key=lambda name: (shared[name], meaning(name) == words), default=None)


def _overlap(words: frozenset[str], column: frozenset[str]) -> bool:
    return bool(words and column) and (
        (words <= column and len(column - words) < 2)
        or (column <= words and len(words - column) < 2)
    )


def _misspelt(
    schema: RowSchema,
    names: Mapping[str, str],
    blank: Collection[str] = (),
    *,
    synonyms: bool = True,
) -> dict[str, str]:
    """Do as `misspelt_columns` does. Synonyms may also stand for the `blank` declared columns."""
    known = {fold(name): name for name in schema.columns}
    absent = [name for name in schema.columns if name not in names.values()]
    meant = {}
    for heading in [name for name in names.values() if name not in schema.columns][:_MOST_COMPARED]:
        key = fold(heading)[:100]
        close = get_close_matches(key, map(fold, absent), 1, _LIKENESS_OF_A_MISSPELLING)
        close = close or get_close_matches(key, known, 1, _LIKENESS_OF_A_MISSPELLING)
        name = known[close[0]] if close else likely_column(heading, absent)
        if synonyms and not close:
            name = _synonymous_column(heading, [*absent, *blank]) or name
        if name is not None:
            meant[heading] = name
    return meant


def warn_of_unused_columns(
    schema: RowSchema,
    raw: RawTable,
    rows: Sequence[Mapping[str, object]],
    findings: Findings,
    *,
    is_plan: bool,
    from_sheet: bool,
) -> None:
    """Warn of a user's own column that may be meant for a declared one, or that gives units.

    `rows` are those of `raw`, parsed. A plan may hold any column of its result's.
    """
    names = match_headings(schema, headings_of(raw.rows))
    own = [name for name in names.values() if name not in schema.columns][:_MOST_COMPARED]
    if not own:
        return
    sample = {name: [row[name] for row in rows[:_ROWS_SAMPLED] if name in row] for name in own}
    units = [] if is_plan else [name for name in own if _gives_units(name, sample[name])]
    for name in units:
        findings.warn(
            raw.place(None, None),
            f"the column {quote(name)} gives units, and no unit is converted. Give all times in "
            "one unit, and all of an item's quantities in one.",
        )
    blank = [n for n in schema.columns if n in names.values() and not any(n in r for r in rows)]
    others = {heading: name for heading, name in names.items() if name not in units}
    meant = _misspelt(schema, others, blank, synonyms=not is_plan)
    for heading, name in meant.items():
        words = f"the column {quote(heading)} is not used. Did you mean '{name}'?"
        findings.warn(raw.place(None, None), words)
    figures = [n for n, c in schema.columns.items() if "number" in c.kind and not c.declared.key]
    absent = [name for name in figures if name not in names.values()]
    numeric = [n for n in own if n not in meant and {int, float} & set(map(type, sample[n]))]
    # Where rows keep their own columns, a rule may read them.
    are_lost = not (is_plan or schema.keeps_extra) and from_sheet
    for count, name in enumerate(numeric[:_MOST_WARNINGS]):
        alike = [] if is_plan else [each for each in absent if meaning(each) & meaning(name)]
        is_only_figure = absent == figures and not (meant or count)
        if alike or (absent and (are_lost or is_only_figure)):
            findings.warn(
                raw.place(None, None),
                f"the column {quote(name)} is not used. "
                f"If it gives {' or '.join(alike or absent)}, name it so.",
            )


def _gives_units(heading: str, cells: Sequence[object]) -> bool:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not texts or len(texts) < len(cells):
        return False
    are_units = all(map(is_unit, texts)) and any(len(text) > 1 for text in texts)
    return names_units(heading) or are_units


def _are_akin(heading: str, column: str) -> bool:
    """Say whether one holds or shortens the other, as `qty` shortens `quantity`."""
    short, long = sorted((heading, column), key=len)
    letters = iter(column)
    abbreviates = heading[:1] == column[:1] and all(letter in letters for letter in heading)
    return len(short) >= _SHORTEST_PART and (short in long or abbreviates)
