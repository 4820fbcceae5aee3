"""The problem as arrays, with everything a cost: under `profit`, a price is a negative one."""

from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from lotwright.core import TOLERANCE
from lotwright.plugins.process_plan.problem import Factory, Operation, Product

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


@frozen(eq=False)
class Groups:
    """Consecutive items in groups, none of them empty, along an array's last axis."""

    edges: Indices
    owner: Indices

    @classmethod
    def of_sizes(cls, sizes: Indices | list[int]) -> "Groups":
        counts = np.asarray(sizes, dtype=np.intp)
        return cls(np.append(0, counts.cumsum()), np.repeat(np.arange(len(counts)), counts))

    def members(self, group: int) -> slice:
        return slice(self.edges[group], self.edges[group + 1])

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.edges[:-1], axis=-1)

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.edges[:-1], axis=-1)


@frozen(kw_only=True, eq=False)
class Instance:
    """Products in demand have designs, designs have features, and features have operations."""

    factory: Factory
    sign: float
    """The objective is `sign × (cost + fixed_cost)`."""
    fixed_cost: float
    """The fractions of demand that whole units must lose."""
    products: list[str]
    operations: list[Operation]
    by_feature: Groups
    by_design: Groups
    by_product: Groups
    resource: Indices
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
    timing_cost: Floats
    """By product, period due and period made; infinite where not permitted."""
    lost_sale_cost: Floats
    """By product; infinite where not permitted."""

    @property
    def whole_units(self) -> bool:
        return self.factory.settings.whole_units

    @cached_property
    def alternatives(self) -> Indices:
        """Each feature's operations, padded to one length by repeating the last."""
        edges = self.by_feature.edges
        steps = np.arange(np.diff(edges).max(initial=1))
        return np.minimum(edges[:-1, None] + steps, edges[1:, None] - 1)

    @cached_property
    def product_of_operation(self) -> Indices:
        return self.by_product.owner[self.by_design.owner[self.by_feature.owner]]

    @cached_property
    def limited(self) -> Mask:
        return np.isfinite(self.capacity)

    def objective(self, cost: float) -> float:
        return self.sign * (cost + self.fixed_cost)

    def cost_of(self, objective: float) -> float:
        return self.sign * objective - self.fixed_cost


def instance_of(factory: Factory) -> Instance:
    wanted = {row.product for row in factory.demand if row.quantity > TOLERANCE}
    products = [row for row in factory.products if row.product in wanted]
    number = {row.product: at for at, row in enumerate(products)}
    designs = sorted((k for k in factory.features if k[0] in number), key=lambda k: number[k[0]])
    features = [each for design in designs for each in factory.features[design].values()]
    operations = list(chain.from_iterable(map(dict.values, features)))

    resources = {name: at for at, name in enumerate(factory.limits)}
    resource = np.array([resources[row.resource] for row in operations], dtype=np.intp)
    time = np.array([row.time for row in operations], dtype=float)
    totals, counts = (np.bincount(resource, each, len(resources)) for each in (time, time > 0))
    time_unit = np.where(counts > 0, totals / np.maximum(counts, 1), 1.0)
    limits = [[_or_infinite(limit) for limit in each] for each in factory.limits.values()]

    profit = factory.settings.objective == "profit"
    prices = {(row.product, row.design): row.price for row in factory.designs if profit}
    lost_sale_cost = np.array([_or_infinite(row.lost_sale_cost) for row in products])
    demand, fractions = _demand(factory, number)
    return Instance(
        factory=factory,
        sign=-1.0 if profit else 1.0,
        fixed_cost=float(np.where(np.isinf(lost_sale_cost), 0, lost_sale_cost) @ fractions),
        products=list(number),
        operations=operations,
        by_feature=Groups.of_sizes([len(feature) for feature in features]),
        by_design=Groups.of_sizes([len(factory.features[design]) for design in designs]),
        by_product=Groups.of_sizes(np.bincount([number[key[0]] for key in designs]).tolist()),
        resource=resource,
        time=time / time_unit[resource],
        cost=np.array([row.cost for row in operations], dtype=float),
        design_cost=np.array([-prices.get(design, 0.0) for design in designs], dtype=float),
        time_unit=time_unit,
        capacity=np.reshape(limits, (len(resources), len(factory.periods))).T / time_unit,
        demand=demand,
        timing_cost=_timing_cost(factory, products),
        lost_sale_cost=lost_sale_cost,
    )


def _or_infinite(value: float | None) -> float:
    return np.inf if value is None else float(value)


def _demand(factory: Factory, number: dict[str, int]) -> tuple[Floats, Floats]:
    """The demand that can be met, and each product's fractions that whole units cannot."""
    demand = np.zeros((len(number), len(factory.periods)))
    for row in factory.demand:
        if row.quantity > TOLERANCE:
            demand[number[row.product], factory.position[row.period]] = row.quantity
    units = np.floor(demand + TOLERANCE) if factory.settings.whole_units else demand
    return units, np.where(demand - units > TOLERANCE, demand - units, 0.0).sum(axis=1)


def _timing_cost(factory: Factory, products: list[Product]) -> Floats:
    position = factory.position
    early = np.subtract.outer(np.arange(len(position)), np.arange(len(position)))
    costs = np.empty((len(products), *early.shape))
    for table, product in zip(costs, products, strict=True):
        late = _or_infinite(product.late_cost) * np.maximum(-early, 1)
        table[:] = np.where(early >= 0, product.holding_cost * early, late)
    tables = {product.product: table for table, product in zip(costs, products, strict=True)}
    for row in factory.timing_costs:
        if row.product in tables:
            tables[row.product][position[row.due_in], position[row.made_in]] = row.cost
    costs[:, :, : factory.periods_past] = np.inf
    return costs
