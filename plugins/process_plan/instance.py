"""The problem as arrays, with everything a cost: under `profit`, a price is a negative one."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from attrs import frozen

from lotwright.core import TOLERANCE, LinearRequirement
from lotwright.plugins.process_plan.model.arrays import Flags, Floats, Groups, Integers, or_infinite
from lotwright.plugins.process_plan.model.network import Network, network_of
from lotwright.plugins.process_plan.model.rules import Rules, rules_of
from lotwright.plugins.process_plan.model.timing import Timing, timing_of
from lotwright.plugins.process_plan.problem import Operation, ProcessPlan


class Cells(NamedTuple):
    """A number for each of the problem's decisions, such as its amount or its price."""

    load: Floats
    """By period and resource, in time units."""
    made: Floats
    """By product and period, as `lost` is."""
    lost: Floats


@frozen(kw_only=True, eq=False)
class Instance:
    """Products in demand have designs, designs have features, and features have operations.

    The *limits* are the rows that tie products together: each resource's capacity in each period,
    and then the plant's own rules. An array of *prices* has a price for each limit.
    """

    problem: ProcessPlan
    sign: float
    """The objective is `sign × (cost + fixed_cost)`."""
    fixed_cost: float
    """The cost of `always_lost`."""
    always_lost: dict[tuple[str, str], float]
    """By product and period: the fractions of demand that whole units cannot meet."""
    products: list[str]
    operations: list[Operation]
    by_feature: Groups
    by_design: Groups
    by_product: Groups
    resource: Integers
    time: Floats
    """Of each operation, in its resource's `time_unit`."""
    cost: Floats
    design_cost: Floats
    time_unit: Floats
    """Each resource's mean operation, which keeps the models' coefficients near 1."""
    capacity: Floats
    """By period and resource; infinite where unlimited."""
    demand: Floats
    """By product and period."""
    timing: Timing
    lost_sale_cost: Floats
    """By product; infinite where not permitted."""
    rules: Rules
    overtime_cost: Floats | float = np.inf
    """By resource, for a time unit above capacity. It is finite only to explain a shortage."""

    @property
    def whole_units(self) -> bool:
        return self.problem.settings.whole_units

    @cached_property
    def alternatives(self) -> Integers:
        """Each feature's operations, padded to one length by repeating the last."""
        edges = self.by_feature.edges
        steps = np.arange(np.diff(edges).max(initial=1))
        return np.minimum(edges[:-1, None] + steps, edges[1:, None] - 1)

    @cached_property
    def only_routes(self) -> dict[int, tuple[int, ...]]:
        """The route of each design that has no other."""
        edges = self.by_feature.edges[self.by_design.edges]
        single = np.flatnonzero(np.diff(edges) == np.diff(self.by_design.edges)).tolist()
        return {design: tuple(range(*edges[design : design + 2])) for design in single}

    @cached_property
    def product_of_operation(self) -> Integers:
        return self.by_product.owner[self.by_design.owner[self.by_feature.owner]]

    @cached_property
    def operation_index(self) -> dict[tuple[str, ...], int]:
        """Each operation's number, by product, design, feature and resource."""
        return {
            (row.product, row.design, row.feature, row.resource): at
            for at, row in enumerate(self.operations)
        }

    @cached_property
    def wanted(self) -> Flags:
        return self.demand > 0

    @cached_property
    def network(self) -> Network:
        return network_of(self.timing, self.wanted)

    @cached_property
    def limits(self) -> Floats:
        return np.append(self.capacity, self.rules.limit)

    @cached_property
    def limited(self) -> Flags:
        return np.isfinite(self.limits)

    @cached_property
    def penalties(self) -> Floats:
        """The cost of a unit above each limit, which is also the most that its price can be."""
        overtime = np.broadcast_to(self.overtime_cost, self.capacity.shape)
        return np.append(overtime, self.rules.penalty)

    @cached_property
    def most_time(self) -> float:
        """More time units than any plan uses on all resources together."""
        slowest = self.by_design.total(self.time[self.alternatives].max(axis=1))
        return float(self.demand.sum() * max(1.0, slowest.max()))

    def no_prices(self) -> Floats:
        return np.zeros(len(self.limits))

    def charges(self, prices: Floats) -> Cells:
        """Give what these prices charge for a unit of each decision."""
        loads, cells = self.capacity.size, self.demand.size
        charges = self.rules.charges(prices[loads:], loads + 2 * cells)
        charges[:loads] += prices[:loads]
        made, lost = charges[loads:].reshape(2, *self.demand.shape)
        return Cells(charges[:loads].reshape(self.capacity.shape), made, lost)

    def usage(self, amounts: Cells, power: int = 1) -> Floats:
        """Give how much of each limit these amounts use. See `Rules.totals` for `power`."""
        cells = np.concatenate([each.ravel() for each in amounts])
        return np.append(amounts.load, self.rules.totals(cells, power))

    def objective(self, cost: float) -> float:
        return self.sign * (cost + self.fixed_cost)

    def cost_of(self, objective: float) -> float:
        return self.sign * objective - self.fixed_cost


