"""A bound from a price on each workstation's time, stretch by stretch. It needs no compiling.

Each order takes its best way, at the lowest price inside that way's window, and bears only its
least share of a set-up. Whatever the prices, the orders' gains and the worth of all the time
together are a bound. Slots and holding costs are left out.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from lotwright.core import Context
from lotwright.plugins.order_loading.bounds.descent import Descent, Floats
from lotwright.plugins.order_loading.bounds.shares import Shares, sums
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.instance import Instance, padded
from lotwright.plugins.order_loading.problem import Plan

Integers = NDArray[np.int64]

_STEPS_ON_A_GRID = 60
_STRETCHES_IN_A_WINDOW = (1, 2, 4, 8, 16)
_MOST_PRICES = 50_000


def announce_time_price_bounds(instance: Instance, context: Context[Plan]) -> None:
    """Lower the bound on ever finer stretches of time, until they run out or the context stops."""
    if not instance.candidates:
        return
    shares = Shares(instance, requirements_of(instance, context))
    ways, multipliers = _Ways(instance, shares), np.zeros(len(shares.sides))
    stakes = float(np.abs(np.maximum.reduceat(ways.margins, ways.firsts)).sum())
    coarse, prices = ways.moments[:1], np.zeros((len(instance.stations), 1))
    for stretches in _STRETCHES_IN_A_WINDOW:
        grid = _Grid(ways, stretches)
        prices = prices[:, np.searchsorted(coarse, grid.starts, "right") - 1]
        point = np.concatenate([prices.ravel() * grid.scales, multipliers])
        descent = Descent(
            bound_at=partial(_bound_at, ways, grid, shares, instance.free_revenue),
            least=np.zeros(len(point)),
            most=np.concatenate([np.full(prices.size, np.inf), shares.most_multipliers]),
            stakes=stakes,
        )
        goal = shares.least_profit if context.objective is None else context.objective
        for step in descent.steps(point, _STEPS_ON_A_GRID, goal, context):
            if step.bound < shares.least_profit:
                context.announce_infeasible()
            elif step.is_lower:
                context.announce(bound=step.bound)
        if context.stopped:
            return
        coarse, multipliers = grid.starts, step.point[prices.size :]
        prices = (step.point[: prices.size] / grid.scales).reshape(prices.shape)


class _Ways:
    """Every way, order by order, with the time and the margin of its whole order."""

    def __init__(self, instance: Instance, shares: Shares) -> None:
        ways = [way for own in instance.ways for way in own]
        families = {family: number for number, family in enumerate(instance.families)}
        self.shares = np.array([shares.numbers[way.order, way.family.station] for way in ways])
        orders, kin = shares.orders[self.shares], np.array([families[w.family] for w in ways])
        _, self.firsts, self.ranks = np.unique(orders, return_index=True, return_inverse=True)
        self.required = np.array([instance.orders[n].required for n in instance.candidates])
        self.stations = np.array([way.family.station for way in ways])
        self.station_count = len(instance.stations)
        self.releases = np.array([way.release for way in ways], float)
        self.ends = np.maximum(self.releases, [padded(way.latest_end) for way in ways])
        self.moments = np.unique(np.concatenate([self.releases, self.ends]))
        units = np.array(instance.quantities, float)[orders]
        rooms = [instance.room(w.family, padded(w.latest_end) - w.release) for w in ways]
        batches = units / np.minimum(rooms, self._units_that_overlap(kin, units))
        unit_times, setups, batch_costs = np.array(
            [(each.unit_time, each.setup_time, each.batch_cost) for each in families], float
        )[kin].T
        self.times = units * unit_times + batches * setups
        costs = units * np.array([way.unit_cost for way in ways]) + batches * batch_costs
        self.margins = shares.revenues[orders] - costs

    def _units_that_overlap(self, kin: Integers, units: Floats) -> Floats:
        """Return the units of each way's family that could share a batch with it."""
        opens = kin * len(self.moments) + np.searchsorted(self.moments, self.releases)
        closes = kin * len(self.moments) + np.searchsorted(self.moments, self.ends)
        # An order counts once at a workstation, with its fastest way, which comes first.
        fastest = np.unique(self.shares, return_index=True)[1]

        def units_before(keys: Integers, limits: Integers) -> Floats:
            order = fastest[np.argsort(keys[fastest])]
            totals: Floats = np.concatenate([[0.0], np.cumsum(units[order])])
            return totals[np.searchsorted(keys[order], limits)]

        return np.maximum(units, units_before(opens, closes + 1) - units_before(closes, opens))


class _Grid:
    """Stretches of time, of which a typical window spans about `stretches`, at each workstation."""

    def __init__(self, ways: _Ways, stretches: int) -> None:
        spans = np.searchsorted(ways.moments, ways.ends)
        spans -= np.searchsorted(ways.moments, ways.releases)
        fewest = len(ways.moments) * ways.station_count / _MOST_PRICES
        self.starts = ways.moments[
            :: 2 ** int(np.log2(max(1, fewest, np.median(spans) / stretches)))
        ]
        first = np.searchsorted(self.starts, ways.releases, "right") - 1
        last = np.maximum(first, np.searchsorted(self.starts, ways.ends) - 1)
        self._levels = np.log2(last - first + 1).astype(np.int64)
        self._first = ways.stations * len(self.starts) + first
        self._second = self._first + (last - first + 1) - 2**self._levels
        opens = np.full((ways.station_count, 1), ways.moments[-1])
        closes = np.full((ways.station_count, 1), ways.moments[0])
        np.minimum.at(opens[:, 0], ways.stations, ways.releases)
        np.maximum.at(closes[:, 0], ways.stations, ways.ends)
        ends = np.minimum(closes, np.append(self.starts[1:], ways.moments[-1]))
        self.lengths = np.maximum(0.0, ends - np.maximum(opens, self.starts)).ravel()
        job = float(np.mean(ways.times)) or 1.0
        self.scales = np.sqrt(job * np.maximum(job, self.lengths))
        """What prices are multiplied by, so that a step moves each by its relative overload."""

    def cheapest(self, prices: Floats) -> Integers:
        """Return the cheapest stretch in each way's window, from a table of range minima."""

        def cheaper(one: Integers, other: Integers) -> Integers:
            return np.where(prices[other] < prices[one], other, one)

        table = np.tile(np.arange(len(prices)), (self._levels.max() + 1, 1))
        for level in range(1, len(table)):
            half = 2 ** (level - 1)
            table[level, :-half] = cheaper(table[level - 1, :-half], table[level - 1, half:])
        return cheaper(table[self._levels, self._first], table[self._levels, self._second])


def _bound_at(
    ways: _Ways, grid: _Grid, shares: Shares, free_revenue: float, point: Floats
) -> tuple[float, Floats]:
    prices, multipliers = point[: len(grid.scales)] / grid.scales, point[len(grid.scales) :]
    stretches = grid.cheapest(prices)
    gains = ways.margins - ways.times * prices[stretches] - shares.charges(multipliers)[ways.shares]
    best = np.maximum.reduceat(gains, ways.firsts)
    is_taken = ways.required | (best > 0)
    is_best = gains == best[ways.ranks]
    taken = is_best * (is_taken / sums(ways.ranks, is_best * 1.0, len(best)))[ways.ranks]
    bound = free_revenue + best[is_taken].sum() + prices @ grid.lengths + multipliers @ shares.sides
    idle = grid.lengths - sums(stretches, taken * ways.times, len(prices))
    slack = shares.slack(sums(ways.shares, taken, len(shares.orders)))
    return float(bound), np.concatenate([idle / grid.scales, slack])
