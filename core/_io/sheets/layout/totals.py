"""Telling the rows that only sum up others from data, whatever column their label is in."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import takewhile
from math import isclose

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.layout.grid import Grid
from lotwright.core._io.sheets.layout.headings import text_of
from lotwright.core._io.sheets.numbers import COMMA, POINT, number_readings
from lotwright.core._io.sheets.sheet import Fault, Merged, Padded, texts_among
from lotwright.core._io.sheets.words import is_total, total_labels
from lotwright.core._tables.cells import quote

_ROUNDING = 1e-3
_MOST_UNKNOWN_NAMES = 200
_MARKS = (POINT, COMMA)
_MOST_LINES_ADDED_UP = 1_000_000


def figure(cell: object, mark: str) -> float:
    """Return a cell's number under a decimal mark, or 0 if it has none."""
    if isinstance(cell, str):
        return number_readings(cell).get(mark, 0)
    if isinstance(cell, Padded):
        return cell.number
    return float(cell) if isinstance(cell, int | float) else 0


def adds_up(total: object, parts: Sequence[object]) -> bool:
    """Say whether the cell is the sum of the others, and not zero, under either decimal mark."""
    return any(
        (whole := figure(total, mark)) != 0
        and isclose(whole, sum(figure(part, mark) for part in parts), rel_tol=_ROUNDING)
        for mark in _MARKS
    )


