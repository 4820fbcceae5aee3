"""From the blocks of all sheets to whole tables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from lotwright.core._io.sheets.block import Block, Places
from lotwright.core._io.sheets.names import all_spelt_apart, spellings
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE, ColumnRows, RawTable

_MARKS = ".,;:"


def unify_spellings(blocks: Sequence[Block], findings: Findings) -> None:
    """Spell alike a name that no table defines, such as a machine's, wherever it stands.

    Two spellings stay two names where rows differ in nothing else.
    """
    holders = defaultdict(list)
    for block in blocks:
        for column in block.declared():
            if column.kind == "text" and not column.refers:
                holders[column.name].append(block)
    for name, holding in holders.items():
        counts = Counter(cell for block in holding for cell in block.columns[name])
        texts = [cell for cell in counts if isinstance(cell, str)]
        _warn_of_stray_marks(holding, name, texts, findings)
        if all_spelt_apart(texts):
            continue
        groups = spellings(sorted(texts, key=counts.__getitem__, reverse=True)).values()
        first: dict[object, str] = {other: group[0] for group in groups for other in group[1:]}
        for block in holding if first else ():
            distinct = _told_apart(block, name, first)
            first = {other: usual for other, usual in first.items() if usual not in distinct}
        for block in holding if first else ():
            _respell(block, name, first, findings)


def _warn_of_stray_marks(
    blocks: Sequence[Block], name: str, texts: Sequence[str], findings: Findings
) -> None:
    """`M1.` beside `M1` would else be a second machine unnoticed."""
    marked = [text for text in texts if text[-1] in _MARKS]
    known = set(texts if marked else ())
    odd: dict[object, str] = {t: t.rstrip(_MARKS) for t in marked if t.rstrip(_MARKS) in known}
    for block in blocks if odd else ():
        for line, cell in enumerate(block.columns[name]):
            if (plain := odd.pop(cell, None)) is not None:
                words = f"{quote(cell)} is read as another {name} than {quote(plain)}."
                findings.warn(
                    block.place(line, name), f"{words} If they are one, spell them alike."
                )


def _told_apart(block: Block, name: str, first: Mapping[object, str]) -> set[object]:
    keys = [key.name for key in block.table.row.keys if key.name in block.columns]
    if name not in keys:
        return set()
    others = [block.columns[key] for key in keys if key != name]
    seen: dict[tuple[object, ...], object] = {}
    return {
        first.get(cell, cell)
        for cell, *rest in zip(block.columns[name], *others, strict=True)
        if seen.setdefault((first.get(cell, cell), *rest), cell) != cell
    }


def _respell(block: Block, name: str, first: Mapping[object, str], findings: Findings) -> None:
    cells = block.columns[name]
    lines = {cell: line for line, cell in reversed(list(enumerate(cells))) if cell in first}
    for cell, line in lines.items():
        findings.warn(block.place(line, name), f"{quote(cell)} is read as {quote(first[cell])}.")
    block.columns[name] = [first.get(cell, cell) for cell in cells]


def joined(blocks: Sequence[Block]) -> RawTable:
    """Rows of different sheets become one where they share a key and give different cells."""
    if len(blocks) == 1:
        return RawTable(ColumnRows(blocks[0].columns), blocks[0].place)
    keys = [key.name for key in blocks[0].table.row.keys]
    rows: list[dict[str, object]] = []
    sources: list[tuple[Places, int]] = []
    later_sources: dict[tuple[int, str | None], tuple[Places, int]] = {}
    earlier: dict[tuple[object, ...], int] = {}
    for block in blocks:
        names, start, places = list(block.columns), len(rows), block.place
        for line, cells in enumerate(zip(*block.columns.values(), strict=True)):
            row = dict(zip(names, cells, strict=True))
            index = earlier.get(tuple(map(row.get, keys))) if earlier else None
            if index is not None:
                given = {n: cell for n, cell in row.items() if n not in keys and cell is not None}
                if all(rows[index].get(name) is None for name in given):
                    rows[index] |= given
                    later_sources |= {(index, name): (places, line) for name in given}
                    continue
            rows.append(row)
            sources.append((places, line))
        for index in range(start, len(rows) if block is not blocks[-1] else 0):
            key = tuple(map(rows[index].get, keys))
            if UNREADABLE not in key:
                earlier.setdefault(key, index)

    return RawTable(rows, partial(_place, sources, later_sources, blocks[0].place))


def _place(
    sources: Sequence[tuple[Places, int]],
    later_sources: Mapping[tuple[int, str | None], tuple[Places, int]],
    first: Places,
    row: int | None,
    column: str | None,
) -> str:
    if row is None:
        return first(None, column)
    places, line = later_sources.get((row, column), sources[row])
    return places(line, column)
