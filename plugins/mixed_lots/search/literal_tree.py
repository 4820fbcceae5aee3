"""The branch-and-bound of section 3.4, with its step numbers. A level's nodes are array rows.

The reading chosen:
- HΔ is the problem's horizon, and costs are the problem's, as in Table 6.
- A sequence of empty lots has one lot, as in Table 6. Step 6.3.3 would make it last Tₘ.
- A set-up counts towards Tₘ only under `min_run_includes_setup`, so that the plan is valid.
- A node that reaches the horizon lowers the upper bound at once. Step 8 looks only at the last
  level, and would lose those that end on earlier ones.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.lp import LpBound
from lotwright.plugins.mixed_lots.instance import Floats, Integers
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.literal_hschedule import literal_hschedule
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening
from lotwright.plugins.mixed_lots.search.sequences import Partial, Sequences

_MOST_NUMBERS = 20e6
"""Nodes × their columns, in one level."""


class Nodes(NamedTuple):
    """Each node is its `parent`, a row of the level above, followed by `amount` of a `lot`."""

    parent: Integers
    lot: Integers
    amount: Integers
    time: Integers
    last: Integers
    made: Floats
    cost: Floats

    def rows(self, chosen: Any) -> "Nodes":
        """Give some of the nodes."""
        return Nodes(*(column[chosen] for column in self))


class LiteralTree:
    """Grows every node by one shortest sequence of each lot, a level at a time."""

    def __init__(self, data: Sequences, context: Context[Plan]) -> None:
        self._data, self._context = data, context
        self._bound = LpBound(data.instance, data.grid, context, total_time_only=True)
        self._history: list[Any] = []
        self.is_complete = False

    def levels(self) -> Iterator[tuple[int, int]]:
        """Search, and yield for each level how many nodes were made and how many were kept."""
        data, context, opening = self._data, self._context, self._data.instance.opening
        self._complete(data.root)  # 0
        spent = cost_before_opening(data.instance, data.grid)
        root = 0, 0, 0, data.grid.opening_tick, opening.lot, np.zeros(data.instance.parts), spent
        level = Nodes(*(np.array([each]) for each in root))  # 1 to 3
        if opening.owed > 0:
            level = self._grown(level, opening.lot, np.array([opening.owed]))
        level = level.rows(level.time < data.horizon)
        while len(level.time):  # 8 and 13
            if len(level.time) * (data.empty + 1) * (7 + data.instance.parts) > _MOST_NUMBERS:
                return
            grown = [self._children(level, lot) for lot in range(data.empty + 1)]  # 6 and 6.3
            level = Nodes(*map(np.concatenate, zip(*grown, strict=True)))
            made, ended = len(level.time), level.time >= data.horizon
            if np.isfinite(level.cost[ended]).any():
                self._complete(self._partial(level, np.where(ended, level.cost, np.inf).argmin()))
            upper = np.inf if context.objective is None else context.objective * (1 - 1e-9)
            level = level.rows(~ended & (level.cost < upper))
            states = np.column_stack([level.time, level.made])
            distinct, which = np.unique(states, axis=0, return_inverse=True)
            rest = np.array([self._bound.after(int(row[0]), row[1:]) for row in distinct])  # 6.3.10
            level = level.rows(level.cost + rest[which.ravel()] < upper)  # 6.3.11 and 6.3.12
            if len(level.time):
                self._complete(self._partial(level, (level.cost / level.time).argmin()))  # 9 to 11
            self._history.append(np.array(level[:3], dtype=np.int32))
            yield made, len(level.time)
        self.is_complete = True

    def _children(self, level: Nodes, lot: int) -> Nodes:
        data = self._data
        self._context.checkpoint()
        counts = data.fewest_lots(data.horizon, level.time, level.last, lot)  # 6.2 and 6.3.3
        in_time = level.time + data.setup_time[level.last, lot] < data.horizon  # 6.3.2
        allowed = np.isfinite(data.setup_cost[level.last, lot])
        return self._grown(level, lot, counts).rows(in_time & allowed)

    def _grown(self, level: Nodes, lot: int, counts: Integers) -> Nodes:
        """Add a sequence to each node (6.3.5 to 6.3.7), with the deliveries that it passes."""
        data, instance, lot_time = self._data, self._data.instance, self._data.lot_time[lot]
        begins = level.time + data.setup_time[level.last, lot]
        ends, cost = begins + counts * lot_time, level.cost + data.setup_cost[level.last, lot]
        holding, before = data.contents[lot] @ instance.holding_cost, np.zeros(len(ends), np.int64)
        for delivery in range(1, instance.periods + 1):
            moment = delivery * data.period
            done = np.clip((moment - begins) // lot_time, 0, counts)
            waits = moment - begins - lot_time * (before + 1 + done) / 2
            cost = cost + holding * (done - before) * waits / data.period
            rows = np.flatnonzero(
                (level.time <= moment) & ((moment < ends) | (ends >= data.horizon))
            )
            made = level.made[rows] + done[rows, None] * data.contents[lot]
            cost[rows] += instance.stock_cost(delivery, made).sum(axis=1)
            before = done
        lots = np.full(len(ends), lot)
        made = level.made + counts[:, None] * data.contents[lot]
        last = level.last if lot == data.empty else lots
        return Nodes(np.arange(len(ends)), lots, counts, ends, last, made, cost)

    def _partial(self, level: Nodes, row: Any) -> Partial:
        sequences, row = [(int(level.lot[row]), int(level.amount[row]))], level.parent[row]
        for earlier in reversed(self._history):
            row, lot, count = earlier[:, row].tolist()
            sequences.append((lot, count))
        return self._data.following(self._data.root, reversed(sequences))

    def _complete(self, partial: Partial) -> None:
        data, context = self._data, self._context
        plan = data.plan(literal_hschedule(data, partial, context))
        context.announce(None if context.evaluate(plan).violations else plan)
