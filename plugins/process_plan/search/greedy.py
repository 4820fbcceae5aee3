"""Completing a plan greedily: each demand takes the cheapest lot for which there is still time."""

import math
from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Floats, Integers
from lotwright.plugins.process_plan.model.lots import LOST, Lot, Lots
from lotwright.plugins.process_plan.model.pricing import Quote

_SLACK = 1e-9
_PERIODS_AT_FIRST = 16


def complete(instance: Instance, lots: Lots, prices: Floats, context: Context[Any]) -> Lots | None:
    """Give `lots`, rounded down if units are whole, and lots for the rest; or None if stuck.

    It heeds the plant's own rules only through their prices, so it may break them.
    """
    made = {lot: _usable(instance, units) for lot, units in lots.items() if lot.made != LOST}
    filler = _Filler(instance, prices, {lot: units for lot, units in made.items() if units})
    if instance.whole_units:
        for lot in sorted(made, key=lambda lot: made[lot] - lots[lot]):
            if lots[lot] - made[lot] > 0.5:
                filler.take(lot, 1.0)
    # Demand that cannot be lost goes first, and the earliest has the fewest periods to choose from.
    waiting = np.argwhere(filler.unmet > TOLERANCE).tolist()
    waiting.sort(key=lambda at: (-instance.lost_sale_cost[at[0]], at[1]))
    for product, due in waiting:
        context.checkpoint()
        if not filler.meet(product, due):
            return None
    return filler.lots


def within_capacity(instance: Instance, lots: Lots) -> Lots:
    """Cut each of `lots` by the share by which its most overloaded resource is overloaded."""
    load = load_of(instance, lots)
    overloaded = load > instance.capacity
    fits = np.divide(instance.capacity, load, out=np.ones(load.shape), where=overloaded).tolist()
    resource = instance.resource.tolist()
    return {
        lot: units * min([fits[lot.made][resource[step]] for step in lot.route])
        for lot, units in lots.items()
    }


def what_is_left(instance: Instance, lots: Lots) -> tuple[Floats, Floats]:
    """Give the demand that `lots` do not meet, and the time that they do not use."""
    unmet = instance.demand.copy()
    for lot, units in lots.items():
        unmet[lot.product, lot.due] -= units
    return np.maximum(unmet, 0.0), np.maximum(instance.capacity - load_of(instance, lots), 0.0)


def load_of(instance: Instance, lots: Lots) -> Floats:
    """Give the time that the lots take, by period and resource."""
    lengths = [len(lot.route) for lot in lots]
    steps = np.fromiter(chain.from_iterable(lot.route for lot in lots), np.intp)
    made = np.fromiter((lot.made for lot in lots), np.intp).repeat(lengths)
    time = np.fromiter(lots.values(), float).repeat(lengths) * instance.time[steps]
    load = np.zeros(instance.capacity.shape)
    np.add.at(load, (made, instance.resource[steps]), time)
    return load


def _usable(instance: Instance, units: float) -> float:
    return math.floor(units + _SLACK) if instance.whole_units else units


class _Filler:
    def __init__(self, instance: Instance, prices: Floats, lots: Lots) -> None:
        self._instance, self._quote = instance, Quote(instance, prices)
        self.lots: dict[Lot, float] = defaultdict(float, lots)
        self.unmet, self._spare = what_is_left(instance, lots)
        self._full = np.zeros(instance.demand.shape, dtype=bool)
        """By product and period: where it has been found that not one more unit fits."""

    def take(self, lot: Lot, most: float) -> float:
        """Add as many units as fit, up to `most`."""
        instance, route, spare = self._instance, lot.route, self._spare[lot.made]
        time = np.bincount(instance.resource.take(route), instance.time.take(route), len(spare))
        used = time.nonzero()
        fit = min([most, *(spare[used] / time[used]).tolist()])
        units = _usable(instance, min(fit, self.unmet[lot.product, lot.due]))
        if units <= TOLERANCE:
            return 0.0
        self.lots[lot] += units
        self.unmet[lot.product, lot.due] -= units
        spare -= units * time
        return units

    def meet(self, product: int, due: int) -> bool:
        if (best := self._quote.best_lot(product, due)).made != LOST:
            self.take(best, self.unmet[product, due])
        while (left := self.unmet[product, due]) > TOLERANCE:
            if not self._take_cheapest(product, due, left):
                return bool(np.isfinite(self._instance.lost_sale_cost[product]))
        return True

    def _take_cheapest(self, product: int, due: int, left: float) -> bool:
        """Try the cheapest periods first, and more of them each time that none has room."""
        instance = self._instance
        timing = instance.timing.costs(product, due)
        ranked = np.argsort(timing + self._quote.product[product], kind="stable")
        dearest = instance.lost_sale_cost[product] - instance.design_cost.min()
        ranked = ranked[(timing[ranked] < dearest) & ~self._full[product, ranked]]
        first, end = 0, _PERIODS_AT_FIRST
        while len(periods := ranked[first:end]):
            if self._take_among(product, due, left, periods, timing[periods]):
                return True
            first, end = end, 4 * end
        return False

    def _take_among(
        self, product: int, due: int, left: float, periods: Integers, timing: Floats
    ) -> bool:
        instance, charges, least = self._instance, self._quote.charges, min(left, 1.0)
        designs = instance.by_product.members(product)
        edges = instance.by_design.edges[designs.start : designs.stop + 1]
        options = instance.alternatives[edges[0] : edges[-1]]
        time, resource = instance.time[options], instance.resource[options]
        fits = time * least <= self._spare[periods][:, resource] + _SLACK
        priced = instance.cost[options] + time * charges.load[periods][:, resource]
        costs = np.where(fits, priced, np.inf)
        edges = edges - edges[0]
        own = np.add.reduceat(costs.min(axis=2), edges[:-1], axis=1)
        if least == 1:
            self._full[product, periods] = np.isinf(own).all(axis=1)
        extra = instance.design_cost[designs] + timing[:, None]
        totals = own + extra + charges.made[product, periods, None]
        for cell in np.argsort(totals, axis=None, kind="stable")[: np.isfinite(totals).sum()]:
            at, design = divmod(int(cell), totals.shape[1])
            features, made = slice(edges[design], edges[design + 1]), periods.item(at)
            route = self._route(options[features], costs[at, features], made, least)
            if route is None:
                continue
            cost = instance.cost[list(route)].sum() + extra[at, design]
            lot = Lot(product, due, made, int(designs.start + design), route)
            if cost < instance.lost_sale_cost[product] and self.take(lot, left):
                return True
        return False

    def _route(
        self, options: Integers, costs: Floats, made: int, units: float
    ) -> tuple[int, ...] | None:
        """Choose a route.

        Features may share a resource, so each sees the time that earlier ones left.
        """
        instance, spare, route = self._instance, self._spare[made].tolist(), []
        for ranked in np.take_along_axis(options, costs.argsort(axis=1), axis=1).tolist():
            for operation in ranked:
                resource, time = (
                    instance.resource.item(operation),
                    instance.time.item(operation) * units,
                )
                if time <= spare[resource] + _SLACK:
                    spare[resource] -= time
                    route.append(operation)
                    break
            else:
                return None
        return tuple(route)
