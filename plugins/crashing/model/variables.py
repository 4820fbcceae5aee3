"""The columns that every formulation has, with their costs (equation 1)."""

from collections.abc import Iterable

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.model.programme import Programme, Terms
from lotwright.plugins.crashing.search.draft import Draft, cleaned


@frozen(kw_only=True, eq=False)
class Variables:
    instance: Instance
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
        instance, terms = self.instance, []
        for step in steps:
            terms.append((self.quantity[instance.product[step], period], instance.time[step]))
            terms.append((self.crashed[step, period], -instance.saving[step]))
        return terms

    def draft(self, values: Floats, priority: Floats) -> Draft:
        return cleaned(
            self.instance, values[self.quantity], values[self.lost], values[self.crashed], priority
        )


def new_variables(instance: Instance) -> Variables:
    programme = Programme()
    losable = np.isfinite(instance.lost_sale_cost)
    crashed_cost = (
        instance.crashing_weight * instance.crash_cost[:, None] if instance.per_batch else 0.0
    )
    return Variables(
        instance=instance,
        programme=programme,
        quantity=programme.add_columns(
            "made", instance.most, lower=instance.least, cost=instance.unit_cost
        ),
        lost=programme.add_columns(
            "lost", instance.demand * losable, cost=np.where(losable, instance.lost_sale_cost, 0.0)
        ),
        stock=programme.add_columns(
            "stock",
            instance.initial_stock[:, None] + instance.most.cumsum(axis=1),
            cost=instance.holding_cost,
        ),
        crashed=programme.add_columns(
            "crashed",
            instance.most[instance.product] * (instance.saving > 0)[:, None],
            cost=crashed_cost,
        ),
        span=programme.add_columns("span", instance.longest, cost=instance.overhead_cost),
    )
