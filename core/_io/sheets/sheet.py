"""A sheet or a CSV file as rows of cells, before anything is known of its table."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from types import NoneType
from typing import TypeAlias, cast

from attrs import frozen

from lotwright.core._contract.words import listed

Fit: TypeAlias = Callable[[Sequence[object]], int]
"""How many of the expected headings a row holds. It decides how a CSV file splits into columns."""


@frozen
class Fault:
    """A cell that has no value to give. `text` says why, and the cure."""

    text: str
    unsaved: bool = False
    """It is a formula that was never calculated."""


@frozen
class Merged:
    """A cell that is covered by a merged one, whose value this is."""

    value: object


@frozen
class Padded:
    """A whole number that its format shows with leading zeros."""

    number: float
    text: str


class Verbatim(str):
    """Text that is marked as text, though it may look like a number, a date or yes/no."""

    __slots__ = ()


@frozen
class Sheet:
    """The cells of one sheet or CSV file."""

    where: str
    """The file, or the workbook and sheet, as a message names it."""
    rows: list[list[object]]
    """The rows that hold anything. Text is stripped, and a blank cell is None."""
    row_numbers: list[int]
    separator: str = ""
    """Empty in a workbook."""
    name: str = ""
    """The sheet's or the file's own name."""

    def place(self, row: int, column: int | None = None) -> str:
        """Return the words for a row or a cell, by its indices in `rows`."""
        letters = "" if column is None else f", column {column_letters(column)}"
        number = self.row_numbers[row]
        # A data frame's headings come before its row 1.
        return f"{self.where}, {f'row {number}' if number else 'headings'}{letters}"

    def row_words(self, rows: Iterable[int]) -> str:
        """Return words such as `rows 5, 9 and 10`, for the rows with these indices."""
        numbers = [str(self.row_numbers[row]) for row in rows]
        return f"row{'s' if numbers[1:] else ''} {listed(numbers)}"

    def range(self, top: int, left: int, bottom: int, right: int) -> str:
        """Return a range such as `A1:C7`, by the indices of its corners."""
        first, last = self.row_numbers[top], self.row_numbers[bottom]
        return f"{column_letters(left)}{first}:{column_letters(right)}{last}"


@frozen
class Book:
    """A workbook or a folder. Sheets are read only on demand, as others may hold anything."""

    origin: str
    titles: Mapping[str, str]
    """For each sheet or file, its name without any extension."""
    read: Callable[[str, Fit], Sheet]
    where: Callable[[str], str]
    is_folder: bool
    peek: Callable[[str, Fit], Sheet]
    """Gives only the first rows of a sheet, and reports nothing of it."""


def texts_among(cells: Collection[object]) -> list[str]:
    """Return the cells that are text."""
    if set(map(type, cells)) <= {str, NoneType}:
        return cast(list[str], list(filter(None, cells)))
    return [cell for cell in cells if isinstance(cell, str)]


@cache
def column_index(letters: str) -> int:
    """Return the index of the column with these letters. Raises `ValueError` if there is none."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - ord("A") + 1) * 26**n for n, c in enumerate(letters.upper()[::-1])) - 1


def column_letters(index: int) -> str:
    """Return a column's name in a spreadsheet: 0 is A, and 26 is AA."""
    before = column_letters(index // 26 - 1) if index >= 26 else ""
    return before + chr(ord("A") + index % 26)
