"""What the paper's two algorithms share: plans as sequences of equal lots, on its time step δ.

The empty lot L⁰, which lasts one step, is numbered after the real ones.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import frozen

from lotwright.core import InputError
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import grid_of
from lotwright.plugins.mixed_lots.problem import Plan

_MOST_STEPS = 2000


@frozen(eq=False)
class Partial:
    """The first sequences of a plan."""

    time: int
    """λ, the step at which the last of them ends."""
    last: int
    """The last real lot."""
    made: Floats
    sequences: tuple[tuple[int, int], ...] = ()
    """Each a lot and a count."""


class Sequences:
    """The paper's data in steps: θ is `lot_time`, μ is `setup_time` and wβ is `setup_cost`."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.grid = instance, grid_of(instance)
        self.period, self.horizon = self.grid.period_ticks, self.grid.last_cell
        self.data_end = (len(instance.need) - 1) * self.period
        if self.data_end > _MOST_STEPS:
            raise InputError(
                f"literal=yes visits every multiple of the step that divides all times. Here they "
                f"are {self.data_end:,}, and it can take {_MOST_STEPS:,}. Round the times, list "
                "fewer periods, or leave out literal."
            )
        self.empty, one_more = instance.lots, ((0, 0), (0, 1))
        self.lot_time = np.r_[self.grid.lot_ticks, 1]
        self.contents = np.vstack([instance.contents, np.zeros(instance.parts)])
        self.setup_time = np.pad(self.grid.setup_ticks, one_more)
        self.setup_cost = np.pad(instance.setup_cost, one_more)
        self._min_count = np.pad(instance.min_count, one_more, constant_values=1)
        opening = instance.opening
        self.root = Partial(self.grid.opening_tick, opening.lot, np.zeros(instance.parts))
        if opening.owed > 0:
            self.root = self.extended(self.root, opening.lot, opening.owed)

    def lots_to_reach(self, end: int, time: Any, last: Any, lot: int) -> Any:
        """Give the count, 1 or more, with which a sequence that starts at `time` reaches `end`."""
        return np.maximum(-((time + self.setup_time[last, lot] - end) // self.lot_time[lot]), 1)

    def fewest_lots(self, end: int, time: Any, last: Any, lot: int) -> Any:
        """Give the count that covers the minimum run Tₘ, or reaches `end`. It is 1 for L⁰."""
        return np.minimum(self._min_count[last, lot], self.lots_to_reach(end, time, last, lot))

    def extended(self, partial: Partial, lot: int, count: int) -> Partial:
        """Give `partial` followed by `count` lots."""
        return Partial(
            int(partial.time + self.setup_time[partial.last, lot] + count * self.lot_time[lot]),
            partial.last if lot == self.empty else lot,
            partial.made + count * self.contents[lot],
            (*partial.sequences, (lot, count)),
        )

    def following(self, partial: Partial, sequences: Iterable[tuple[int, int]]) -> Partial:
        """Give `partial` followed by several sequences."""
        for lot, count in sequences:
            partial = self.extended(partial, lot, count)
        return partial

    def plan(self, whole: Partial) -> Plan:
        """Give the sequences as runs."""
        time, last, runs = self.grid.opening_tick, self.instance.opening.lot, []
        for lot, count in whole.sequences:
            if lot != self.empty:
                runs.append((lot, time / self.period, count))
            time += self.setup_time[last, lot] + count * self.lot_time[lot]
            last = last if lot == self.empty else lot
        return self.instance.plan(runs)
