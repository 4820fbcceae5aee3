"""The cheapest way to meet each demand at given prices of time: the paper's subproblem SP.

Prices differ by period, so it is solved for every design and period, all at once.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lotwright.plugins.process_plan.instance import Floats, Indices, Instance, Mask
from lotwright.plugins.process_plan.model.lots import Flow, Lot

_Detours: TypeAlias = dict[tuple[int, int], list[tuple[float, int, int]]]
"""By design and period: the extra cost, place in the route and operation of each."""


class Quote:
    """What one unit costs, with its time paid for. Arrays over operations, features and designs
    have a row for each period, as `barred` has; `prices` is by period and resource."""

    def __init__(
        self,
        instance: Instance,
        prices: Floats,
        *,
        with_costs: bool = True,
        rebates: Mapping[Flow, float] | None = None,
        barred: Mask | None = None,
    ) -> None:
        self.instance, self.prices = instance, prices
        self.operation = prices.take(instance.resource, axis=1)
        self.operation *= instance.time
        design = np.zeros((len(prices), len(instance.design_cost)))
        if with_costs:
            self.operation += instance.cost
            design += instance.design_cost
        timing, self.lost = (
            np.where(with_costs | np.isinf(costs), costs, 0.0)
            for costs in (instance.timing_cost, instance.lost_sale_cost)
        )
        for (kind, item, made, due), rebate in (rebates or {}).items():
            if kind == "supply":
                timing[item, due, made] -= rebate
            elif kind == "resource":
                self.operation[made, instance.resource == item] -= rebate
            else:
                (design if kind == "design" else self.operation)[made, item] -= rebate
        if barred is not None:
            self.operation[barred] = np.inf
        self.feature = instance.by_feature.least(self.operation)
        self.design = design + instance.by_design.total(self.feature)
        self.product = instance.by_product.least(self.design)
        self.supply = timing + self.product.T[:, None, :]
        """By product, period due and period made."""
        self.best: Floats = np.minimum(self.supply.min(axis=2), self.lost[:, None])
        """By product and period due."""
        self._routes: dict[tuple[int, int], tuple[int, ...]] = {}

    @property
    def bound(self) -> float:
        """The Lagrangian bound on the cost, with the capacity rows (3) relaxed."""
        wanted = self.instance.demand > 0
        return float(self.best[wanted] @ self.instance.demand[wanted]) - self.worth_of_time

    @property
    def worth_of_time(self) -> float:
        return float(
            self.prices[self.instance.limited] @ self.instance.capacity[self.instance.limited]
        )

    @cached_property
    def supply_excess(self) -> Floats:
        """How much dearer than the best each period is, for each demand; infinite without one."""
        wanted = self.instance.demand > 0
        return self.supply - np.where(wanted, self.best, -np.inf)[:, :, None]

    @cached_property
    def design_excess(self) -> Floats:
        """The least by which a lot of this period and design is dearer than its demand's best."""
        owner, in_period = self.instance.by_product.owner, self.supply_excess.min(axis=1).T
        excess: Floats = self.design - self.product.take(owner, axis=1)
        excess += in_period.take(owner, axis=1)
        return excess

    @cached_property
    def operation_excess(self) -> Floats:
        """Likewise, for a lot that uses this operation in this period."""
        return self.by_operation(self.design_excess)

    def by_operation(self, design_excess: Floats) -> Floats:
        """A feature's best operation has exactly its design's excess, with no rounding error, so
        no limit on the excess lets a design through without all its features."""
        owner = self.instance.by_feature.owner
        excess: Floats = self.operation - self.feature.take(owner, axis=1)
        excess += design_excess.take(self.instance.by_design.owner[owner], axis=1)
        return excess

    def excess(self, lot: Lot) -> float:
        """How much dearer a lot that is made is than its demand's best."""
        made, instance = lot.made, self.instance
        cost = instance.timing_cost[lot.product, lot.due, made] + instance.design_cost[lot.design]
        cost += self.operation[made].take(lot.route).sum()
        return float(cost - self.best[lot.product, lot.due])

    def best_lot(self, product: int, due: int) -> Lot:
        return self._best_in(product, due, int(self.supply[product, due].argmin()))

    def likely_lots(self, temperature: float) -> list[Lot]:
        """A lot for each demand, with its period drawn as in `SoftDual`. Where periods cost much
        the same, the best lots would all crowd into one, and these do not."""
        noise = np.random.default_rng(0).gumbel(scale=temperature, size=self.supply.shape)
        made = (self.supply - noise).argmin(axis=2).tolist()
        wanted = np.argwhere(self.instance.demand > 0).tolist()
        return [self._best_in(product, due, made[product][due]) for product, due in wanted]

    def _best_in(self, product: int, due: int, made: int) -> Lot:
        if self.lost[product] < self.supply[product, due, made]:
            return Lot(product, due)
        designs = self.instance.by_product.members(product)
        design = int(designs.start + self.design[made, designs].argmin())
        return Lot(product, due, made, design, self._route(design, made))

    def near_lots(self, margin: float, most: int) -> Iterator[Lot]:
        """Up to `most` lots within `margin` of the best for their demand, the nearest first. Each
        has its design's best route, or departs from it in one feature."""
        instance = self.instance
        found: list[tuple[float, Lot]] = []
        dues: dict[tuple[int, int], list[int]] = {}
        for product, due, made in _some(np.argwhere(self.supply_excess <= margin), most).tolist():
            dues.setdefault((product, made), []).append(due)
        detours = self._detours(margin, most)
        for made, design in _some(np.argwhere(self.design_excess <= margin), most).tolist():
            product, route = int(instance.by_product.owner[design]), self._route(design, made)
            routes = [(0.0, route)] + [
                (extra, (*route[:at], operation, *route[at + 1 :]))
                for extra, at, operation in detours.get((design, made), ())
                if operation != route[at]
            ]
            dearer = self.design[made, design] - self.product[made, product]
            for due in dues.get((product, made), ()):
                excess = float(dearer + self.supply_excess[product, due, made])
                found += [
                    (excess + extra, Lot(product, due, made, design, each))
                    for extra, each in routes
                    if excess + extra <= margin
                ]
        found.sort(key=lambda pair: pair[0])
        return (lot for _, lot in found[:most])

    def _detours(self, margin: float, most: int) -> _Detours:
        instance = self.instance
        made, operation = np.nonzero(self.operation_excess <= margin)
        feature = instance.by_feature.owner[operation]
        slot = made * self.feature.shape[1] + feature
        contested = _some(np.flatnonzero(np.bincount(slot)[slot] > 1), most)
        made, operation, feature = made[contested], operation[contested], feature[contested]
        design = instance.by_design.owner[feature]
        extra = self.operation[made, operation] - self.feature[made, feature]
        place: Indices = feature - instance.by_design.edges[design]
        detours: _Detours = {}
        keys = zip(design.tolist(), made.tolist(), strict=True)
        each = zip(extra.tolist(), place.tolist(), operation.tolist(), strict=True)
        for key, detour in zip(keys, each, strict=True):
            detours.setdefault(key, []).append(detour)
        return detours

    def _route(self, design: int, made: int) -> tuple[int, ...]:
        if (design, made) not in self._routes:
            options = self.instance.alternatives[self.instance.by_design.members(design)]
            route = options[:, 0] + self.operation[made].take(options).argmin(axis=1)
            self._routes[design, made] = tuple(route.tolist())
        return self._routes[design, made]


def _some(candidates: Indices, most: int) -> Indices:
    """Where costs tie, nearly every choice is near the best, and a sample must do."""
    if len(candidates) <= 2 * most:
        return candidates
    return np.random.default_rng(0).choice(candidates, 2 * most, replace=False)
