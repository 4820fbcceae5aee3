"""The relaxation of a large problem, by column generation over batches.

A column is a batch that meets some later demands in full, with some of its steps crashed in full.
Every real batch is a mixture of such columns whose weights add up to 1, so the bound is true. It is
about as strong as the cuts of `charge_unit_times`, but needs a row only for each demand and limit.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lotwright.core import Context
from lotwright.core.columns import Master, Prices, Proposal, Row, generate_columns
from lotwright.plugins.crashing.bounds.lot_sizes import ways_to_crash
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft, cleaned

_ROUTES_COVERED = 3
"""In each period, so many of the longest batches get a row that makes the period as long."""
_NOISE = 1e-12


class Batch(NamedTuple):
    """The key of a column: what one batch makes, for which demands, and how it is crashed."""

    product: int
    period: int
    dues: tuple[int, ...]
    """The periods whose demand it meets. One past the last stands for units that are never sold."""
    crashed: tuple[int, ...]


def generated_draft(instance: Instance, context: Context[Plan]) -> tuple[Draft, Floats] | None:
    """Give the relaxation's batches and the length of each period, and announce its bound."""
    master = _BatchMaster(instance)
    run = generate_columns(master.master(), context)
    if not run.amounts and run.status != "infeasible":
        context.checkpoint()
    return master.draft(run.amounts) if run.amounts else None


class _Links:
    """The rows that each cell of a decision counts in, and by how much."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.of: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        self._shape = shape
        self._entries: list[tuple[int, int, float]] = []

    def add(self, item: int, period: int, row: int, value: float) -> None:
        self.of[item, period].append((row, value))
        self._entries.append((item * self._shape[1] + period, row, value))

    def charges(self, prices: Floats) -> Floats:
        """Give what a unit of each cell costs at the rows' prices."""
        cell, row, value = np.reshape(self._entries, (-1, 3)).T
        charged = -value * prices[row.astype(np.intp)]
        total = np.bincount(cell.astype(np.intp), charged, math.prod(self._shape))
        return total.astype(float).reshape(self._shape)


