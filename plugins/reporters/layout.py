"""Columns of text for a terminal. Rich's own tables took longer than most small solves."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

GAP = "  "

_NARROWEST_TEXT = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
"""A user's name must not move the cursor or change the colour."""


class Strip:
    """A column, with a heading or without."""

    def __init__(
        self, heading: str | None, cells: Sequence[str], *, is_number: bool = False
    ) -> None:
        self.heading, self.is_number = heading, is_number
        self.cells = [_CONTROL.sub(" ", cell) for cell in cells]
        widest = max(map(cell_len, self.cells), default=0)
        self.width = max(widest, cell_len(heading or ""), 1)
        longest_word = max(map(cell_len, (heading or "").split()), default=1)
        self.narrowest = min(
            self.width, max(longest_word, widest if is_number else _NARROWEST_TEXT)
        )


def wrapped(text: str, width: int) -> list[str]:
    text = _CONTROL.sub(" ", text)
    if cell_len(text) <= width:
        return [text] if text else []
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, width)
    return lines


def side_by_side(strips: Sequence[Strip], width: int) -> Iterator[str]:
    """Where they are too wide, the widest text wraps. A number never does."""
    widths = [strip.width for strip in strips]
    for _ in range(sum(widths) + len(GAP) * (len(widths) - 1) - width):
        may_narrow = [at for at, strip in enumerate(strips) if widths[at] > strip.narrowest]
        if not may_narrow:
            break
        widths[max(may_narrow, key=widths.__getitem__)] -= 1

    def lines_of(cells: Sequence[str]) -> Iterator[str]:
        for parts in zip_longest(*map(wrapped, cells, widths), fillvalue=""):
            yield GAP.join(map(_padded, parts, widths, strips))

    if any(strip.heading is not None for strip in strips):
        yield from lines_of([strip.heading or "" for strip in strips])
        yield "-" * len(GAP.join(" " * each for each in widths))
    for cells in zip(*(strip.cells for strip in strips), strict=True):
        yield from lines_of(cells)


def _padded(text: str, width: int, strip: Strip) -> str:
    space = " " * (width - cell_len(text))
    return space + text if strip.is_number else text + space