def instance_of(problem: ProcessPlan, requirements: Iterable[LinearRequirement] = ()) -> Instance:
    """Turn a problem and the plant's own rules into arrays."""
    wanted = {row.product for row in problem.demand if row.quantity > TOLERANCE}
    products = [row for row in problem.products if row.product in wanted]
    number = {row.product: at for at, row in enumerate(products)}
    designs = sorted((k for k in problem.features if k[0] in number), key=lambda k: number[k[0]])
    features = [each for design in designs for each in problem.features[design].values()]
    operations = list(chain.from_iterable(map(dict.values, features)))

    resources = {name: at for at, name in enumerate(problem.limits)}
    resource = np.array([resources[row.resource] for row in operations], dtype=np.intp)
    time = np.array([row.time for row in operations], dtype=float)
    totals, counts = (np.bincount(resource, each, len(resources)) for each in (time, time > 0))
    time_unit = np.where(counts > 0, totals / np.maximum(counts, 1), 1.0)
    limits = [[or_infinite(limit) for limit in each] for each in problem.limits.values()]

    profit = problem.settings.objective == "profit"
    prices = {(row.product, row.design): row.price for row in problem.designs if profit}
    demand, always_lost = _demand(problem, number)
    return Instance(
        problem=problem,
        sign=-1.0 if profit else 1.0,
        fixed_cost=sum(
            (products[number[product]].lost_sale_cost or 0.0) * fraction
            for (product, _), fraction in always_lost.items()
        ),
        always_lost=always_lost,
        products=list(number),
        operations=operations,
        by_feature=Groups.of_sizes([len(feature) for feature in features]),
        by_design=Groups.of_sizes([len(problem.features[design]) for design in designs]),
        by_product=Groups.of_sizes(np.bincount([number[key[0]] for key in designs]).tolist()),
        resource=resource,
        time=time / time_unit[resource],
        cost=np.array([row.cost for row in operations], dtype=float),
        design_cost=np.array([-prices.get(design, 0.0) for design in designs], dtype=float),
        time_unit=time_unit,
        capacity=np.reshape(limits, (len(resources), len(problem.periods))).T / time_unit,
        demand=demand,
        timing=timing_of(problem, products),
        lost_sale_cost=np.array([or_infinite(row.lost_sale_cost) for row in products]),
        rules=rules_of(problem, requirements, list(number), time_unit, always_lost),
    )


def _demand(
    problem: ProcessPlan, number: dict[str, int]
) -> tuple[Floats, dict[tuple[str, str], float]]:
    """Give the demand that can be met, and the fractions that whole units cannot meet."""
    demand, fractions = np.zeros((len(number), len(problem.periods))), {}
    for row in problem.demand:
        if row.quantity > TOLERANCE:
            units = (
                (row.quantity + TOLERANCE) // 1 if problem.settings.whole_units else row.quantity
            )
            demand[number[row.product], problem.position[row.period]] = units
            if row.quantity - units > TOLERANCE:
                fractions[row.product, row.period] = row.quantity - units
    return demand, fractions
