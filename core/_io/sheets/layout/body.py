"""The rows under a header: which are data, and an account of all that are not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from lotwright.core._io.sheets.layout.grid import Grid
from lotwright.core._io.sheets.layout.headings import heading_key, text_of
from lotwright.core._io.sheets.layout.notes import lone_lines, notes, rows_of_units, unsplit_rows
from lotwright.core._io.sheets.layout.totals import Totals, figure
from lotwright.core._io.sheets.numbers import POINT
from lotwright.core._io.sheets.sheet import Merged, column_letters
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._tables.cells import quote

_IF_A_NAME = "If it is a name, define it, and add the setting exact_names with the value yes."
_WARNINGS = {
    "totals": "the {} row is passed over{}. " + _IF_A_NAME,
    "sums": "it holds the sums of other rows, and is passed over{1}. "
    "If it is data, give it a name that is defined.",
    "units": "{} begins a row of units or explanations, which is passed over{}. "
    "No unit is converted.",
    "notes": "{} is taken for a note, and is passed over{}. " + _IF_A_NAME,
    "remarks": "it fills none of the table's own columns, and is passed over{1}.",
    "repeated headings": "it repeats the headings, and is passed over{1}.",
}
"""For each kind of row that is no data, the warning with the row's label and how many follow."""
_UNSPLIT = "rows in one cell"
_EMPTY = ""