class _BatchMaster:
    """Subproblems are the batches by product and period, and then each other column alone."""

    def __init__(self, instance: Instance) -> None:
        self._instance, wanted = instance, instance.demand > 0
        self._rows = [Row(lower=1.0, upper=1.0)] * int(wanted.sum())
        self._demand_row = wanted.cumsum().reshape(wanted.shape) - 1
        self._most = [1.0] * wanted.size
        self._others: list[Proposal[Hashable]] = []
        self._made, self._lost, self._route = (_Links(wanted.shape) for _ in range(3))
        self._load = _Links(instance.capacity.shape)
        self._budget_row = self._add_row(upper=100.0)
        self._budget_share = 100 / instance.budget if instance.budget else 0.0
        self._limit_time()
        self._keep_requirements()
        self._meet_demand_otherwise()

    def master(self) -> Master[Hashable, Plan]:
        instance = self._instance
        on_time = [Batch(p, t, (t,), ()) for p, t in np.argwhere(instance.demand > 0).tolist()]
        return Master(
            rows=self._rows,
            price=self._price,
            most=self._most,
            decode=lambda amounts: None,
            start=[*map(self._proposal, on_time), *self._others],
            constant=instance.fixed_cost + float(instance.initial_stock @ instance.held[:, -1]),
        )

    def draft(self, amounts: Mapping[Hashable, float]) -> tuple[Draft, Floats]:
        instance, periods = self._instance, self._instance.periods
        quantity, lost = np.zeros((2, *instance.demand.shape))
        crashed = np.zeros((len(instance.operations), len(periods)))
        for key, amount in amounts.items():
            if isinstance(key, Batch):
                quantity[key.product, key.period] += (units := amount * self._units(key))
                crashed[list(key.crashed), key.period] += units
        for (product, due), demand in np.ndenumerate(instance.demand):
            lost[product, due] = demand * amounts.get(("lost", product, due), 0.0)
        span = np.array([amounts.get(("span", period), 0.0) for period in periods])
        return cleaned(instance, quantity, lost, crashed, np.zeros(crashed.shape)), span

    def _add_row(self, lower: float = -math.inf, upper: float = math.inf) -> int:
        self._rows.append(Row(lower=lower, upper=upper))
        return len(self._rows) - 1

    def _add_other(
        self, key: Hashable, cost: float, entries: dict[int, float], most: float
    ) -> None:
        self._others.append(Proposal(key, cost, entries, subproblem=len(self._most)))
        self._most.append(most)

    def _limit_time(self) -> None:
        """Add equation 3, the deadline, and the rows that make each period as long as its work."""
        instance, deadline = self._instance, self._add_row(upper=self._instance.deadline)
        route_time = np.bincount(instance.product, instance.time, len(instance.demand))
        for period in instance.periods:
            covered = []
            for machine, capacity in enumerate(instance.capacity[:, period].tolist()):
                covered.append(self._add_row(upper=0.0))
                self._load.add(machine, period, covered[-1], 1.0)
                if math.isfinite(capacity):
                    self._load.add(machine, period, self._add_row(upper=capacity), 1.0)
            longest = np.argsort(-route_time * instance.demand[:, period], kind="stable")
            for product in longest[:_ROUTES_COVERED].tolist():
                covered.append(self._add_row(upper=0.0))
                self._route.add(product, period, covered[-1], 1.0)
            entries = dict.fromkeys(covered, -1.0) | {deadline: 1.0}
            most = instance.longest.item(period)
            self._add_other(("span", period), instance.overhead_cost, entries, most)

    def _keep_requirements(self) -> None:
        instance, problem = self._instance, self._instance.problem
        products, machines, periods = (
            {name: at for at, name in enumerate(names)}
            for names in (problem.product_names, problem.machine_names, problem.period_names)
        )
        largest = float(instance.longest.sum() + instance.most.sum() + instance.demand.sum())
        for number, each in enumerate(instance.requirements):
            cells, fixed = [], 0.0
            for (name, (item, label)), value in each.terms.items():
                if name == "load":
                    cells.append(
                        (self._load, machines[item], periods[label], value * instance.time_unit)
                    )
                    continue
                at = products[item], periods[label]
                links = self._made if name == "made" else self._lost
                cells.append((links, *at, value * instance.quantity_unit.item(at[0])))
                fixed += value * instance.unshippable.item(at) if name == "lost" else 0.0
            size = max((abs(cell[3]) for cell in cells), default=1.0) or 1.0
            sides = (each.at_least - fixed) / size, (each.at_most - fixed) / size
            row = self._add_row(*sides)
            for links, item, period, value in cells:
                links.add(item, period, row, value / size)
            for sign, side in zip((1.0, -1.0), sides, strict=True):
                if each.penalty is not None and math.isfinite(side):
                    most = len(machines) * largest + abs(side)
                    self._add_other(
                        ("missed", number, sign), each.penalty * size, {row: sign}, most
                    )

    def _meet_demand_otherwise(self) -> None:
        """Let a demand be lost, or be met from the initial stock, which is then held no longer."""
        instance = self._instance
        for product, stock in enumerate(instance.initial_stock.tolist()):
            stock_row = self._add_row(upper=stock) if stock else None
            for due in np.flatnonzero(instance.demand[product]).tolist():
                units, own = (
                    instance.demand.item(product, due),
                    {self._demand_row.item(product, due): 1.0},
                )
                if math.isfinite(cost := instance.lost_sale_cost.item(product, due)):
                    entries = own | {row: units * n for row, n in self._lost.of[product, due]}
                    self._add_other(("lost", product, due), cost * units, entries, 1.0)
                if stock_row is not None:
                    saved = instance.held.item(product, -1) - instance.held.item(product, due)
                    self._add_other(
                        ("stock", product, due), -saved * units, own | {stock_row: units}, 1.0
                    )

    def _sizes(self, period: int) -> Floats:
        """Give by product each demand from `period` on, then the most that may stay unsold."""
        instance = self._instance
        unsold = instance.most[:, period] * instance.pushed_up
        return np.column_stack([instance.demand[:, period:], unsold])

    def _units(self, batch: Batch) -> float:
        return sum(self._size(batch, due) for due in batch.dues)

    def _size(self, batch: Batch, due: int) -> float:
        instance = self._instance
        if due in instance.periods:
            return instance.demand.item(batch.product, due)
        return instance.most.item(batch.product, batch.period)

    def _proposal(self, batch: Batch) -> Proposal[Hashable]:
        instance, (product, period, dues, crashed) = self._instance, batch
        units, held = self._units(batch), instance.held[product]
        cost = units * (instance.unit_cost.item(product, period) - held.item(period))
        cost += sum([self._size(batch, due) * held.item(due) for due in dues])
        entries: dict[int, float] = defaultdict(float)
        entries.update(
            {self._demand_row.item(product, d): 1.0 for d in dues if d in instance.periods}
        )
        entries.update({row: units * value for row, value in self._made.of[product, period]})
        for step in instance.routes[product]:
            time = instance.time.item(step) - instance.saving.item(step) * (step in crashed)
            machine = instance.machine.item(step)
            for row, value in (*self._load.of[machine, period], *self._route.of[product, period]):
                entries[row] += units * time * value
        spent = sum(map(instance.crash_cost.item, crashed)) * (units if instance.per_batch else 1)
        entries[self._budget_row] = spent * self._budget_share
        cost += instance.crashing_weight * spent
        return Proposal(batch, cost, entries, subproblem=product * len(instance.periods) + period)

    def _price(self, prices: Prices) -> Iterator[Proposal[Hashable]]:
        """Yield each product's best batch in each period.

        The other columns are all in the master.
        """
        instance, rows, weight = self._instance, prices.rows, prices.weight
        step_price = self._load.charges(rows)[instance.machine]
        step_price += self._route.charges(rows)[instance.product]
        money = weight * instance.crashing_weight - rows[self._budget_row] * self._budget_share
        ways = ways_to_crash(instance, step_price, money)
        held = weight * instance.held
        making = weight * instance.unit_cost + self._made.charges(rows) - held[:, :-1]
        worth = np.where(instance.demand > 0, rows[self._demand_row], 0.0)
        for period in instance.periods:
            rate = (making[:, [period]] + ways.per_unit[:, period])[:, :, None]
            gains = (rate + held[:, None, period:]) * self._sizes(period)[:, None, :]
            gains[:, :, :-1] -= worth[:, None, period:]
            reduced = ways.once[:, period] + np.minimum(gains, 0.0).sum(axis=2)
            noise = _NOISE * np.abs(worth[:, period:]).max(axis=1)
            for product in np.flatnonzero(reduced.min(axis=1) < -noise).tolist():
                way = int(reduced[product].argmin())
                dues = np.flatnonzero(gains[product, way] < 0) + period
                crashed = sorted(ways.steps[product, period, :way].tolist())
                yield self._proposal(Batch(product, period, tuple(dues.tolist()), tuple(crashed)))
