"""The cells under a header, with what is known of each column."""

from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.layout.headings import Header, text_of
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Merged, Sheet
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._tables.schema import TableSchema


class Grid:
    """Lines are counted from 0 under the header, and columns by where they stand in the sheet.

    `target` is the column that a matrix fills.
    """

    def __init__(
        self, sheet: Sheet, header: Header, table: TableSchema, target: str | None, scope: Scope
    ) -> None:
        self.sheet, self.header, self.table, self.scope = sheet, header, table, scope
        self.declared = {at: table.row.columns[name] for name, at in header.declared.items()}
        """The declared columns."""
        keys = {at: c for at, c in sorted(self.declared.items()) if c.declared.key}
        self.labels = keys or {at: c for at, c in self.declared.items() if c.kind == "text"}
        """The columns that say what a line is about."""
        self.figures = [
            at
            for at, column in self.declared.items()
            if column.kind not in ("text", "flag", "choice") and not column.declared.key
        ]
        """The columns of numbers and dates, those of a matrix included."""
        if header.across and target and table.row.columns[target].kind != "flag":
            names = scope.required_names(header.across)
            self.figures += [at for at, t in header.others.items() if not names or names.knows(t)]
        self.rows = list(range(header.row + 1, len(sheet.rows)))
        """Each line's index in the sheet."""
        self.width = max(
            len(sheet.rows[header.row]), *(at + 1 for at in (*self.declared, *header.others))
        )
        limits.check_size(sheet.where, 0, self.width * len(self.rows))
        self.lines: list[list[object]] = sheet.rows[header.row + 1 :]
        self.lengths = set(map(len, self.lines))
        """The numbers of cells that the sheet's rows have."""
        if self.lengths - {self.width}:
            blanks: list[object] = [None] * self.width
            self.lines = [(line + blanks[len(line) :])[: self.width] for line in self.lines]
        self.columns: list[list[object]] = [
            [line[at] for line in self.lines] for at in range(self.width)
        ]
        self._distinct: dict[int, set[object]] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def distinct(self, at: int) -> set[object]:
        """Return the different cells of a column."""
        if at not in self._distinct:
            self._distinct[at] = set(self.columns[at])
        return self._distinct[at]

    def filled(self, line: int) -> dict[int, object]:
        """Return a line's cells, without blanks and without the tail of a cell merged sideways."""
        cells = self.lines[line]
        return {
            at: cell
            for at, cell in enumerate(cells)
            if cell is not None
            and at not in self.header.labels
            and not (at and isinstance(cell, Merged) and cells[at - 1] in (cell, cell.value))
        }

    def fill(self, line: int, at: int, cell: object) -> None:
        """Put a cell in a blank, and leave the sheet as it is."""
        self.columns[at][line] = cell
        self._distinct.pop(at, None)
        self.lines[line] = [*self.lines[line][:at], cell, *self.lines[line][at + 1 :]]

    def label(self, line: int) -> str:
        """Return the first thing that a line says."""
        return text_of(next(iter(self.filled(line).values()), None))

    def place(self, line: int, at: int | None = None) -> str:
        """Return the words for a line or a cell."""
        return self.sheet.place(self.rows[line], at)

    def is_known(self, at: int, cell: object) -> bool:
        """Say whether a cell holds a name that another table defines for its column."""
        names = self.scope.names(self.declared[at]) if at in self.declared else None
        return names is not None and names.knows(text_of(cell))

    def is_unknown(self, at: int, cell: object) -> bool:
        """Say whether another table defines the names of a cell's column, and lacks this one."""
        names = self.scope.required_names(self.declared[at]) if at in self.declared else None
        return names is not None and not names.knows(text_of(cell))

    def has_figures(self, line: int) -> bool:
        """Say whether a line has a number or a date in a column for them."""
        return any(is_figure(self.lines[line][at]) for at in self.figures)

    def lacks_labels(self, line: int) -> bool:
        """Say whether a line leaves a key or a name blank that the table requires."""
        filled = self.filled(line)
        columns = (c for at, c in self.declared.items() if at not in filled)
        return any(c.required and (c.kind == "text" or c.declared.key) for c in columns)

    def follows_a_gap(self, line: int) -> bool:
        """Say whether there is an empty row between this line and the one before."""
        numbers, row = self.sheet.row_numbers, self.rows[line]
        return line > 0 and numbers[row] > numbers[row - 1] + 1
