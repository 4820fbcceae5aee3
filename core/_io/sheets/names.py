"""Matching the names of items, however a sheet spells them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.dates import ORDERS
from lotwright.core._io.sheets.periods import Calendar
from lotwright.core._tables.cells import quote
from lotwright.core._tables.nearest import Nearest
from lotwright.core._tables.references import unknown_name
from lotwright.core._tables.schema import ColumnSchema

_NEEDLESS_DECIMALS = re.compile(r"(?<![^\0])(\d+)(?:\.0+|,0{1,2})(?![^\0])(?<!\.000)")
"""Exports write 100 as 100.0 in one file and not in another. 1.000 may be a thousand."""


class Names:
    """The names that a column may refer to. `stated` may hold the order of dates."""

    def __init__(self, names: Iterable[str], stated: frozenset[str] = frozenset()) -> None:
        self.spelt = {name: place for place, name in enumerate(names)}
        """Each with its place in the table that defines it."""
        self._stated = stated

    def knows(self, name: str) -> bool:
        """Say whether `name` may stand for one of the names."""
        return bool(self._alike(name) or (self._calendar and self._calendar.holds(name)))

    def resolve(self, names: Collection[str]) -> dict[str, list[str]]:
        """Return the defined names that each of a column's or a header's names may stand for."""
        found = {name: self._alike(name) for name in names}
        if all(found.values()) or not self._calendar:
            return found
        dated = self._calendar.resolve(names)
        return {name: alike or dated[name] for name, alike in found.items()}

    def why_unknown(self, name: str, column: ColumnSchema, alike: Sequence[str]) -> str:
        """Return the message for a name that stands for none of the names, or for all `alike`."""
        order = next((order for order in ORDERS if order in self._stated), None)
        if order and not alike and self.knows(name):
            return (
                f"{quote(name)} is no {column.name} when it is read {order}, as the setting "
                "date_order says. Write it year-month-day, or change the setting."
            )
        return unknown_name(name, column, self._nearest if self.spelt else None, alike)

    def _alike(self, name: str) -> list[str]:
        if name in self.spelt:
            return [name]
        alike = self._by_spelling.get(spelling(name), [])
        return [each for each in alike if fold_item(each) == fold_item(name)] or alike

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        return spellings(self.spelt)

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self.spelt, self._stated)

    @cached_property
    def _nearest(self) -> Nearest:
        return Nearest(self.spelt)


def spelling(name: str) -> str:
    """Return what the spellings of one name have in common."""
    folded = fold_item(name)
    return _NEEDLESS_DECIMALS.sub(r"\1", folded) if ".0" in folded or ",0" in folded else folded


def spellings(names: Iterable[str]) -> dict[str, list[str]]:
    """Group the names that differ only in case, spaces, underscores, dashes or a `.0`."""
    groups = defaultdict(list)
    for name in names:
        groups[spelling(name)].append(name)
    return groups


def all_spelt_apart(names: Sequence[str]) -> bool:
    """Say whether `spellings` would group none. Folding them as one text is far quicker."""
    folded = spelling("\0".join(names)).split("\0")
    return len(set(folded)) == len(folded)
