"""The rows under a header, without those that are no data: totals, notes and repeated headings."""

import re
from collections.abc import Iterator, Sequence
from math import isclose

from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.header import Header
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import COMMA, POINT, number_readings
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Merged, Sheet
from lotwright.core._tables.cells import quote
from lotwright.core._tables.schema import ColumnSchema, TableSchema

_TOTAL = re.compile(
    r"((grand|sub)[ _-]?)?totals?:?|(sum|summe|gesamt|gesamtsumme|totale|totaal):?", re.IGNORECASE
)
_IF_A_NAME = "If it is a name, define it, and add the setting exact_names with the value yes."
_MOST_TOTALS_ADDED_UP = 20
_ROUNDING = 1e-3


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell) is not None


def adds_up(total: object, parts: Sequence[object]) -> bool:
    """Whether the cell is the sum of the others, under either decimal mark."""
    return any(
        (whole := _figure(total, mark)) != 0
        and isclose(whole, sum(_figure(part, mark) for part in parts), rel_tol=_ROUNDING)
        for mark in (POINT, COMMA)
    )


def _figure(cell: object, mark: str) -> float:
    if isinstance(cell, str):
        return number_readings(cell).get(mark, 0)
    return float(cell) if isinstance(cell, int | float) else 0


class Body:
    """`columns` holds the cells by position, and `rows` each line's index in the sheet."""

    def __init__(self, sheet: Sheet, header: Header, table: TableSchema, scope: Scope) -> None:
        self._sheet, self._header, self._scope = sheet, header, scope
        given = [table.row.columns[name] for name in header.declared]
        self._names = {header.declared[c.name]: c for c in given if c.kind == "text"}
        keys = {header.declared[c.name]: c for c in given if c.declared.key}
        self._labels = keys or self._names
        self._data = [*header.declared.values(), *(header.others if header.across else ())]
        self.rows = list(range(header.row + 1, len(sheet.rows)))
        self.columns = self._headed_columns()
        self._totals_added_up = 0
        passed_over = set(self._passed_over())
        if passed_over:
            kept = [line for line in range(len(self.rows)) if line not in passed_over]
            self.rows = [self.rows[line] for line in kept]
            self.columns = {at: [cells[i] for i in kept] for at, cells in self.columns.items()}

    def _headed_columns(self) -> dict[int, Sequence[object]]:
        sheet, header = self._sheet, self._header
        headed = {*header.declared.values(), *header.others}
        width = max(*(at + 1 for at in headed), len(sheet.rows[header.row]))
        limits.check_size(sheet.where, 0, width * len(self.rows))
        lines = sheet.rows[header.row + 1 :]
        if max(map(len, lines), default=0) > width:
            self._report_long_rows(width)
            lines = [line[:width] for line in lines]
        lines = [
            line if len(line) == width else line + [None] * (width - len(line)) for line in lines
        ]
        columns = [[line[at] for line in lines] for at in range(width)]
        for at in sorted(set(range(width)) - headed):
            line = next((i for i, cell in enumerate(columns[at]) if _is_filled(cell)), None)
            if line is not None:
                self._report_no_heading(self.rows[line], at)
        return {at: columns[at] for at in sorted(headed)}

    def _report_long_rows(self, width: int) -> None:
        sheet = self._sheet
        for row in self.rows:
            cells = sheet.rows[row]
            at = next((at for at in range(width, len(cells)) if _is_filled(cells[at])), None)
            if at is not None and not sheet.separator:
                self._report_no_heading(row, at)
                return
            if at is not None:
                self._scope.findings.add(
                    sheet.place(row, at),
                    f"{quote(cells[at])} is beyond the last heading. If a number or a name holds "
                    f"the separator {sheet.separator!r}, put it in quotes; else add a heading.",
                )

    def _report_no_heading(self, row: int, at: int) -> None:
        cell, findings = self._sheet.rows[row][at], self._scope.findings
        shown = quote(cell) if isinstance(cell, str | int | float) else "this cell"
        inside = self._header.across is not None and at < max(self._header.others)
        splits_a_number = self._sheet.separator == "," and at > min(self._data)
        if (inside and _figure(cell, POINT)) or (splits_a_number and str(cell).isdigit()):
            findings.add(
                self._sheet.place(row, at),
                f"{shown} has no heading above it. Add one, or delete the column. "
                "In a CSV file, a number with a comma needs quotes.",
            )
        else:
            findings.warn(
                self._sheet.place(row, at), f"{shown} has no heading, so its column is passed over."
            )

    def _passed_over(self) -> Iterator[int]:
        for line in sorted(self._suspects()):
            cells = {at: column[line] for at, column in self.columns.items()}
            reason = self._why_no_data(line, cells)
            if reason is not None:
                if reason:
                    self._scope.findings.warn(self._sheet.place(self.rows[line]), reason)
                yield line

    def _suspects(self) -> set[int]:
        """The few lines that need a closer look."""
        lines: set[int] = set()
        top = self._sheet.rows[self._header.row]
        for at, column in (self._labels or dict.fromkeys(self._data[:1])).items():
            cells = set(self.columns[at])
            texts = [cell for cell in cells if isinstance(cell, str)]
            odd: set[object] = {
                *filter(_TOTAL.fullmatch, texts),
                *cells.intersection(top[at : at + 1]),
            }
            if None in cells and (column is None or column.required):
                odd.add(None)
            if odd:
                lines.update(line for line, cell in enumerate(self.columns[at]) if cell in odd)
        return lines

    def _why_no_data(self, line: int, cells: dict[int, object]) -> str | None:
        """None for a line of data, and no words for one that needs none."""
        if not any(map(_is_filled, cells.values())):
            return ""
        if all(cells[at] is None for at in self._data):
            return "it fills none of the table's own columns, and is passed over."
        if self._repeats_the_header(cells):
            return "it repeats the headings, and is passed over."
        has_labels = any(cells[at] is not None for at in self._labels)
        for at, cell in cells.items():
            column = self._labels.get(at)
            if is_total(cell) and (self._sums(line, at, column) if column else not has_labels):
                return f"the {quote(cell)} row is passed over. {_IF_A_NAME}"
        return None

    def _repeats_the_header(self, cells: dict[int, object]) -> bool:
        top = self._sheet.rows[self._header.row]
        same = all(cell == (top[at] if at < len(top) else None) for at, cell in cells.items())
        return same and not self._scope.exact_names

    def _sums(self, line: int, at: int, column: ColumnSchema) -> bool:
        """Whether a row labelled `Total` is a sum, rather than an item of that name."""
        names, label = self._scope.names(column), str(self.columns[at][line])
        if column.kind != "text" or (names and not names.matches(label, Notation())):
            return True
        others = {a: self.columns[a][line] for a in self._names if a != at}
        if any(cell is None and self._names[a].required for a, cell in others.items()):
            return True
        is_last = line == len(self.rows) - 1
        # Periods that are numbers get summed along with the rest.
        summed = [a for a in others if is_last and adds_up(others[a], self.columns[a][:line])]
        named = any(c and not is_total(c) and a not in summed for a, c in others.items())
        if self._scope.exact_names or named:
            return False
        figures = [
            cells
            for a, cells in self.columns.items()
            if a not in self._names and (_figure(cells[line], POINT) or _figure(cells[line], COMMA))
        ]
        if not figures:
            return is_last and names is None
        self._totals_added_up += 1
        if self._totals_added_up <= _MOST_TOTALS_ADDED_UP and (names is None or line > 1):
            agreeing = sum(adds_up(cells[line], cells[:line]) for cells in figures)
            if 2 * agreeing >= len(figures):
                return True
        if is_last and names is None:
            self._scope.findings.warn(
                self._sheet.place(self.rows[line]),
                f"{quote(label)} is read as a name, as its figures are not the sums of those "
                "above. If it is a total, delete the row.",
            )
        return False


def _is_filled(cell: object) -> bool:
    return cell is not None and not isinstance(cell, Merged)
