"""Looking for the multipliers that give the lowest bound, by Barahona and Anbil's volume method."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from lotwright.core import Context

Floats: TypeAlias = NDArray[np.float64]

_SMOOTHING = 0.12


@frozen(kw_only=True, eq=False)
class Step:
    """Where the descent stands after one more trial."""

    bound: float
    """The lowest so far."""
    point: Floats
    """The multipliers that gave it."""
    slope: Floats
    """A running mean of the trials' subgradients."""
    is_lower: bool
    """Whether this trial gave the lowest bound."""


@frozen(kw_only=True, eq=False)
class Descent:
    """A convex function of multipliers, each of whose values is a bound on the profit."""

    bound_at: Callable[[Floats], tuple[float, Floats]]
    """Gives the bound and a subgradient."""
    least: Floats
    most: Floats
    stakes: float
    """The money that the orders' margins come to, which sets the scale of a step."""

    def steps(
        self, start: Floats, count: int, goal: float, context: Context[Any]
    ) -> Iterator[Step]:
        """Yield up to `count` steps from `start`. A bound of `goal` is low enough."""
        trial = point = np.clip(start, self.least, self.most)
        lowest, boldness = np.inf, 0.3
        slope = direction = np.zeros(len(point))
        for number in range(count):
            bound, gradient = self.bound_at(trial)
            slope = slope + (_SMOOTHING if number else 1.0) * (gradient - slope)
            if is_lower := bound < lowest:
                boldness = min(2.0, boldness * (1.3 if gradient @ direction < 0 else 1.0))
                point, lowest = trial, bound
            else:
                boldness *= 0.88
            yield Step(bound=lowest, point=point, slope=slope, is_lower=is_lower)
            stuck = np.where(slope > 0, point <= self.least, point >= self.most)
            direction = np.where(stuck, 0.0, -slope)
            if context.stopped or lowest <= goal or not direction.any():
                return
            distance = min(lowest - goal + 0.003 * self.stakes, 0.1 * self.stakes)
            length = boldness * distance / max(0.01, float(direction @ direction))
            trial = np.clip(point + length * direction, self.least, self.most)