class Body:
    """`columns` holds the data by position, and `rows` each line's index in the sheet.

    `passed_over` describes everything else under the header.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._kinds: dict[int, str] = {}
        self._labels: dict[int, str] = {}
        self.passed_over: list[str] = []
        self._sort_lines()
        self._report_lines()
        kept = [line for line in range(len(grid)) if line not in self._kinds]
        headed = sorted({*grid.declared, *grid.header.others})
        self.rows, self.columns = grid.rows, {at: grid.columns[at] for at in headed}
        if self._kinds:
            self.rows = [grid.rows[line] for line in kept]
            self.columns = {at: [cells[n] for n in kept] for at, cells in self.columns.items()}
        self._report_cells_without_heading(kept)
        self._warn_of_short_rows()

    def _mark(self, kind: str, lines: Iterable[int]) -> None:
        for line in list(lines):
            self._kinds.setdefault(line, kind)

    def _sort_lines(self) -> None:
        grid = self._grid
        lone, unnamed = lone_lines(grid), self._unnamed_lines()
        self._mark(_EMPTY, (n for n in (*lone, *unnamed) if _is_empty(grid.filled(n).values())))
        self._mark("repeated headings", self._repeated_headings())
        self._mark(_UNSPLIT, unsplit_rows(grid, set(lone)))
        self._mark("units", rows_of_units(grid))
        self._labels = dict(Totals(grid, self._kinds).labelled())
        self._mark("totals", self._labels)
        data = [*grid.declared, *(grid.header.others if grid.header.across else ())]
        self._mark("remarks", (n for n in unnamed if grid.filled(n).keys().isdisjoint(data)))
        self._mark("notes", notes(grid, lone, self._kinds))
        unnamed = [n for n in unnamed if n not in self._kinds and grid.lacks_labels(n)]
        if unnamed:
            self._fill_down(unnamed)
            unnamed = [n for n in unnamed if n not in self._kinds and grid.lacks_labels(n)]
            self._mark("sums", Totals(grid, self._kinds).unlabelled(unnamed))
        if grid.header.across is not None:
            self._mark("sums", Totals(grid, self._kinds).under_unknown_names())
        if grid.table.declared.adds_up and grid.header.others.keys() - grid.figures:
            self._mark("sums", Totals(grid, self._kinds).under_any_label())

    def _unnamed_lines(self) -> list[int]:
        """Return the lines that leave a required key blank, or else the first key."""
        grid = self._grid
        places = [at for at, column in grid.labels.items() if column.required]
        lines: set[int] = set()
        for at in places or [*grid.labels, *grid.declared][:1]:
            if None in grid.distinct(at):
                lines.update(n for n, cell in enumerate(grid.columns[at]) if cell is None)
        return sorted(lines)

    def _repeated_headings(self) -> Iterator[int]:
        grid = self._grid
        at = min(grid.declared, default=0)
        for top in grid.sheet.rows[grid.header.top : grid.header.row + 1]:
            top = [*top, *[None] * grid.width][: grid.width]
            if top[at] in grid.distinct(at) and not grid.scope.exact_names:
                keys = [heading_key(text_of(cell)) for cell in top]
                for line, cell in enumerate(grid.columns[at]):
                    if cell != top[at] or (cell is None and not grid.lacks_labels(line)):
                        continue
                    if [heading_key(text_of(each)) for each in grid.lines[line]] == keys:
                        yield line

    def _fill_down(self, unnamed: Sequence[int]) -> None:
        """Repeat the names that a pivot table shows only on the first line of their group."""
        grid = self._grid
        lines = [line for line in range(len(grid)) if line not in self._kinds]
        keys = [at for at, column in grid.labels.items() if column.required]
        own = [at for at in grid.header.others if at not in grid.figures]
        inner = [*grid.labels, *(own if grid.table.declared.adds_up else ())]
        names: dict[tuple[int, int], object] = {}
        for before, line in pairwise(lines):
            cells = grid.lines[line]
            for at in keys:
                above = names.get((before, at), grid.lines[before][at])
                if cells[at] is not None:
                    if cells[at] == above and any(a > at for a in inner if cells[a] is not None):
                        # The sheet repeats its names, so a blank is a mistake.
                        return
                    break
                further = (
                    cells[a]
                    for a in inner
                    if a > at and (a in grid.labels or not is_figure(cells[a]))
                )
                if above is None or all(cell is None for cell in further):
                    break
                names[line, at] = above
        for (line, at), name in names.items():
            grid.fill(line, at, name)
        for (line, at), name in list(names.items())[:1]:
            more = f" So are {len(names) - 1:,} more blanks below." if len(names) > 1 else ""
            words = f"it is blank, and read as {quote(text_of(name))} from the row above.{more}"
            grid.scope.findings.warn(grid.place(line, at), words)
        starts = {line - 1 for line, _ in names}.intersection(unnamed)
        self._mark(
            _EMPTY, (n for n in starts if grid.lacks_labels(n) and grid.filled(n).keys() <= {*keys})
        )

    def _report_lines(self) -> None:
        grid = self._grid
        by_kind = defaultdict(list)
        for line, kind in sorted(self._kinds.items()):
            by_kind[kind].append(line)
            if kind in ("totals", "notes", "units", _UNSPLIT):
                grid.scope.labels_passed_over.add(self._labels.get(line) or grid.label(line))
        by_kind.pop(_EMPTY, None)
        for line in by_kind.pop(_UNSPLIT, ()):
            grid.scope.findings.add(
                grid.place(line),
                f"{quote(grid.label(line))} is several cells in one. Split the row into columns"
                + (
                    f", with {grid.sheet.separator!r} between them."
                    if grid.sheet.separator
                    else "."
                ),
            )
        for kind, lines in by_kind.items():
            label = quote(self._labels.get(lines[0]) or grid.label(lines[0]))
            rest = [grid.rows[line] for line in lines[1:]]
            more = (
                f", and so {'are' if rest[1:] else 'is'} {grid.sheet.row_words(rest)}"
                if rest
                else ""
            )
            grid.scope.findings.warn(grid.place(lines[0]), _WARNINGS[kind].format(label, more))
            self.passed_over.append(
                f"{kind} in {grid.sheet.row_words([grid.rows[lines[0]], *rest])}"
            )

    def _report_cells_without_heading(self, kept: Sequence[int]) -> None:
        grid, sheet = self._grid, self._grid.sheet
        lines = [*kept, *(line for line, kind in self._kinds.items() if kind == _EMPTY)]
        first_rows: dict[int, int] = {}
        for at in set(range(grid.width)) - self.columns.keys() - {*grid.header.labels}:
            line = next((n for n in lines if not _is_empty([grid.columns[at][n]])), None)
            if line is not None:
                first_rows[at] = grid.rows[line]
        for line in lines if max(grid.lengths, default=0) > grid.width else ():
            row = grid.rows[line]
            cells = sheet.rows[row]
            for at in (at for at in range(grid.width, len(cells)) if not _is_empty([cells[at]])):
                if sheet.separator:
                    grid.scope.findings.add(
                        sheet.place(row, at),
                        f"{quote(cells[at])} is beyond the last heading. If a number or a name "
                        f"holds the separator {sheet.separator!r}, put it in quotes; else add a "
                        "heading.",
                    )
                    break
                first_rows.setdefault(at, row)
        for at, row in sorted(first_rows.items()):
            self._report_no_heading(row, at)

    def _report_no_heading(self, row: int, at: int) -> None:
        sheet, header, findings = self._grid.sheet, self._grid.header, self._grid.scope.findings
        cell = sheet.rows[row][at]
        shown = quote(cell) if isinstance(cell, str | int | float) else "this cell"
        is_inside = header.across is not None and min(self.columns) < at < max(self.columns)
        splits_a_number = sheet.separator == "," and at > min(self.columns) and str(cell).isdigit()
        if (is_inside and figure(cell, POINT)) or splits_a_number:
            findings.add(
                sheet.place(row, at),
                f"{shown} has no heading above it. Add one, or delete the column. "
                "In a CSV file, a number with a comma needs quotes.",
            )
        else:
            words = f"{shown} has no heading, so its column is passed over."
            findings.warn(sheet.place(row, at), words)
            self.passed_over.append(f"column {column_letters(at)}, which has no heading")

    def _warn_of_short_rows(self) -> None:
        """Warn of the odd row of a CSV file that ends early, as its cells may have slipped left."""
        grid, sheet = self._grid, self._grid.sheet
        width = max(grid.figures, default=0) + 1
        if sheet.separator and min(grid.lengths, default=width) < width:
            short = [row for row in self.rows if len(sheet.rows[row]) < width]
            partial = [
                row for row in short if len(sheet.rows[row]) > min(grid.figures, default=width)
            ]
            if partial and 2 * len(short) <= len(self.rows):
                grid.scope.findings.warn(
                    sheet.place(partial[0]),
                    "it has fewer cells than the other rows, and the last are read as blank. If "
                    f"another one is missing, mark its place with {sheet.separator!r}.",
                )


def _is_empty(cells: Iterable[object]) -> bool:
    return all(cell is None or isinstance(cell, Merged) for cell in cells)
