"""Parsing a whole column at once, which is several times as fast as cell by cell."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import NoneType
from typing import Any

from lotwright.core._tables.cells import LONGEST_NAME, CellError, parse_extra, parser
from lotwright.core._tables.foreign import plain_value
from lotwright.core._tables.raw import UNREADABLE
from lotwright.core._tables.schema import ColumnSchema

_ALIKE: Sequence[set[type]] = ({str, NoneType}, {int, float, NoneType}, {bool, NoneType})
"""Types among which equal cells mean the same, as the equal 1 and True do not."""


class ColumnParser:
    """Parses the cells of `column`, which is None for a user's own."""

    def __init__(self, column: ColumnSchema | None, rounding: float) -> None:
        self._kind = column and column.kind
        self._parse = parse_extra if column is None else parser(column, rounding=rounding)

    def __call__(self, cells: Sequence[Any]) -> Sequence[object]:
        """Return each cell's value: None for a blank, or the `CellError` that refuses it."""
        types = set(map(type, cells))
        if self._kind == "text" and types == {str} and _are_plain_names(cells):
            return cells
        if self._kind in ("number", "number or date") and types <= {int, float}:
            with suppress(CellError, OverflowError):
                numbers = list(map(float, cells))
                ends = min(numbers), max(numbers)
                if math.isfinite(sum(numbers)) and all(self._parse(end) == end for end in ends):
                    return numbers
        return each_distinct(self._value, cells, types)

    def _value(self, cell: object) -> object:
        cell = plain_value(cell)
        if isinstance(cell, str):
            cell = cell.strip() or None
        try:
            return cell if cell is None or cell is UNREADABLE else self._parse(cell)
        except CellError as error:
            return error.with_traceback(None)


def each_distinct(
    convert: Callable[[object], object], cells: Sequence[object], types: set[type]
) -> list[object]:
    """Convert all cells, and equal ones once where that is safe. `types` are the cells' own."""
    if any(types <= alike for alike in _ALIKE):
        convert = {cell: convert(cell) for cell in dict.fromkeys(cells)}.__getitem__
    return list(map(convert, cells))


def _are_plain_names(cells: Sequence[str]) -> bool:
    text = "".join(cells)
    return (
        text.isascii()
        and text.isprintable()
        and all(cells)
        and max(map(len, cells)) <= LONGEST_NAME
        and list(map(str.strip, cells)) == list(cells)
    )
