"""Finding a table's header: the row, or the rows, that explain most of the sheet."""

from collections.abc import Iterator, Sequence

from lotwright.core._contract.errors import InputError
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.layout.axes import Axes
from lotwright.core._io.sheets.layout.headings import (
    UNIT,
    Header,
    bare_key,
    fit_of,
    header_of,
    heading_key,
    stacked_texts,
    text_of,
    texts_of,
)
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Fault, Sheet, column_letters
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._io.sheets.words import is_total
from lotwright.core._tables.cells import quote
from lotwright.core._tables.schema import ColumnSchema, TableSchema

_ROWS_SAMPLED = 30
_COLUMNS_SAMPLED = 30
_WIDEST_SEARCHED = 300
_MOST_ROWS_STACKED = 3


def find_header(sheet: Sheet, table: TableSchema, target: str | None, scope: Scope) -> Header:
    """Return the table's header, or raise `InputError`. As a matrix, it would fill `target`."""
    header = HeaderSearch(sheet, table, target, scope).best()
    if header is None:
        raise _no_header(sheet, table)
    if header.fault:
        raise InputError(header.fault)
    _check_headings(header, sheet, scope)
    return header


def fits(cell: object, column: ColumnSchema, scope: Scope) -> bool:
    """Say whether a cell is filled with the kind of thing that `column` holds."""
    if cell is None:
        return False
    if column.kind in ("flag", "choice"):
        return True
    if column.kind != "text":
        return is_figure(cell)
    names, text = scope.required_names(column), text_of(cell)
    return names.knows(text) if names else not text.endswith(":")


class HeaderSearch:
    """Weighs each row that holds headings against the others, by the cells below that fit it."""

    def __init__(self, sheet: Sheet, table: TableSchema, target: str | None, scope: Scope) -> None:
        self._sheet, self._table, self._target, self._scope = sheet, table, target, scope
        self._axes = Axes(sheet, table, target, scope) if target else None
        self._stacks: dict[tuple[int, int], Header | None] = {}
        self._names = [n for key in table.row.keys if self._axes and (n := self._axes.names(key))]

    def best(self) -> Header | None:
        """Return the header that explains most cells, or None if no row holds a heading."""
        rows = self._sheet.rows[: limits.ROWS_ABOVE_HEADER]
        first = self._with_axes(header_of(texts_of(rows[0]), 0, 0, self._table))
        is_usable = bool(first.declared) and self.is_whole(first) and not first.fault
        if is_usable and self._is_as_written(first):
            return first
        fit = fit_of(self._table.row.columns)
        with_headings = {index for index, row in enumerate(rows) if fit(row[:_WIDEST_SEARCHED])}
        is_plain = not self._strange(first) and len(first.texts) == len(rows[0])
        if is_usable and is_plain and with_headings == {0}:
            return first
        headers: list[Header] = []
        settled, width = len(rows), 0
        for index, row in enumerate(rows):
            # Under a clear header that is as wide, a row of names or small numbers is data.
            is_late = index > settled and len(row) - row.count(None) <= width
            if index in with_headings or index == settled + 1 or not is_late:
                found = list(self._headers_at(index, with_headings, is_late))
                headers += found
                for header in filter(self.is_clear, found):
                    settled = min(settled, index)
                    width = max(
                        width, len(header.declared) + len(header.others) + len(header.labels)
                    )
        starts = [each for each in headers if self.is_whole(each) and self._has_keys_below(each)]
        end = max((each.row for each in headers), default=0) + _ROWS_SAMPLED
        return max(headers, key=lambda each: self._rating(each, starts, end), default=None)

    def is_whole(self, header: Header) -> bool:
        """Say whether it accounts for every key that the table requires."""
        keys = (key for key in self._table.row.keys if key.required and key is not header.across)
        return all(key.name in header.declared for key in keys)

    def is_clear(self, header: Header) -> bool:
        """Say whether it is whole, is mostly made of known headings, and has names below it."""
        is_known = self._known(header) > max(1, self._strange(header))
        return is_known and self.is_whole(header) and self._has_keys_below(header)

    def _is_as_written(self, header: Header) -> bool:
        """Say whether it is a template's, under which a name may well look like a heading."""
        if any(header.texts[at] != name for name, at in header.declared.items()):
            return False
        return self._scope.exact_names or len(header.declared) == len(self._table.row.columns) > 1

    def _headers_at(self, index: int, with_headings: set[int], is_late: bool) -> Iterator[Header]:
        """Yield the headers whose last row is this one."""
        for top in range(index, max(-1, index - _MOST_ROWS_STACKED), -1):
            has_headings = not with_headings.isdisjoint(range(top, index + 1))
            if not has_headings and (is_late or not self._may_head_a_matrix(top, index)):
                continue
            plain = self._stacked(top, index)
            if plain is None or (top < index and not self._needs_all_rows(plain)):
                continue
            if plain.declared:
                yield self._with_axes(self._with_pivot_sums(plain))
            if self._axes and not is_late and (matrix := self._axes.with_other_corner(plain)):
                yield matrix

    def _stacked(self, top: int, index: int) -> Header | None:
        """Return these rows as the headings of a list, or None if the last is data."""
        if (top, index) not in self._stacks:
            rows = self._sheet.rows[top : index + 1]
            texts = (
                stacked_texts(rows, self._table, self._is_name) if rows[1:] else texts_of(rows[0])
            )
            self._stacks[top, index] = header_of(texts, top, index, self._table) if texts else None
        return self._stacks[top, index]

    def _needs_all_rows(self, header: Header) -> bool:
        """Say whether fewer headings would be known without its first row, and without its last."""

        def known(each: Header | None) -> int:
            if each is None:
                return 0
            # `Jan` alone is no name where it could be that of two years.
            found = (names.resolve(set(each.others.values())) for names in self._names)
            counts = (sum(len(alike[t]) == 1 for t in each.others.values()) for alike in found)
            return len(each.declared) + max(counts, default=0)

        upper = self._stacked(header.top, header.row - 1)
        lower = self._stacked(header.top + 1, header.row)
        # pandas writes the heading of the side alone on a row under the names.
        is_side_alone = lower is not None and lower.top == lower.row and not lower.others
        return known(header) > max(known(lower), known(upper) - is_side_alone)

    def _with_axes(self, header: Header) -> Header:
        return self._axes.with_named_side(header) if self._axes else header

    def _with_pivot_sums(self, header: Header) -> Header:
        """Name the `Total` column of a pivot table by the `Sum of quantity` in its corner."""
        if not header.top or len(header.others) != 1 or not self.is_whole(header):
            return header
        ((at, text),) = header.others.items()
        above = [*texts_of(self._sheet.rows[header.top - 1]).values()]
        if is_total(text) and len(above) == 1 and bare_key(above[0]) != heading_key(above[0]):
            return header_of(
                {**header.texts, at: above[0]}, header.top - 1, header.row, self._table
            )
        return header

    def _is_name(self, text: str) -> bool:
        return any(names.knows(text) for names in self._names)

    def _may_head_a_matrix(self, top: int, index: int) -> bool:
        rows = [row[:_COLUMNS_SAMPLED] for row in self._sheet.rows[top : index + 1]]
        texts = stacked_texts(rows, self._table, self._is_name) if self._names else None
        return any(self._is_name(text) for at, text in (texts or {}).items() if at)

    def _named(self, header: Header) -> list[int]:
        """Return where the headings stand that are known names of the key across."""
        names = self._axes.names(header.across) if self._axes and header.across else None
        return [at for at, text in header.others.items() if names and names.knows(text)]

    def _known(self, header: Header) -> int:
        return len(header.declared) + len(self._named(header))

    def _strange(self, header: Header) -> int:
        return len(header.others) - len(self._named(header))

    def _has_keys_below(self, header: Header) -> bool:
        columns = self._table.row.columns
        keys = {at: columns[n] for n, at in header.declared.items() if columns[n].declared.key}
        rows = self._sheet.rows[header.row + 1 : header.row + 1 + _ROWS_SAMPLED]
        return not keys or any(self._fitting(row, keys) for row in rows)

    def _fitting(self, row: Sequence[object], columns: dict[int, ColumnSchema]) -> int:
        return sum(fits(row[at], c, self._scope) for at, c in columns.items() if at < len(row))

    def _rating(self, header: Header, starts: Sequence[Header], end: int) -> tuple[float, ...]:
        """Count the cells that it explains, down to `end` or to where another header starts."""
        rows, declared = self._sheet.rows, self._table.row.columns
        columns = {at: declared[name] for name, at in header.declared.items()}
        if header.across and self._target:
            top = (
                self._named(header)
                if self._scope.required_names(header.across)
                else [*header.others]
            )
            columns |= dict.fromkeys(top[:_COLUMNS_SAMPLED], declared[self._target])
        own = rows[header.row]
        later = (each.top for each in starts if each.top > header.row and rows[each.row] != own)
        below = [row for row in rows[header.row + 1 : min(later, default=end)] if row != own]
        cells = sum(self._fitting(row, columns) for row in below)
        labels = sum(text.endswith(":") for text in header.texts.values())
        rating = cells + 2 * self._known(header) - (self._strange(header) + labels) / 2
        return self.is_whole(header) and not labels and cells > 0, rating, header.row, -header.top


