"""The kinds of array that the models use."""

from typing import TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]


@frozen(eq=False)
class Groups:
    """Consecutive items in groups, none of them empty, along an array's last axis."""

    edges: Integers
    owner: Integers

    @classmethod
    def of_sizes(cls, sizes: Integers | list[int]) -> "Groups":
        counts = np.asarray(sizes, dtype=np.intp)
        return cls(np.append(0, counts.cumsum()), np.repeat(np.arange(len(counts)), counts))

    def members(self, group: int) -> slice:
        return slice(self.edges[group], self.edges[group + 1])

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.edges[:-1], axis=-1)

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.edges[:-1], axis=-1)


def or_infinite(value: float | None) -> float:
    """Give infinity in place of a blank."""
    return np.inf if value is None else float(value)
