"""A mapping whose values are worked out only if they are read."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

ValueT = TypeVar("ValueT")


class LazyMapping(Mapping[str, ValueT]):
    """A value that is a function is called on first reading, and its result is kept."""

    def __init__(self, values: Mapping[str, ValueT | Callable[[], ValueT]]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> ValueT:
        value = self._values[name]
        if callable(value):
            value = self._values[name] = value()
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
