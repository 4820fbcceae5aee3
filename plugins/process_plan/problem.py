"""The tables of a process-plan problem and of its plan."""

import re
from functools import cached_property
from typing import Annotated, Literal, TypeAlias

from attrs import frozen

from lotwright.core import Column, RowIndex, Rows


@frozen(kw_only=True)
class Settings:
    """What is optimised, and whether units may be split."""

    objective: Annotated[
        Literal["cost", "profit"],
        Column("Least cost, or most profit: the prices of what is made less all costs."),
    ] = "cost"
    whole_units: Annotated[bool, Column("Whether every quantity made is a whole number.")] = False


@frozen(kw_only=True)
class Period:
    """The periods, in the order of time."""

    period: Annotated[str, Column("The period's name.", key=True)]


@frozen(kw_only=True)
class Product:
    """What is sold, and what it costs to supply it early, late or not at all."""

    product: Annotated[str, Column("The product's name.", key=True)]
    holding_cost: Annotated[float, Column("For each unit and period early.")] = 0.0
    late_cost: Annotated[
        float | None, Column("For each unit and period late. Blank: never late.")
    ] = None
    lost_sale_cost: Annotated[
        float | None, Column("For each unit not supplied. Blank: all demand is met.")
    ] = None


@frozen(kw_only=True)
class TimingCost:
    """Permits making in one period for another, at a cost that replaces the product's two rates."""

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    made_in: Annotated[str, Column("The period it is made in.", key=True, refers="periods")]
    due_in: Annotated[str, Column("The period it is wanted in.", key=True, refers="periods")]
    cost: Annotated[float, Column("For each unit.")]


@frozen(kw_only=True)
class Design:
    """What each design of a product sells for. Only the objective `profit` counts it."""

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    design: Annotated[str, Column("The design.", key=True, refers="operations.design")]
    price: Annotated[float, Column("For each unit.")] = 0.0


@frozen(kw_only=True)
class Operation:
    """A row for each resource that can make a feature. A unit needs all its design's features."""

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    design: Annotated[str, Column("One of the product's alternative designs.", key=True)]
    feature: Annotated[str, Column("A feature of that design.", key=True)]
    resource: Annotated[str, Column("A resource that can make the feature.", key=True)]
    time: Annotated[float, Column("The resource's time for each unit.")]
    cost: Annotated[float, Column("For each unit.")] = 0.0


@frozen(kw_only=True)
class Capacity:
    """The time that each resource has. A resource without a row is unlimited."""

    resource: Annotated[str, Column("The resource.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    time: Annotated[float | None, Column("Time in the period. Blank: no limit.")] = None


@frozen(kw_only=True)
class Demand:
    """What customers want. Any design of the product will do."""

    product: Annotated[str, Column("The product wanted.", key=True, refers="products")]
    period: Annotated[str, Column("The period it is due in.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units wanted.")]


Features: TypeAlias = dict[str, dict[str, Operation]]
"""A design's operations, by feature and then by resource."""


@frozen(kw_only=True)
class ProcessPlan:
    """A process-plan problem: its settings, a field for each table, and look-ups made from them.

    Attributes:
        settings: The objective, and whether units are whole.
        periods: The periods, in the order of time.
        products: The products, with their rates for early, late and lost units.
        timing_costs: The costs that replace those rates for some pairs of periods.
        designs: The designs' prices.
        operations: The ways to make each feature.
        capacity: The resources' time. See `limits`.
        demand: The demand, with one row at most for a product and period.
        periods_past: In a rolling window, the number of periods in which nothing more can be made.
    """

    settings: Settings
    periods: Annotated[tuple[Period, ...], Rows(at_least_one=True)]
    products: tuple[Product, ...]
    timing_costs: Annotated[tuple[TimingCost, ...], Rows(across="due_in")] = ()
    designs: tuple[Design, ...] = ()
    operations: tuple[Operation, ...]
    capacity: tuple[Capacity, ...]
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="period")]
    periods_past: int = 0

    @cached_property
    def position(self) -> dict[str, int]:
        """Each period's place in time, counted from 0."""
        return {row.period: at for at, row in enumerate(self.periods)}

    @cached_property
    def features(self) -> dict[tuple[str, str], Features]:
        """The operations of each `(product, design)`, by feature and then by resource."""
        designs: dict[tuple[str, str], Features] = {}
        for row in self.operations:
            features = designs.setdefault((row.product, row.design), {})
            features.setdefault(row.feature, {})[row.resource] = row
        return designs

    @cached_property
    def limits(self) -> dict[str, list[float | None]]:
        """For each resource that an operation names, its time in each period; None is no limit."""
        used = dict.fromkeys(row.resource for row in self.operations)
        listed = dict.fromkeys(row.resource for row in self.capacity)
        # Neither table defines the other's resources, so the reader cannot match their spellings.
        spare = [name for name in listed if name not in used]
        rows, limits = RowIndex(self.capacity), {}
        for resource in used:
            alike = [] if resource in listed else [n for n in spare if _fold(n) == _fold(resource)]
            name = alike[0] if len(alike) == 1 else resource
            found = (rows.get(name, period) for period in self.position)
            limits[resource] = [None if row is None else row.time for row in found]
        order = {name: at for at, name in enumerate(listed)}
        return dict(sorted(limits.items(), key=lambda item: order.get(item[0], len(order))))


def _fold(name: str) -> str:
    return re.sub(r"[\s_]+", "", name).casefold()


@frozen(kw_only=True)
class Production:
    """What is made, how and when. Demand that no row meets is lost."""

    product: Annotated[str, Column("The product.", refers="products")]
    design: Annotated[str, Column("The design it is made in.", refers="operations.design")]
    route: Annotated[str, Column("Its process plan, from the table routes.")]
    made_in: Annotated[str, Column("The period it is made in.", refers="periods")]
    due_in: Annotated[str, Column("The period whose demand it meets.", refers="periods")]
    quantity: Annotated[float, Column("Units made.")]


@frozen(kw_only=True)
class RouteStep:
    """The process plans: the resource that makes each feature."""

    route: Annotated[str, Column("The route's name, which no other route in the plan has.")]
    feature: Annotated[str, Column("A feature of the design.", refers="operations.feature")]
    resource: Annotated[str, Column("The resource that makes it.", refers="operations.resource")]


@frozen
class Plan:
    """A plan for a process-plan problem.

    Attributes:
        production: The lots that are made.
        routes: The steps of the routes that the lots name.
    """

    production: tuple[Production, ...]
    routes: tuple[RouteStep, ...]