def _no_header(sheet: Sheet, table: TableSchema) -> InputError:
    fit = fit_of(table.row.columns)
    for index, row in enumerate(sheet.rows[: limits.ROWS_ABOVE_HEADER]):
        for at, text in texts_of(row).items():
            if any(mark in text and fit(text.split(mark)) for mark in ",;\t|"):
                return InputError(
                    f"{sheet.place(index, at)}: {quote(text)} is a row of headings in one cell. "
                    "Split the rows into columns (in a spreadsheet, with Text to Columns)."
                )
    found = ", ".join(map(quote, list(texts_of(sheet.rows[0]).values())[:6]))
    return InputError(
        f"{sheet.where}: no row holds the headings of {table.name}; the first has {found}. "
        f"Put a row with {', '.join(table.row.columns)} above the data."
    )


def _check_headings(header: Header, sheet: Sheet, scope: Scope) -> None:
    """Refuse headings that cannot be read or that repeat one, and say where a unit is ignored."""
    given = {n: header.texts.get(at, n) for n, at in header.declared.items()}
    given = {n: text for n, text in given.items() if bare_key(text) == heading_key(n)}
    with_unit = {heading_key(name): name for name, text in given.items() if UNIT.search(text)}
    repeated = {heading_key(text): name for name, text in given.items()}
    for at, text in header.others.items():
        name = repeated.get(heading_key(text)) or with_unit.get(bare_key(text))
        if name is not None and not scope.exact_names:
            raise InputError(
                f"{sheet.place(header.row, at)}: {quote(text)} is a second column {name}, after "
                f"column {column_letters(header.declared[name])}. Delete or rename one."
            )
        if not text:
            cells = [row[at] for row in sheet.rows[header.top : header.row + 1] if at < len(row)]
            faults = (cell.text for cell in cells if isinstance(cell, Fault))
            fault = next(faults, "this is no heading. Type it again.")
            raise InputError(f"{sheet.place(header.row, at)}: {fault}")
    for name in with_unit.values():
        scope.findings.warn(
            sheet.place(header.row, header.declared[name]),
            f"{quote(given[name])} is read as {name}. No unit is converted.",
        )
