"""The cheapest way to meet each demand at given prices: the paper's subproblem SP.

Prices differ by period, so it is solved for every design and period, all at once.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Flags, Floats
from lotwright.plugins.process_plan.model.lots import Flow, Lot
from lotwright.plugins.process_plan.model.timing import waived


class Quote:
    """What one unit costs, with its use of every limit paid for at `prices`.

    Arrays over operations, features and designs have a row for each period, as `barred` has. The
    *excess* of a choice is the least by which a lot that uses it is dearer than its demand's best.
    """

    def __init__(
        self,
        instance: Instance,
        prices: Floats,
        *,
        with_costs: bool = True,
        rebates: Mapping[Flow, float] | None = None,
        barred: Flags | None = None,
    ) -> None:
        self.instance, self.prices = instance, prices
        self.charges = charges = instance.charges(prices)
        self.operation = charges.load.take(instance.resource, axis=1)
        self.operation *= instance.time
        design = charges.made.T.take(instance.by_product.owner, axis=1)
        lost = instance.lost_sale_cost if with_costs else waived(instance.lost_sale_cost)
        self.lost: Floats = lost[:, None] + charges.lost
        """By product and period due."""
        if with_costs:
            self.operation += instance.cost
            design += instance.design_cost
        for (kind, item, made, due), rebate in (rebates or {}).items():
            if kind == "lost":
                self.lost[item, due] -= rebate
            elif kind == "resource":
                self.operation[made, instance.resource == item] -= rebate
            elif kind != "supply":
                (design if kind == "design" else self.operation)[made, item] -= rebate
        if barred is not None:
            self.operation[barred] = np.inf
        self.feature = instance.by_feature.least(self.operation)
        self.design = design + instance.by_design.total(self.feature)
        self.product: Floats = instance.by_product.least(self.design).T
        """By product and period made."""
        timing = instance.timing if with_costs else instance.timing.waived()
        self.supply, self.best_made = timing.best_made(self.product)
        """By product and period due: the cost of the best lot that is made, and its period."""
        self.best: Floats = np.minimum(self.supply, self.lost)
        self._routes: dict[tuple[int, int], tuple[int, ...]] = {}

    @property
    def bound(self) -> float:
        """The Lagrangian bound on the cost. No price may be above its limit's penalty."""
        instance = self.instance
        paid = self.best[instance.wanted] @ instance.demand[instance.wanted]
        return float(paid - self.prices[instance.limited] @ instance.limits[instance.limited])

    @property
    def worth_of_limits(self) -> float:
        """The size of what the bound subtracts, which tells how exact the bound can be."""
        limited = self.instance.limited
        return float(self.prices[limited] @ np.abs(self.instance.limits[limited]))

    def period_excess(self, wanted: Flags) -> Floats:
        """Give the excess by product and period made, counting only the `wanted` demands."""
        due_cost = np.where(wanted, -self.best, np.inf)
        return np.maximum(self.instance.timing.best_due(due_cost) + self.product, 0.0)

    def link_excess(self, instance: Instance) -> Floats:
        """Give the excess of the links of `instance`, which may have only a part of the demand."""
        links = instance.network.links
        direct = links.cost + self.product[links.product, links.source]
        direct -= self.best[links.product, links.due]
        carried = self.period_excess(instance.wanted)[links.product, links.source]
        return np.where(instance.timing.tabled[links.product], direct, carried)

    @cached_property
    def design_excess(self) -> Floats:
        instance = self.instance
        in_period = self.period_excess(instance.wanted).T.take(instance.by_product.owner, axis=1)
        return self.dearer_design + in_period

    @cached_property
    def dearer_design(self) -> Floats:
        """How much dearer each design is than its product's best in the same period."""
        return self.design - self.product.T.take(self.instance.by_product.owner, axis=1)

    @cached_property
    def operation_excess(self) -> Floats:
        return self.by_operation(self.design_excess)

    def by_operation(self, design_excess: Floats) -> Floats:
        """Give each operation's excess, given its design's.

        A feature's best operation has exactly its design's excess, with no rounding error, so no
        limit on the excess lets a design through without all its features.
        """
        owner = self.instance.by_feature.owner
        excess: Floats = self.operation - self.feature.take(owner, axis=1)
        excess += design_excess.take(self.instance.by_design.owner[owner], axis=1)
        return excess

    def excess(self, lot: Lot) -> float:
        """Give how much dearer a lot that is made is than its demand's best."""
        made, instance = lot.made, self.instance
        cost = instance.timing.cost(lot.product, lot.due, made) + instance.design_cost[lot.design]
        cost += self.operation[made].take(lot.route).sum() + self.charges.made[lot.product, made]
        return float(cost - self.best[lot.product, lot.due])

    def best_lot(self, product: int, due: int) -> Lot:
        if self.lost[product, due] < self.supply[product, due]:
            return Lot(product, due)
        return self.best_lot_in(product, due, self.best_made.item(product, due))

    def best_lot_in(self, product: int, due: int, made: int) -> Lot:
        first, end = self.instance.by_product.edges[product : product + 2].tolist()
        design = first + (int(self.design[made, first:end].argmin()) if end > first + 1 else 0)
        return Lot(product, due, made, design, self.route(design, made))

    def route(self, design: int, made: int) -> tuple[int, ...]:
        """Give the cheapest operation for each feature of a design."""
        if (fixed := self.instance.only_routes.get(design)) is not None:
            return fixed
        if (design, made) not in self._routes:
            options = self.instance.alternatives[self.instance.by_design.members(design)]
            route = options[:, 0] + self.operation[made].take(options).argmin(axis=1)
            self._routes[design, made] = tuple(route.tolist())
        return self._routes[design, made]


def proves_overload(instance: Instance, prices: Floats) -> bool:
    """Say whether the least that the demand needs is worth more than there is, at these prices."""
    quote = Quote(instance, np.where(np.isinf(instance.penalties), prices, 0.0), with_costs=False)
    return quote.bound > TOLERANCE * (quote.worth_of_limits + float(quote.prices.sum()))
