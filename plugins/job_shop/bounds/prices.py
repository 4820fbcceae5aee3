"""A Lagrangian bound on lateness and rejections, from prices for each machine's time.

With prices, every job finds its own cheapest way through the shop (Hoitomt, Luh and Pattipati
1993). Those costs, less the worth of all working time, are a bound. It sees work that exceeds the
machines' time, but not the queues of a shop that has time enough on average.
"""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.job_shop.bounds.alone import Alone, first_changeovers, least_makespan
from lotwright.plugins.job_shop.bounds.loads import machine_prices
from lotwright.plugins.job_shop.bounds.ways import (
    MOST_BUCKETS,
    cells_of,
    chains_of,
    cheapest_ways,
    warm_up,
)
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.arrays import Records
from lotwright.plugins.job_shop.search.timing import Timeline

Floats: TypeAlias = NDArray[np.float64]
_Relax: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""From prices to their bound, and to the overload of each machine in each bucket."""

_BUCKETS = [MOST_BUCKETS // share for share in (16, 8, 4, 2, 1)]
_ROUNDS = 60
_MOST_CELLS = 10**7


def bound_by_prices(
    instance: Instance, soonest: Alone, start: Timeline, context: Context[Plan]
) -> None:
    """Raise the bound on finer and finer buckets up to the end of the timeline `start`."""
    chains, switch = chains_of(instance, soonest), KernelSwitch(warm_up, allocates=False)
    horizon = 1.05 * max([1e-6, *start.free, *(end for end in soonest.job_ends if end < inf)])
    pairs = zip(instance.jobs, soonest.job_costs, strict=True)
    constant = instance.past_cost + sum(job.reject_cost for job, cost in pairs if cost == inf)
    constant += instance.makespan_cost * least_makespan(instance, soonest) + first_changeovers(
        instance
    )

    def relax(cells: Records, prices: Floats) -> tuple[float, Floats]:
        # No step can work in a bucket without capacity, so any price for it is true.
        cells["price"] = np.where(cells["capacity"] > 0, prices, prices.max())
        cells["price"][:, -1], cells["used"] = 0.0, 0.0
        cells["worth"][:, 1:] = np.cumsum(cells["price"] * cells["working"], axis=1)[:, :-1]
        chains.state["job"], chains.state["cost"] = 0, constant
        is_done = any(switch.slices(context, cheapest_ways, chains, cells))
        bound = float(chains.state[0]["cost"] - (prices * cells["capacity"]).sum())
        if not is_done or bound == inf:
            return -inf, prices
        context.announce(bound=bound - 1e-9 * abs(bound))
        return bound, (cells["used"] - cells["capacity"]) * (cells["capacity"] > 0)

    prices: Floats | None = None
    for count in _BUCKETS:
        if context.stopped or (count > _BUCKETS[0] and count * len(instance.modes) > _MOST_CELLS):
            return
        chains.state["width"] = horizon / count
        cells = cells_of(instance, horizon / count, count)
        if prices is None:
            prices = _first_prices(instance, partial(relax, cells), count)
        else:
            prices = np.repeat(prices, 2, axis=1)[:, :-1]
        if prices is not None:
            prices = _improved(prices, partial(relax, cells), context)
        elif count * len(instance.modes) > _MOST_CELLS / 30:
            return


def _first_prices(instance: Instance, relax: _Relax, count: int) -> Floats | None:
    """Return the best of some prices that fall steadily to 0, or None if none beats no prices.

    Steps from no prices at all get nowhere, as jobs dodge any single price for nothing.
    """
    rates = sum(job.late_cost for job in instance.jobs) / len(instance.machines)
    rejected = [job.reject_cost for job in instance.jobs if job.reject_cost < inf]
    level = rates + sum(rejected) / sum(mode.work for mode in instance.modes) * 4
    by_machine = np.sqrt(machine_prices(instance)[0])[:, None]
    (best, _), chosen = relax(np.zeros((len(instance.machines), count + 1))), None
    for end in (0.25, 0.45, 0.65, 0.85):
        shape, last = by_machine * np.maximum(0.0, 1 - np.linspace(0, 1, count + 1) / end), -inf
        for scale in level * 0.3 ** np.arange(7):
            bound, _ = relax(scale * shape)
            if bound > best:
                best, chosen = bound, scale * shape
            if bound < last:
                break
            last = bound
    return chosen


def _improved(prices: Floats, relax: _Relax, context: Context[Plan]) -> Floats:
    """Return the best prices of some subgradient steps, which are halved when they do not pay."""
    best, best_prices, overload = -inf, prices, np.zeros_like(prices)
    pace, idle = 0.3, 0
    for _ in range(_ROUNDS):
        bound, found = relax(prices)
        if context.stopped or bound == -inf:
            break
        idle += 1
        if bound > best:
            best, best_prices, idle = bound, prices, 0
        pace *= 0.5 if idle % 10 == 9 else 1.0
        overload = 0.7 * overload + 0.3 * found
        direction = _smoothed(overload, prices.shape[1] // 30)
        direction = np.where(prices > 0, direction, np.maximum(direction, 0.0))
        if size := float((direction * direction).sum()):
            step = 0.3 * (best - bound + pace * abs(best)) / size
            prices = np.maximum(0.0, prices + step * direction)
    return best_prices


def _smoothed(rows: Floats, reach: int) -> Floats:
    """Mix each bucket with its neighbours, as good prices change slowly over time."""
    weights = np.bartlett(2 * reach + 3)
    means = [np.convolve(row, weights / weights.sum(), "same") for row in rows]
    mixed: Floats = 0.2 * rows + np.array(means)
    return mixed
