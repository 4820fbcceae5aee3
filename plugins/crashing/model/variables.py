"""The columns that every formulation has, with their costs (equation 1)."""

from collections.abc import Iterable, Iterator

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.model.programme import Programme, Terms
from lotwright.plugins.crashing.search.draft import Draft, cleaned


@frozen(kw_only=True, eq=False)
class Variables:
    """The columns for quantities, lost sales, stock, crashing and the periods' lengths."""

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
        """Give the time that these steps take together."""
        instance, terms = self.instance, []
        for step in steps:
            quantity = self.quantity.item(instance.product.item(step), period)
            terms.append((quantity, instance.time.item(step)))
            if saving := instance.saving.item(step):
                terms.append((self.crashed.item(step, period), -saving))
        return terms

    def decisions(self, name: str) -> Iterator[tuple[tuple[str, str], Terms, float]]:
        """Yield each key of a decision, with its terms and its constant in the planner's units."""
        instance, problem = self.instance, self.instance.problem
        for period, label in enumerate(problem.period_names):
            if name == "load":
                for machine, steps in zip(
                    problem.machine_names, instance.machine_steps, strict=True
                ):
                    terms = [(at, n * instance.time_unit) for at, n in self.length(steps, period)]
                    yield (machine, label), terms, 0.0
                continue
            columns = (self.quantity if name == "made" else self.lost)[:, period].tolist()
            for at, product in enumerate(problem.product_names):
                constant = instance.unshippable.item(at, period) if name == "lost" else 0.0
                yield (product, label), [(columns[at], instance.quantity_unit.item(at))], constant

    def draft(self, values: Floats, priority: Floats) -> Draft:
        return cleaned(
            self.instance, values[self.quantity], values[self.lost], values[self.crashed], priority
        )


def new_variables(instance: Instance) -> Variables:
    """Start a programme with the columns that every formulation has."""
    programme = Programme()
    losable = np.isfinite(instance.lost_sale_cost)
    crashed_cost = (
        instance.crashing_weight * instance.crash_cost[:, None] if instance.per_batch else 0.0
    )
    least_stock = np.zeros(instance.demand.shape)
    most_stock = instance.initial_stock[:, None] + instance.most.cumsum(axis=1)
    if instance.closing_stock is not None:
        least_stock[:, -1] = most_stock[:, -1] = instance.closing_stock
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
            "stock", most_stock, lower=least_stock, cost=instance.holding_cost
        ),
        crashed=programme.add_columns(
            "crashed",
            np.where(instance.saving[:, None] > 0, instance.most[instance.product], 0.0),
            cost=crashed_cost,
        ),
        span=programme.add_columns("span", instance.longest, cost=instance.overhead_cost),
    )
