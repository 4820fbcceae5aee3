"""Matching the names of items, however a sheet spells them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._tables.cells import CellError
from lotwright.core._tables.nearest import Nearest

_NEEDLESS_DECIMALS = re.compile(r"(?<=\d)[.,]0{1,2}$")
_MONTH = re.compile(r"[A-Za-z]{3,9}[- ]\d{4}")


class Names:
    """The names that a column may refer to."""

    def __init__(self, names: Iterable[str]) -> None:
        self.spelt = {name: place for place, name in enumerate(names)}
        """Each with its place in the table that defines it."""
        self.nearest = Nearest(self.spelt)

    def matches(self, name: str, notation: Notation) -> list[str]:
        """The defined names that this one may stand for. `notation` is that of its own column."""
        if name in self.spelt:
            return [name]
        alike = self._by_folding.get(fold_item(name))
        if alike:
            return alike
        if alike := self._by_whole_number.get(_NEEDLESS_DECIMALS.sub("", name)):
            return alike
        date = _as_date(name, notation)
        return [] if date is None else self._by_date.get(date, [])

    @cached_property
    def _by_folding(self) -> dict[str, list[str]]:
        return spellings(self.spelt)

    @cached_property
    def _by_whole_number(self) -> dict[str, list[str]]:
        """Exports write the period 1 as 1.0 in one file and not in another."""
        by_number = defaultdict(list)
        for name in self.spelt:
            by_number[_NEEDLESS_DECIMALS.sub("", name)].append(name)
        return by_number

    @cached_property
    def _by_date(self) -> dict[datetime | None, list[str]]:
        notation = notation_of(self.spelt)
        by_date = defaultdict(list)
        for name in self.spelt:
            by_date[_as_date(name, notation)].append(name)
        return by_date


def spellings(names: Iterable[str]) -> dict[str, list[str]]:
    """Different names, grouped where only case, spaces or underscores set them apart."""
    groups = defaultdict(list)
    for name in names:
        groups[fold_item(name)].append(name)
    return groups


def all_spelt_apart(names: Sequence[str]) -> bool:
    """Whether `spellings` would group none. Folding them as one text is far quicker."""
    folded = fold_item("\0".join(names)).split("\0")
    return len(set(folded)) == len(folded)


def notation_of(names: Iterable[str], stated: frozenset[str] = frozenset()) -> Notation:
    notation = Notation(stated=stated)
    notation.learn_dates(names)
    return notation


def _as_date(name: str, notation: Notation) -> datetime | None:
    with suppress(CellError):
        return notation.date(f"1 {name}" if _MONTH.fullmatch(name) else name)
    return None