class Totals:
    """Finds the totals among the lines of `grid`, of which `others` are known to be no data."""

    def __init__(self, grid: Grid, others: Collection[int]) -> None:
        self._grid = grid
        self._no_parts = {*others}
        self._groups: dict[tuple[int, ...], dict[tuple[object, ...], list[int]]] = {}
        self._lines_added_up = 0

    def labelled(self) -> Iterator[tuple[int, str]]:
        """Yield each total that has a label such as `Hinge Total`, with that label."""
        grid, has_warned = self._grid, False
        labelled = self._labelled_lines(self._no_parts)
        self._no_parts.update(labelled)
        found = {
            line: next((t for at, t in labels.items() if self._is_total(line, at, labels)), None)
            for line, labels in labelled.items()
        }
        # A customer whose name holds `Total` may match the line above by chance, but not mostly.
        as_total = Counter(found.values())
        as_name = Counter(
            t for line, ts in labelled.items() if not found[line] for t in ts.values()
        )
        for line, labels in labelled.items():
            label = found[line]
            if label and (as_total[label] >= as_name[label] or grid.lacks_labels(line)):
                yield line, label
                continue
            self._no_parts.discard(line)
            for at, text in labels.items():
                counts = at in grid.declared or grid.table.declared.adds_up
                is_likely = is_total(text) or self._names_its_parts(line, at)
                is_doubtful = is_likely and counts and not grid.is_known(at, text)
                if is_doubtful and not has_warned and not grid.scope.exact_names:
                    has_warned = True
                    grid.scope.findings.warn(
                        grid.place(line, at),
                        f"{quote(text)} is read as a name, as its figures are not the sums of "
                        "other rows. If it is a total, delete the row.",
                    )

    def unlabelled(self, lines: Iterable[int]) -> Iterator[int]:
        """Yield those of `lines`, which lack a key, whose figures are the sums of other lines."""
        grid, lines = self._grid, list(lines)
        self._no_parts.update(lines)
        for line in lines:
            has_key = any(grid.lines[line][at] is not None for at in grid.labels)
            if self._parts(line, (), share=1) > (0 if has_key else 1):
                yield line

    def under_unknown_names(self) -> Iterator[int]:
        """Yield the lines such as `Q1`, whose name no table defines and whose figures are sums."""
        grid = self._grid
        for at in grid.labels if len(grid.figures) > 1 else ():
            unknown = {c for c in grid.distinct(at) if c is not None and grid.is_unknown(at, c)}
            lines = [n for n, cell in enumerate(grid.columns[at]) if cell in unknown]
            lines = [line for line in lines if line not in self._no_parts]
            self._no_parts.update(lines)
            self._groups.clear()
            for line in lines[:_MOST_UNKNOWN_NAMES]:
                if len(self._given(line)) > 1 and self._parts(line, [at], share=1) > 1:
                    yield line

    def under_any_label(self) -> Iterator[int]:
        """Yield the subtotals that a user's own column labels in unknown words, or leaves blank.

        Such a label stands, for every key that has it, on the sum of the key's other lines.
        """
        grid = self._grid
        own = [at for at in grid.header.others if at not in grid.figures]
        if not (grid.table.declared.adds_up and own and grid.labels) or grid.scope.exact_names:
            return
        groups = [g for g in self._grouped(tuple(grid.labels)).values() if len(g) > 1]
        sample = next((group for group in groups if len(group) > 2), [])
        for at, line in ((at, line) for at in own for line in sample[:1] + sample[-1:]):
            cells = grid.columns[at]
            totals = {n: group for group in groups for n in group if cells[n] == cells[line]}
            if all(self._sums(n, [p for p in g if p != n], 1) for n, g in totals.items()):
                sums = [grid.lines[n] for n, group in totals.items() if len(group) > 2]
                different = {tuple(each[a] for a in grid.figures) for each in sums}
                if len(different) > 1 or cells[line] is None:
                    yield from totals
                    return

    def _labelled_lines(self, others: Collection[int]) -> dict[int, dict[int, str]]:
        grid = self._grid
        found: dict[int, dict[int, str]] = defaultdict(dict)
        for at in range(grid.width):
            if at in grid.figures:
                # A label stands among the numbers only where the line has no other.
                first = next(iter(grid.labels), at)
                if None not in grid.distinct(first):
                    continue
            cells = grid.distinct(at)
            labels: set[object] = {*total_labels(texts_among(cells))}
            if labels:
                labels |= {c for c in cells if isinstance(c, Merged) and c.value in labels}
            for line, cell in enumerate(grid.columns[at]) if labels else ():
                if cell in labels and line not in others and at in grid.filled(line):
                    found[line][at] = text_of(cell)
        return dict(sorted(found.items()))

    def _is_total(self, line: int, at: int, labels: Collection[int]) -> bool:
        grid = self._grid
        text, column = text_of(grid.lines[line][at]), grid.declared.get(at)
        is_plain, lacks_labels = is_total(text), grid.lacks_labels(line)
        if column is not None and column.kind != "text":
            return column.declared.key or lacks_labels
        if text in grid.scope.names_in_use:
            return False
        if grid.is_unknown(at, text):
            if is_plain or lacks_labels or not (grid.figures and grid.has_figures(line)):
                return is_plain or lacks_labels or bool(grid.figures)
            return self._parts(line, labels, share=1) > (
                0 if self._names_its_parts(line, at) else 1
            )
        if lacks_labels and (is_plain or not grid.is_known(at, text)):
            return is_plain or column is not None or self._parts(line, labels, share=0.5) > 0
        if grid.scope.exact_names or (grid.is_known(at, text) and not is_plain):
            return False
        if column is None:
            return self._parts(line, labels, share=1) > 0
        is_defined_here = not grid.is_known(at, text)
        filled = grid.filled(line)
        lacks_figures = any(c.required for a, c in grid.declared.items() if a not in filled)
        if is_defined_here and (
            len(filled) == 1 or (lacks_figures and not grid.table.row.override)
        ):
            return True
        parts = self._parts(line, labels, share=0.5 if is_plain else 1)
        is_likely = is_defined_here and (is_plain or self._names_its_parts(line, at))
        return parts > (0 if is_likely else 1)

    def _names_its_parts(self, line: int, at: int) -> bool:
        """Say whether a label such as `Hinge Total` holds the name in the line above or below."""
        cells = self._grid.columns[at]
        near = (
            fold_item(text_of(cell))
            for cell in (*cells[max(0, line - 1) : line], *cells[line + 1 : line + 2])
        )
        label = fold_item(text_of(cells[line]))
        return any(name and name != label and name in label for name in near)

    def _parts(self, line: int, labels: Collection[int], *, share: float) -> int:
        """Return how many lines this one sums up, in at least that `share` of its figures.

        Its parts have the keys that it has: all such lines, or those next to it up to a total.
        """
        grid = self._grid
        filled = grid.filled(line)
        if labels and any(isinstance(c, Fault) and c.unsaved for c in filled.values()):
            return len(grid)
        keys = [at for at in grid.labels if at in filled and at not in labels]
        if line == len(grid) - 1:
            # Periods and steps that are numbers get summed along with the rest.
            keys = [
                at for at in keys if line < 2 or not adds_up(filled[at], grid.columns[at][:line])
            ]
        key = tuple(grid.columns[at][line] for at in keys)

        def is_part(other: int) -> bool:
            cells = tuple(grid.columns[at][other] for at in keys)
            return other not in self._no_parts and cells == key

        for beyond in (range(line - 1, -1, -1), range(line + 1, len(grid))):
            if count := self._longest_run(line, list(takewhile(is_part, beyond)), share):
                return count
        group = self._grouped(tuple(keys)).get(key, [])
        self._lines_added_up += len(group)
        is_affordable = self._lines_added_up < _MOST_LINES_ADDED_UP
        return len(group) if is_affordable and self._sums(line, group, share) else 0

    def _grouped(self, keys: tuple[int, ...]) -> dict[tuple[object, ...], list[int]]:
        if keys not in self._groups:
            groups = self._groups[keys] = defaultdict(list)
            columns = [self._grid.columns[at] for at in keys]
            for line in range(len(self._grid)):
                if line not in self._no_parts:
                    groups[tuple(cells[line] for cells in columns)].append(line)
        return self._groups[keys]

    def _given(self, line: int) -> list[Sequence[object]]:
        """Return the columns in which the line has a number other than zero."""
        columns = (self._grid.columns[at] for at in self._grid.figures)
        return [cells for cells in columns if any(figure(cells[line], mark) for mark in _MARKS)]

    def _sums(self, line: int, parts: Sequence[int], share: float) -> bool:
        given = self._given(line)
        if not given:
            return not any(map(self._given, parts))
        agreeing = sum(adds_up(cells[line], [cells[part] for part in parts]) for cells in given)
        return agreeing >= share * len(given)

    def _longest_run(self, line: int, parts: Sequence[int], share: float) -> int:
        """Return how many of the first `parts` the line sums up, or 0."""
        given, longest = self._given(line), 0
        for mark in _MARKS if given else ():
            wholes, sums = [figure(cells[line], mark) for cells in given], [0.0] * len(given)
            for count, part in enumerate(parts, start=1):
                sums = [s + figure(cells[part], mark) for s, cells in zip(sums, given, strict=True)]
                pairs = zip(wholes, sums, strict=True)
                agreeing = sum(w != 0 and isclose(w, s, rel_tol=_ROUNDING) for w, s in pairs)
                longest = max(longest, count) if agreeing >= share * len(given) else longest
        return longest
