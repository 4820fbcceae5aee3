"""A Lagrangian bound for problems whose relaxation is too large to solve in time.

Every limit gets a price, so that each product can be planned alone. Barahona and Anbil's volume
algorithm then raises the bound. It ignores a plant's own rules, which leaves the bound true.
"""

import numpy as np

from lotwright.core import Context
from lotwright.plugins.crashing.bounds.lot_sizes import planned_alone, ways_to_crash
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft

_NEWEST_SLOPE = 0.08
_FIRST_STEP, _LEAST_STEP = 0.05, 1e-4
_GROWTH, _SHRINKING, _FAILURES_BEFORE_SHRINKING = 1.1, 0.66, 12
_GAP_WITHOUT_A_PLAN = 0.1


def raise_bound(instance: Instance, context: Context[Plan]) -> None:
    """Announce better and better bounds, until the steps have become too small to matter."""
    dual = _Dual(instance)
    prices = dual.first_prices()
    best, direction = dual.at(prices)
    step, failures = _FIRST_STEP, 0
    while step > _LEAST_STEP and not context.stopped:
        context.announce(bound=best)
        room = _GAP_WITHOUT_A_PLAN * best if context.objective is None else context.objective - best
        free = dual.along_limits(prices, direction)
        if not free.any():
            return
        trial = dual.permitted(prices + step * room / float(free @ free) * free)
        value, slope = dual.at(trial)
        direction += _NEWEST_SLOPE * (slope - direction)
        if value > best:
            step *= _GROWTH if dual.along_limits(trial, slope) @ free > 0 else 1.0
            best, prices, failures = value, trial, 0
        elif (failures := failures + 1) % _FAILURES_BEFORE_SHRINKING == 0:
            step *= _SHRINKING
    context.announce(bound=best)


class _Dual:
    """Prices lie end to end in one array, each scaled to be the price of a unit of time.

    They are those of capacity, of the rows that make a period as long as each machine's and each
    batch's work, of the initial stock, of the budget and of the deadline.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, (products, periods) = instance, instance.demand.shape
        self._machines = machines = len(instance.capacity)
        self._edges = np.cumsum([machines * periods, (machines + products) * periods, products, 1])
        self._unit_time = np.bincount(instance.product, instance.time, products).clip(min=1e-3)
        saved = float(instance.saving @ instance.demand.mean(axis=1)[instance.product])
        batch = instance.demand.mean(axis=1)[instance.product] ** instance.per_batch
        self._time_for_money = saved / (float(instance.crash_cost @ batch) or 1.0) or 1.0

    def first_prices(self) -> Floats:
        instance, prices = self._instance, np.zeros(self._edges[-1] + 1)
        _, cover, stock, _, _ = self._parts(prices)
        work = instance.total_by_machine(instance.time[:, None] * instance.demand[instance.product])
        cover[work.sum(axis=1).argmax()] = instance.overhead_cost
        worth = np.minimum(instance.unit_cost, instance.lost_sale_cost)[:, 0] + instance.held[:, -1]
        scarce = (instance.initial_stock > 0) & (instance.initial_stock < instance.demand.sum(1))
        stock[:] = scarce * worth / self._unit_time
        return prices

    def at(self, prices: Floats) -> tuple[float, Floats]:
        """Give the bound at `permitted` prices, and how far the plans pass each limit."""
        instance, machines = self._instance, self._machines
        capacity, cover, stock, budget, _ = self._parts(prices)
        step_price = (capacity + cover[:machines])[instance.machine]
        step_price += cover[machines:][instance.product]
        money = instance.crashing_weight + budget.item() * self._time_for_money
        from_stock = (
            instance.held[:, :-1] + (stock * self._unit_time - instance.held[:, -1])[:, None]
        )
        from_stock[instance.initial_stock == 0] = np.inf
        ways = ways_to_crash(instance, step_price, money)
        alone, without = planned_alone(
            instance, ways, np.minimum(from_stock, instance.lost_sale_cost)
        )
        draft = Draft(
            quantity=alone.quantity, lost=without, crash=alone.crash, priority=alone.crash
        )
        lengths = draft.lengths(instance)
        work = np.zeros(cover.shape)
        work[:machines] = instance.total_by_machine(lengths)
        np.add.at(work, machines + instance.product, lengths)
        total = cover.sum(axis=0)
        span = np.divide((cover * work).sum(axis=0), total, out=work.max(axis=0), where=total > 0)
        taken = (without * (from_stock < instance.lost_sale_cost)).sum(axis=1)
        used = [work[:machines], work - span, taken * self._unit_time]
        used += [np.array([draft.crashing_cost(instance) * self._time_for_money, span.sum()])]
        limits = [
            instance.capacity,
            np.zeros(cover.shape),
            instance.initial_stock * self._unit_time,
        ]
        limits += [np.array([instance.budget * self._time_for_money, instance.deadline])]
        usage, limit = (np.concatenate([each.ravel() for each in part]) for part in (used, limits))
        finite = np.isfinite(limit)
        constant = instance.fixed_cost + instance.initial_stock @ instance.held[:, -1]
        value = constant + alone.cost - prices[finite] @ limit[finite]
        return float(value), np.where(finite, usage - limit, 0.0)

    def along_limits(self, prices: Floats, slope: Floats) -> Floats:
        """Give a slope without the parts that would only take a price below zero."""
        return np.where((prices > 0) | (slope > 0), slope, 0.0)

    def permitted(self, prices: Floats) -> Floats:
        """Give the nearest prices at which a period's length costs what its rows pay for it."""
        prices = prices.copy()
        _, cover, _, _, deadline = self._parts(prices)
        total = self._instance.overhead_cost + max(0.0, deadline.item())
        falling = -np.sort(-cover, axis=0)
        cover -= ((falling.cumsum(axis=0) - total).T / np.arange(1, len(cover) + 1)).max(axis=1)
        return np.maximum(prices, 0.0)

    def _parts(self, prices: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        capacity, cover, stock, budget, deadline = np.split(prices, self._edges)
        periods = len(self._instance.periods)
        return capacity.reshape(-1, periods), cover.reshape(-1, periods), stock, budget, deadline
