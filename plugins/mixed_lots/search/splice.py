"""Making one plan of the better stretches of two.

Where both plans have the same run, after the same lots in all, what comes before it has no bearing
on what comes after. So between two such runs, either plan's runs may be taken.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.problem import Plan

_HAIR = 1e-7


def spliced(instance: Instance, one: Plan, other: Plan) -> Plan:
    """Give a plan that costs no more than either, leaving aside the plant's own rules.

    A stretch that is late for a part that may not be late is taken only if both are.
    """
    runs = [instance.new_runs(plan) for plan in (one, other)]
    (keys, costs, late), (other_keys, other_costs, other_late) = (
        _accounts(instance, each) for each in runs
    )
    places = {key: number for number, key in enumerate(other_keys, 1)}
    cuts = [(number, places[key]) for number, key in enumerate(keys, 1) if key in places]
    chosen = []
    for (a, b), (c, d) in pairwise([(0, 0), *cuts, (len(keys) + 1, len(other_keys) + 1)]):
        own = late[c] - late[a], costs[c] - costs[a]
        others = other_late[d] - other_late[b], other_costs[d] - other_costs[b]
        chosen += runs[0][a:c] if own <= others else runs[1][b:d]
    return instance.plan(chosen)


def _accounts(
    instance: Instance, runs: list[tuple[int, float, int]]
) -> tuple[list[Any], Floats, Floats]:
    """Give a key for each run, and the cost and the forbidden shortages up to the end of each.

    The last two begin with zero, and end with the totals.
    """
    lots, starts, counts = np.array(runs, dtype=float).reshape(-1, 3).T
    lots = lots.astype(np.int64)
    previous, times = np.r_[instance.opening.lot, lots][:-1], instance.lot_time[lots]
    begins = starts + instance.setup_time[previous, lots]
    ends, costs = begins + counts * times, instance.setup_cost[previous, lots]
    finished = np.zeros((instance.periods + 2, instance.lots))
    delivery, done = np.floor(begins).astype(np.int64), np.zeros(len(runs))
    while ((done < counts) & (delivery < instance.periods)).any():
        delivery = np.minimum(delivery + 1, instance.periods + 1)
        by_then = np.floor((delivery + _HAIR - begins) / times).clip(done, counts)
        wait = (delivery - begins - times * (done + 1 + by_then) / 2) * (
            delivery <= instance.periods
        )
        costs = costs + instance.lot_holding_cost[lots] * (by_then - done) * wait
        np.add.at(finished, (delivery, lots), by_then - done)
        done = by_then
    made = finished.cumsum(axis=0) @ instance.contents
    stock = np.array([instance.stock_cost(d, made[d]) for d in range(instance.periods + 1)])
    passed = np.r_[0, np.minimum(ends + _HAIR, instance.periods).astype(np.int64), instance.periods]
    so_far = np.nan_to_num(stock, posinf=0.0).sum(axis=1).cumsum()[passed]
    totals = (np.eye(instance.lots)[lots] * counts[:, None]).cumsum(axis=0)
    keys = [
        (lot, count, round(end, 8), total.tobytes())
        for lot, count, end, total in zip(
            lots.tolist(), counts.tolist(), ends.tolist(), totals, strict=True
        )
    ]
    late = np.isinf(stock).sum(axis=1).cumsum()[passed]
    return keys, so_far + np.r_[0.0, costs, 0.0].cumsum(), late
