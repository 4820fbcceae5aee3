"""Columns of text for a terminal. Rich's own tables take longer than most small solves."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import repeat, zip_longest
from typing import Any

_GAP = "  "
_NARROWEST_TEXT = 10
# A user's name must not move the cursor, change the colour or turn the line round.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def text_table(
    rows: Iterable[Sequence[str]],
    width: int,
    *,
    headings: Sequence[str] = (),
    right: Collection[int] = (),
    repeated: int = 0,
) -> list[str]:
    """Lay `rows` out in columns, and return the lines. Control characters become spaces.

    To keep within `width` letters, the widest text wraps. The columns whose indices are in `right`
    hold numbers, which are aligned to the right and never wrap. `headings` stand above a rule.
    If `repeated` is given, columns that do not fit go on in further tables below, each of which
    begins with the first `repeated` columns. A table of one cell is a wrapped paragraph.
    """
    columns = [
        _Column(cells, bool(headings), at in right)
        for at, cells in enumerate(zip(*filter(None, [headings]), *rows, strict=True))
    ]
    lines: list[str] = []
    for block in _blocks(columns, repeated, width):
        lines += [""] * bool(lines)
        lines += (line.rstrip() for line in _side_by_side(block, bool(headings), width))
    return lines


class _Column:
    def __init__(self, cells: Sequence[str], has_heading: bool, is_number: bool) -> None:
        is_clean = not _CONTROL.search("".join(cells))
        self.cells = cells if is_clean else [_CONTROL.sub(" ", cell) for cell in cells]
        self.is_number = is_number
        self.length = len if "".join(cells).isascii() else _length
        self.width = max(1, *map(self.length, self.cells))
        words = self.cells[0].split() if has_heading else []
        unbroken = max(map(self.length, self.cells[has_heading:]), default=0)
        least = max([unbroken if is_number else _NARROWEST_TEXT, *map(_length, words)])
        self.narrowest = min(self.width, least)

    def padded(self, text: str, width: int) -> str:
        width += len(text) - self.length(text)
        return text.rjust(width) if self.is_number else text.ljust(width)

    def whole(self, width: int) -> list[str]:
        """Give each cell as one line."""
        if self.length is not len:
            return [self.padded(cell, width) for cell in self.cells]
        return list(map(str.rjust if self.is_number else str.ljust, self.cells, repeat(width)))

    def lines(self, width: int) -> list[list[str]]:
        """Give each cell as its lines."""
        if width >= self.width:
            return [[line] for line in self.whole(width)]
        return [[self.padded(line, width) for line in _wrapped(c, width)] for c in self.cells]


def _blocks(columns: Sequence[_Column], repeated: int, width: int) -> Iterator[list[_Column]]:
    block = list(columns[:repeated])
    for column in columns[repeated:]:
        needed = sum(each.width + len(_GAP) for each in block) + column.width
        if repeated and needed > width and len(block) > repeated:
            yield block
            block = list(columns[:repeated])
        block.append(column)
    yield block


def _side_by_side(columns: Sequence[_Column], has_headings: bool, width: int) -> Iterator[str]:
    widths = [min(each.width, max(width, each.narrowest)) for each in columns]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - width):
        may_narrow = [at for at, column in enumerate(columns) if widths[at] > column.narrowest]
        if not may_narrow:
            break
        widths[max(may_narrow, key=widths.__getitem__)] -= 1
    blanks = [" " * each for each in widths]
    wraps = any(each < column.width for column, each in zip(columns, widths, strict=True))
    texts: Iterable[Any] = map(_Column.lines if wraps else _Column.whole, columns, widths)
    for number, cells in enumerate(zip(*texts, strict=True)):
        if wraps:
            for parts in zip_longest(*cells):
                yield _GAP.join(map(lambda part, blank: part or blank, parts, blanks))
        else:
            yield _GAP.join(cells)
        if has_headings and number == 0:
            yield "-" * len(_GAP.join(blanks))


def _wrapped(text: str, width: int) -> list[str]:
    if _length(text) <= width:
        return [text]
    lines: list[str] = []
    for word in text.split():
        if lines and _length(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        elif _length(word) <= width:
            lines.append(word)
        else:
            from rich.cells import chop_cells

            lines += chop_cells(word, width)
    return lines


def _length(text: str) -> int:
    """Count the places that a text takes on a terminal, where some letters take two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
