"""HSCHEDULE as printed in section 3.3, with its step numbers. Loops over counts are array axes.

The reading chosen:
- HΔ − 2Tₘ is the problem's horizon, and HΔ is the end of its last period.
- The brackets around v and v₁ do not round.
- Only a first sequence of empty lots may be shorter than Tₘ, as step 3.3.2.3.1 makes no exception.
- A set-up counts towards Tₘ only under `min_run_includes_setup`, so that the plan is valid.
- It stops on reaching the horizon, where the paper goes on until it has passed it.
"""

import math
from typing import Any

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Floats
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.sequences import Partial, Sequences

_NEVER_LATE = 1e6
"""The paper has no part that may not be late. Its backlog costs this times the dearest cost."""


def literal_hschedule(data: Sequences, partial: Partial, context: Context[Plan]) -> Partial:
    """Complete a partial plan. As in step 9 of the tree, cost and time count from its end."""
    settings, origin, spent = data.instance.problem.settings, partial.time, 0.0
    min_run = math.ceil(settings.min_run / settings.period_length * data.period - 1e-9)
    while partial.time < data.horizon:  # 3 and 3.8
        best = np.inf, data.empty, 1, 0.0  # 3.1
        for lot in (data.empty, *range(data.empty)):  # 3.3
            context.checkpoint()
            now = data.horizon, partial.time, partial.last, lot
            counts = np.arange(data.fewest_lots(*now), data.lots_to_reach(*now) + 1)  # 3.3.1, 3.3.2
            start = np.array([partial.time]), partial.last, partial.made[None]
            ends, costs = (each[0] for each in _sequence(data, *start, lot, counts))  # 3.3.2.1
            made = partial.made + counts[:, None] * data.contents[lot]
            last = partial.last if lot == data.empty else lot
            scores = np.full(len(counts), np.inf)
            for second in (data.empty, *range(data.empty)):  # 3.3.2.3
                then = data.data_end, ends[:, None], last, second
                fewest, most = data.fewest_lots(*then), data.lots_to_reach(*then)  # 3.3.2.3.1
                if second == data.empty:
                    fewest = np.minimum(max(min_run, 1), most)
                more = np.arange(1, most.max() + 1)  # 3.3.2.3.2
                pair_ends, added = _sequence(data, ends, last, made, second, more)
                score = (spent + costs[:, None] + added) / (pair_ends - origin)  # y / v₁
                score[(more < fewest) | (more > most)] = np.inf
                scores = np.minimum(scores, score.min(axis=1))
            if scores[at := scores.argmin()] < best[0] * (1 - 1e-12):  # 3.3.2.3.2.3
                best = scores[at], lot, int(counts[at]), costs[at]
        partial, spent = data.extended(partial, best[1], best[2]), spent + best[3]  # 3.5 to 3.7
    return partial


def _sequence(
    data: Sequences, time: Any, last: int, made: Floats, lot: int, counts: Any
) -> tuple[Any, Any]:
    """Give a sequence's end and its cost by relation (4), by starting point and count."""
    instance, setup = data.instance, data.setup_time[last, lot]
    lengths = setup + counts * data.lot_time[lot]
    steps = np.arange(min(lengths.max(), data.data_end))
    finished = np.maximum(steps - setup, 0) // data.lot_time[lot]
    moments = time[:, None] + steps
    need = instance.need[np.minimum(moments, data.data_end) // data.period]
    surplus = made[:, None] + finished[:, None] * data.contents[lot] - need
    costs = np.r_[instance.holding_cost, instance.backlog_cost, 1.0]
    backlog = np.minimum(instance.backlog_cost, _NEVER_LATE * costs[np.isfinite(costs)].max())
    rate = np.maximum(surplus, 0.0) @ (instance.holding_cost + backlog) - surplus @ backlog
    total = (rate * (moments < data.data_end)).cumsum(axis=1) / data.period
    cost = data.setup_cost[last, lot] + total[:, np.minimum(lengths, len(steps)) - 1]
    return time[:, None] + lengths, cost
