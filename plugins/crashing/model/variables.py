"""The columns that every formulation has, with their costs (equation 1)."""

from collections.abc import Iterable

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.draft import Draft, cleaned
from lotwright.plugins.crashing.model.programme import Programme, Terms
from lotwright.plugins.crashing.shop import Floats, Integers, Shop


@frozen(kw_only=True, eq=False)
class Variables:
    shop: Shop
    programme: Programme
    quantity: Integers
    lost: Integers
    stock: Integers
    crashed: Integers
    """For each step and period, the quantity times how far the step is crashed."""
    span: Integers
    """The length of each period."""

    def length(self, steps: Iterable[int], period: int) -> Terms:
        """The time that these steps take together."""
        shop, terms = self.shop, []
        for step in steps:
            terms.append((self.quantity[shop.product[step], period], shop.time[step]))
            terms.append((self.crashed[step, period], -shop.saving[step]))
        return terms

    def draft(self, values: Floats, priority: Floats) -> Draft:
        return cleaned(
            self.shop, values[self.quantity], values[self.lost], values[self.crashed], priority
        )


def new_variables(shop: Shop) -> Variables:
    programme = Programme()
    losable = np.isfinite(shop.lost_sale_cost)
    crashed_cost = shop.crashing_weight * shop.crash_cost[:, None] if shop.per_batch else 0.0
    return Variables(
        shop=shop,
        programme=programme,
        quantity=programme.add_columns("made", shop.most, lower=shop.least, cost=shop.unit_cost),
        lost=programme.add_columns(
            "lost", shop.demand * losable, cost=np.where(losable, shop.lost_sale_cost, 0.0)
        ),
        stock=programme.add_columns(
            "stock", shop.initial_stock[:, None] + shop.most.cumsum(axis=1), cost=shop.holding_cost
        ),
        crashed=programme.add_columns(
            "crashed", shop.most[shop.product] * (shop.saving > 0)[:, None], cost=crashed_cost
        ),
        span=programme.add_columns("span", shop.longest, cost=shop.overhead_cost),
    )
