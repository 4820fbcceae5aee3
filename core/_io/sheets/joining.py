"""From the blocks of all sheets to whole tables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain

from lotwright.core._io.sheets.block import Block, Places
from lotwright.core._io.sheets.names import all_spelt_apart, spellings
from lotwright.core._io.sheets.sheet import texts_among
from lotwright.core._io.sheets.twins import near_twins
from lotwright.core._io.sheets.words import is_no_name
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import UNREADABLE, ColumnRows, RawTable


def unify_spellings(blocks: Sequence[Block], findings: Findings) -> None:
    """Spell alike a name that no table defines, such as a machine's, wherever it stands.

    Two spellings stay two names where rows differ in nothing else.
    """
    holders = defaultdict(list)
    for block in blocks:
        for column in block.declared():
            if column.kind == "text" and not (column.refers and column.declared.strict):
                holders[column.name].append(block)
    for name, holding in holders.items():
        counts = Counter(chain.from_iterable(block.columns[name] for block in holding))
        texts = texts_among(counts)
        if not all_spelt_apart(texts):
            groups = spellings(sorted(texts, key=counts.__getitem__, reverse=True)).values()
            first: dict[object, str] = {other: group[0] for group in groups for other in group[1:]}
            for block in holding:
                distinct = _told_apart(block, name, first)
                first = {other: usual for other, usual in first.items() if usual not in distinct}
            for block in holding if first else ():
                _respell(block, name, first, findings)
        _warn_of_odd_names(holding, name, findings)


def _warn_of_odd_names(blocks: Sequence[Block], name: str, findings: Findings) -> None:
    """Warn of near twins, such as `CNC 1` beside `CNC-1`, and of words that stand for no name."""
    defining = [b for b in blocks if [k.name for k in b.table.row.keys if k.required] == [name]]
    defining = [b for b in defining if len(blocks) == 1 or not b.table.row.override]
    using = [block for block in blocks if block not in defining]
    if not using:
        return
    counts = Counter(chain.from_iterable(block.columns[name] for block in using))
    defined = dict.fromkeys(cell for block in defining for cell in block.columns[name])
    ranked = dict.fromkeys([*defined, *(cell for cell, _ in counts.most_common())])
    texts = [cell for cell in ranked if isinstance(cell, str)]
    doubts: dict[object, str] = {
        text: f"is read as another {name} than {quote(twin)}. If they are one, spell them alike."
        for text, twin in near_twins(texts)
        if text not in defined
    }
    # A formula that looks up a blank gives 0.
    zero = ["0"] if [*filter(str.isdigit, texts)] == ["0"] and texts[1:] else []
    for text in (*filter(is_no_name, texts), *zero):
        doubts[text] = f"is read as the name of a {name}. If it stands for none, clear the cell."
    for block in blocks if doubts else ():
        for line, cell in enumerate(block.columns[name]):
            if (doubt := doubts.pop(cell, None)) is not None:
                findings.warn(block.place(line, name), f"{quote(cell)} {doubt}")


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
    """Return one table, in which rows of different sheets merge if they share only their key."""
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
