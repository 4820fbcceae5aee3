"""What it costs to make a unit in one period for another: the paper's h(t, t').

A product with rows in `timing_costs` is *tabled*, and has a cost for each pair of periods. Any
other is *rated*: it has only two rates, so the work on it grows in step with the periods.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from lotwright.plugins.process_plan.model.arrays import Flags, Floats, Integers, or_infinite
from lotwright.plugins.process_plan.problem import ProcessPlan, Product


@frozen(kw_only=True, eq=False)
class Timing:
    """Arrays are by product, then by period. An infinite cost forbids a pair of periods."""

    holding: Floats
    late: Floats
    tabled: Flags
    tables: Floats
    """By tabled product, period due and period made."""
    past: int
    """The number of periods in which nothing more can be made."""

    @property
    def periods(self) -> int:
        return int(self.tables.shape[1])

    @cached_property
    def table_of(self) -> Integers:
        """Each tabled product's place in `tables`."""
        return np.asarray(self.tabled.cumsum() - 1)

    def cost(self, product: int, due: int, made: int) -> float:
        if self.tabled[product]:
            return self.tables.item(self.table_of[product], due, made)
        if made <= due:
            return self.holding.item(product) * (due - made)
        return self.late.item(product) * (made - due)

    def costs(self, product: int, due: int) -> Floats:
        """Give the cost of each period in which one demand could be made."""
        if self.tabled[product]:
            table: Floats = self.tables[self.table_of[product], due]
            return table
        made = np.arange(self.periods)
        costs = _by_rates(self.holding[product], self.late[product], due - made)
        return np.where(made < self.past, np.inf, costs)

    def best_made(self, unit_cost: Floats) -> tuple[Floats, Integers]:
        """Give for each period due the least unit and timing cost, and the period to make it in."""
        unit_cost = np.where(np.arange(self.periods) < self.past, np.inf, unit_cost)
        cost, made = _cheapest_either_way(unit_cost, self.holding, self.late)
        supply = self.tables + unit_cost[self.tabled, None, :]
        cost[self.tabled], made[self.tabled] = supply.min(axis=2), supply.argmin(axis=2)
        return cost, made

    def best_due(self, due_cost: Floats) -> Floats:
        """Give for each period made the least timing cost plus `due_cost` over all periods due."""
        cost, _ = _cheapest_either_way(due_cost, self.late, self.holding)
        cost[self.tabled] = (self.tables + due_cost[self.tabled, :, None]).min(axis=1)
        cost[:, : self.past] = np.inf
        return cost

    def pair_counts(self) -> Floats:
        """Count the pairs of a period made and a period due that each product is permitted."""
        still_open = self.periods - self.past
        counts = np.where(
            np.isinf(self.late), still_open * (still_open + 1) / 2, still_open * self.periods
        )
        counts[self.tabled] = np.isfinite(self.tables).sum(axis=(1, 2))
        return counts

    def all_costs(self) -> Floats:
        """Give the rates and the tables' cells, in one array."""
        rated = ~self.tabled
        return np.concatenate([self.holding[rated], self.late[rated], self.tables.ravel()])

    def waived(self) -> "Timing":
        """Give the same permitted pairs, at no cost."""
        return evolve(
            self, holding=waived(self.holding), late=waived(self.late), tables=waived(self.tables)
        )


def timing_of(problem: ProcessPlan, products: Sequence[Product]) -> Timing:
    """Gather the timing costs of the `products`, from their rates or their table."""
    position, named = problem.position, {row.product for row in problem.timing_costs}
    holding = np.array([row.holding_cost for row in products], dtype=float)
    late = np.array([or_infinite(row.late_cost) for row in products], dtype=float)
    tabled = np.array([row.product in named for row in products], dtype=bool)
    tables = np.zeros((0, len(position), len(position)))
    if tabled.any():
        early = np.subtract.outer(np.arange(len(position)), np.arange(len(position)))
        tables = _by_rates(holding[tabled, None, None], late[tabled, None, None], early)
        names = (row.product for row in products if row.product in named)
        by_name = dict(zip(names, tables, strict=True))
        for row in problem.timing_costs:
            if row.product in by_name:
                by_name[row.product][position[row.due_in], position[row.made_in]] = row.cost
        tables[:, :, : problem.periods_past] = np.inf
    return Timing(
        holding=holding, late=late, tabled=tabled, tables=tables, past=problem.periods_past
    )


def waived(costs: Floats) -> Floats:
    """Make every cost zero but the infinite ones, which forbid."""
    return np.where(np.isinf(costs), costs, 0.0)


def _by_rates(holding: Floats, late: Floats, early: Integers) -> Floats:
    return np.where(early >= 0, holding * early, late * np.maximum(-early, 1))


def _cheapest_either_way(costs: Floats, forward: Floats, back: Floats) -> tuple[Floats, Integers]:
    """Give for each period the least cost of any period plus a rate for each step from there."""
    before, earlier = _cheapest_so_far(costs, forward)
    after, later = (each[:, ::-1] for each in _cheapest_so_far(costs[:, ::-1], back))
    last = costs.shape[1] - 1
    return np.minimum(before, after), np.where(after < before, last - later, earlier).astype(
        np.intp
    )


def _cheapest_so_far(costs: Floats, rates: Floats) -> tuple[Floats, Integers]:
    periods, forbidden = np.arange(costs.shape[1]), np.isinf(rates)[:, None]
    rate = np.where(forbidden, 0.0, rates[:, None])
    shifted = costs - rate * periods
    leads = forbidden | (shifted == np.minimum.accumulate(shifted, axis=1))
    source = np.maximum.accumulate(leads * periods, axis=1)
    return np.take_along_axis(costs, source, axis=1) + rate * (periods - source), source
