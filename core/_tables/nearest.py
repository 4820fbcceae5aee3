"""The likely fix for an unknown name, in a time that does not grow with the table."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property

from lotwright.core._contract.errors import suggest

_NEIGHBOURS = 50


class Nearest:
    """Suggests which of `names` an unknown one was meant to be."""

    def __init__(self, names: Iterable[object]) -> None:
        self._names = names

    def suggest(self, found: str) -> str:
        """Return the likely fix. Of many names, only those that begin or end alike are compared."""
        if len(self._all) <= 4 * _NEIGHBOURS:
            return suggest(found, self._all)
        near = []
        for step, ordered in self._orders.items():
            at = bisect_left(ordered, (found.casefold()[::step], ""))
            near += [name for _, name in ordered[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]]
        return suggest(found, dict.fromkeys(near))

    @cached_property
    def _all(self) -> list[str]:
        return list(map(str, self._names))

    @cached_property
    def _orders(self) -> dict[int, list[tuple[str, str]]]:
        """The names as sorted when read forwards, and when read backwards."""
        return {step: sorted((n.casefold()[::step], n) for n in self._all) for step in (1, -1)}
