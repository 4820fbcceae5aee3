"""An .xlsx file as sheets."""

import re
from bisect import bisect_left, bisect_right
from datetime import datetime

from attrs import evolve

from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.sheet import Book, Fault, Fit, Merged, Sheet, Verbatim, column_index
from lotwright.core._io.sheets.xlsx_package import Attributes, LocalNames, Package, unescaped
from lotwright.core._io.sheets.xlsx_styles import as_shown
from lotwright.core._tables.cells import quote

_DIGITS = "0123456789"
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3})\d+"(?: s="(\d+)")?(?: t="([snb])")?><v>([^<&]+)</v></c>', re.ASCII
)
_PLAIN_ROW = re.compile(
    r'<row r="(\d+)"[^<>/]*+(?:/>|>('
    r"""(?:<c r="[A-Z]{1,3}\d+"(?: s="\d+")?(?: t="[snb]")?(?: ?/>|><v>[^<&]+</v></c>))*+"""
    r')</row>)(?=<row r="|</sheetData>)',
    re.ASCII,
)
"""A row as spreadsheets write it when it has no formulas, before one that gives its own number."""
_UNSAVED = Fault(
    "this formula has no saved value. Open the workbook in Excel or LibreOffice, let it "
    "calculate, and save it; or type the value in.",
    unsaved=True,
)


def open_workbook(content: bytes, origin: str) -> Book:
    """Return the sheets of the .xlsx file `content`. Raises `InputError` if it is damaged."""
    package = Package(content, origin)

    def where(name: str) -> str:
        return f"{origin}, sheet {quote(name)[1:-1]}"

    def read(name: str, _: Fit) -> Sheet:
        return evolve(_SheetReader(package, where(name)).read(package.sheets[name]), name=name)

    def peek(name: str, _: Fit) -> Sheet:
        sheet = _SheetReader(package, where(name)).read(package.sheets[name], limits.BYTES_PEEKED)
        top = slice(limits.ROWS_PEEKED)
        return Sheet(sheet.where, sheet.rows[top], sheet.row_numbers[top])

    titles = {name: name for name in package.sheets}
    return Book(origin, titles, read, where, is_folder=False, peek=peek)


