"""Each product planned alone, when time on the machines has a price."""

from typing import NamedTuple

import numpy as np

from lotwright.plugins.crashing.instance import Floats, Instance, Integers


class Ways(NamedTuple):
    """The ways worth weighing to make a batch. Way `n` crashes the first `n` of its `steps`.

    Arrays are by product, period, and place in that order or way.
    """

    steps: Integers
    """In the order in which a growing batch makes them worth crashing."""
    once: Floats
    """What a way costs for the batch, whatever its size; infinite if it gains nothing."""
    per_unit: Floats
    """What its time and any crashing cost for each unit."""


class Alone(NamedTuple):
    """The products' best plans, as arrays by product or step and then by period."""

    cost: float
    quantity: Floats
    crash: Floats


def ways_to_crash(instance: Instance, step_price: Floats, money: float) -> Ways:
    """Give the ways in which a batch may be crashed.

    `step_price` is for a unit of time, by step and period. `money` weighs crashing's cost.
    """
    routes, periods = instance.route_table, len(instance.periods)

    def by_route(values: Floats) -> Floats:
        padded = np.vstack([np.broadcast_to(values, step_price.shape), np.zeros(periods)])
        return padded[routes].transpose(0, 2, 1)

    gain = by_route(step_price * instance.saving[:, None])
    cost = by_route(money * instance.crash_cost[:, None])
    if instance.per_batch:
        gain, cost = gain - cost, np.zeros(cost.shape)
    break_even = np.divide(cost, gain, out=np.full(cost.shape, np.inf), where=gain > 0)
    order = break_even.argsort(axis=2, kind="stable")[:, :, : (gain > 0).sum(axis=2).max()]

    def running(values: Floats) -> Floats:
        totals = np.take_along_axis(values, order, axis=2).cumsum(axis=2)
        return np.concatenate([np.zeros((*values.shape[:2], 1)), totals], axis=2)

    normal = by_route(step_price * instance.time[:, None]).sum(axis=2, keepdims=True)
    return Ways(
        steps=np.take_along_axis(routes[:, None, :], order, axis=2),
        once=running(np.where(gain > 0, cost, np.inf)),
        per_unit=normal - running(gain),
    )


def planned_alone(instance: Instance, ways: Ways, otherwise: Floats) -> tuple[Alone, Floats]:
    """Plan by Wagner and Whitin's recursion: a batch serves the demands up to the next batch.

    `otherwise` is the cost of a unit of each demand without a batch. Also gives the units that go
    without one.
    """
    demand, held, periods = instance.demand, instance.held, instance.periods
    products = np.arange(len(demand))
    unserved = np.where(demand > 0, otherwise, 0.0) * demand
    rates = ways.per_unit + (instance.unit_cost - held[:, :-1])[:, :, None]
    cheapest = np.zeros(held.shape)
    way, end = np.zeros((2, *demand.shape), dtype=np.int64)
    for period in reversed(periods):
        runs = rates[:, period, :, None] + held[:, None, period:-1]
        runs *= demand[:, None, period:]
        np.minimum(runs, unserved[:, None, period:], out=runs)
        runs = runs.cumsum(axis=2)
        runs += ways.once[:, period, :, None]
        runs += cheapest[:, None, period + 1 :]
        way[:, period], length = np.divmod(
            runs.reshape(len(demand), -1).argmin(axis=1), runs.shape[2]
        )
        cheapest[:, period] = runs[products, way[:, period], length]
        end[:, period] = period + 1 + length

    quantity, without = np.zeros((2, *demand.shape))
    source = np.zeros(len(demand), dtype=np.int64)
    for period in periods:
        source = np.where(end[products, source] <= period, period, source)
        rate = rates[products, source, way[products, source]] + held[:, period]
        made = np.where(rate < otherwise[:, period], demand[:, period], 0.0)
        quantity[products, source] += made
        without[:, period] = demand[:, period] - made
    crash = np.zeros((len(instance.operations) + 1, len(periods)))
    used = (np.arange(ways.steps.shape[2]) < way[:, :, None]) & (quantity > 0)[:, :, None]
    crash[ways.steps[used], np.nonzero(used)[1]] = 1.0
    return Alone(float(cheapest[:, 0].sum()), quantity, crash[:-1]), without