class _SheetReader:
    """Gathers cells as the XML goes by. Rows and columns that hold nothing cost no memory."""

    def __init__(self, package: Package, where: str) -> None:
        self._package, self._where = package, where
        self._local = LocalNames()
        self._rows: dict[int, list[object]] = {}
        self._row = self._column = self._cells = 0
        self._attributes: Attributes = {}
        self._pieces: list[str] = []
        self._text: str | None = None
        self._is_formula = self._is_phonetic = self._has_calculated = False
        self._zero_formulas: list[tuple[int, int]] = []
        self._merges: list[str] = []

    def read(self, part: str, most_bytes: int | None = None) -> Sheet:
        """Return the sheet in `part`, or what its first `most_bytes` hold."""
        self._package.parse(
            part, self._start, self._end, self._pieces.append, self._skim, most_bytes
        )
        if self._package.awaits_calculation and not self._has_calculated:
            # Some programs save 0 for every formula, and leave the calculation to Excel.
            for row, column in self._zero_formulas:
                self._put(row, column, _UNSAVED)
        numbers = sorted(self._rows)
        for merge in self._merges:
            self._spread(merge, numbers)
        return Sheet(self._where, [self._rows[number] for number in numbers], numbers)

    def _skim(self, xml: bytes) -> bytes:
        """Read the plain rows, empty ones too, without the parser's four calls for each cell."""
        pieces = _PLAIN_ROW.split(_without_empty_rows(xml).decode("latin-1"))
        for number, row in zip(pieces[1::3], pieces[2::3], strict=True):
            if row and "<v>" in row:
                cells = _PLAIN_CELL.findall(row)
                values = [self._value(text, kind or "n", style) for _, style, kind, text in cells]
                if column_index(cells[-1][0]) == len(cells) - 1 and "" not in values:
                    self._rows[int(number)] = values
                    self._cells += len(values)
                    continue
                for cell, value in zip(cells, values, strict=True):
                    self._put(int(number), column_index(cell[0]), value)
        limits.check_size(self._where, len(self._rows), self._cells)
        return "".join(pieces[::3]).encode("latin-1")

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = self._local[tag]
        if tag == "c":
            self._attributes, self._text = attributes, None
            self._is_formula = self._is_phonetic = False
            named = attributes.get("r")
            self._column = column_index(named.rstrip(_DIGITS)) if named else self._column + 1
        elif tag == "v" or tag == "t":
            self._pieces.clear()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r") or self._row + 1), -1
        elif tag == "f":
            self._is_formula = True
        elif tag == "rPh":
            self._is_phonetic = True
        elif tag == "mergeCell":
            self._merges.append(attributes.get("ref", ""))

    def _end(self, tag: str) -> None:
        tag = self._local[tag]
        if tag == "v":
            self._text = "".join(self._pieces)
        elif tag == "c":
            if self._text or self._is_formula:
                self._put(self._row, self._column, self._current_value())
        elif tag == "t" and not self._is_phonetic:
            self._text = (self._text or "") + "".join(self._pieces)

    def _current_value(self) -> object:
        kind = self._attributes.get("t", "n")
        if not self._text:
            return "" if self._text is not None and kind == "str" else _UNSAVED
        if self._is_formula and self._text == "0":
            self._zero_formulas.append((self._row, self._column))
        elif self._is_formula:
            self._has_calculated = True
        return self._value(self._text, kind, self._attributes.get("s", ""))

    def _value(self, text: str, kind: str, style_index: str) -> object:
        style = self._package.styles.get(style_index or "0")
        if kind == "n":
            number = float(text)
            if style is not None:
                return as_shown(number, style, self._package.epoch)
            return int(number) if number.is_integer() else number
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "e":
            return Fault(f"it holds the error {quote(text)}. Mend the formula, or type the value.")
        if kind == "d":
            return _iso_moment(text)
        text = self._package.strings[int(text)] if kind == "s" else unescaped(text)
        return Verbatim(text) if style is not None and style.shows == "marked text" else text

    def _put(self, number: int, column: int, value: object) -> None:
        if value == "":
            return
        row = self._rows.get(number)
        if row is None:
            row = self._rows[number] = []
            limits.check_size(self._where, len(self._rows), self._cells)
        missing = column - len(row)
        if missing < 0:
            row[column] = value
            return
        self._cells += missing + 1
        if missing:
            limits.check_size(self._where, 0, self._cells)
            row += [None] * missing
        row.append(value)

    def _spread(self, merge: str, numbers: list[int]) -> None:
        """Mark the cells that a merged cell covers, in the rows that hold anything."""
        corners = _RANGE.fullmatch(merge[:30])
        if corners is None:
            return
        left, right = column_index(corners[1]), column_index(corners[3])
        top, bottom = int(corners[2]), int(corners[4])
        values = self._rows.get(top, [])[left : left + 1]
        if not values or values[0] is None or isinstance(values[0], Merged):
            return
        covered = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        self._cells += len(covered) * max(1, right - left + 1)
        limits.check_size(self._where, 0, self._cells)
        for number in covered:
            for column in range(left + (number == top), right + 1):
                self._put(number, column, Merged(values[0]))


def _without_empty_rows(xml: bytes) -> bytes:
    """Drop the rows of a piece of XML if none holds a value, as formatting can leave a million."""
    first, last = xml.find(b'<row r="'), xml.rfind(b'<row r="')
    if any(tag in xml[first:last] for tag in (b"<v", b"<is", b"<f")):
        return xml
    return xml[:first] + xml[last:]


def _iso_moment(text: str) -> object:
    try:
        return datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        return text
