"""The settings, the input tables and the plan."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from attrs import field, frozen

from lotwright.core import Column, Rows


@frozen(kw_only=True)
class Settings:
    """What time and crashing cost, and their limits."""

    overhead_cost: Annotated[float, Column("Cost of each unit of completion time.")] = 0.0
    crash_cost_per: Annotated[
        Literal["unit_time", "batch_time"],
        Column("Whether crashing is charged on the time saved on one unit, or on the whole batch."),
    ] = "unit_time"
    deadline: Annotated[float | None, Column("The latest completion time; blank for none.")] = None
    crash_budget: Annotated[
        float | None, Column("The most that all crashing may cost; blank for no limit.")
    ] = None
    whole_units: Annotated[bool, Column("Make and ship whole units only.")] = False


@frozen(kw_only=True)
class Period:
    """The periods, in order. Each starts when the work of the one before has ended."""

    period: Annotated[str, Column("The period's name.", key=True)]


@frozen(kw_only=True)
class Product:
    """What is made, and its costs.

    Attributes:
        extra: The row's other columns, for dispatching rules.
    """

    product: Annotated[str, Column("The product's name.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    unit_cost: Annotated[float, Column("Cost of making one unit.")] = 0.0
    holding_cost: Annotated[float, Column("Cost of a unit in stock at the period's end.")] = 0.0
    lost_sale_cost: Annotated[
        float | None, Column("Cost of a unit of demand not met; blank if all must be met.")
    ] = None
    initial_stock: Annotated[
        float, Column("Units in stock before the first period.", base_only=True)
    ] = 0.0
    extra: Mapping[str, Any] = field(factory=dict)


@frozen(kw_only=True)
class Operation:
    """The steps of each product's route. A batch takes them in ascending order.

    Attributes:
        extra: The row's other columns, for dispatching rules.
    """

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    step: Annotated[int, Column("The step's number in the route.", key=True)]
    machine: Annotated[str, Column("The machine that does it.")]
    time: Annotated[float, Column("Normal time for one unit.")]
    min_time: Annotated[
        float | None, Column("Least time for one unit; blank if the step cannot be sped up.")
    ] = None
    crash_cost: Annotated[float, Column("Cost of each unit of time saved.")] = 0.0
    extra: Mapping[str, Any] = field(factory=dict)

    @property
    def least_time(self) -> float:
        """The time for one unit when the step is crashed in full."""
        return self.time if self.min_time is None else min(self.min_time, self.time)


@frozen(kw_only=True)
class Capacity:
    """Limits on a machine's load in a period. A machine without a row has no limit."""

    machine: Annotated[str, Column("The machine.", key=True, refers="operations.machine")]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    time: Annotated[float | None, Column("The most working time; blank for no limit.")] = None


@frozen(kw_only=True)
class Demand:
    """What customers want in each period. What is not met then is lost, never late."""

    product: Annotated[str, Column("The product wanted.", key=True, refers="products")]
    period: Annotated[str, Column("When it is wanted.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units wanted.")] = 0.0


@frozen(kw_only=True)
class Crashing:
    """A crashing problem: its settings, a field for each table, and look-ups made from them.

    Attributes:
        settings: What time and crashing cost, and their limits.
        periods: The periods, in order.
        products: The products' costs. `RowIndex` finds the row that holds in a period.
        operations: The steps of all products. See `routes`.
        capacity: The limits on the machines' loads.
        demand: The demand, with one row at most for a product and period. See `wanted`.
        crashing_prepaid: Crashing counts against the budget but not in the cost, to find the
            earliest completion.
    """

    settings: Settings
    periods: Annotated[tuple[Period, ...], Rows(at_least_one=True)]
    products: tuple[Product, ...]
    operations: tuple[Operation, ...]
    capacity: tuple[Capacity, ...] = ()
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="period")]
    crashing_prepaid: bool = False

    @property
    def period_names(self) -> list[str]:
        """The periods' names, in order."""
        return [row.period for row in self.periods]

    @property
    def product_names(self) -> list[str]:
        """The products' names, each once."""
        return list(dict.fromkeys(row.product for row in self.products))

    @property
    def machine_names(self) -> list[str]:
        """The machines' names, beginning with those in the capacity table, in its order."""
        listed = [row.machine for row in self.capacity]
        return list(dict.fromkeys(listed + [row.machine for row in self.operations]))

    @property
    def routes(self) -> dict[str, list[Operation]]:
        """Each product's steps, in order."""
        routes: dict[str, list[Operation]] = {name: [] for name in self.product_names}
        for operation in sorted(self.operations, key=lambda row: row.step):
            routes[operation.product].append(operation)
        return routes

    @property
    def wanted(self) -> dict[tuple[str, str], float]:
        """Demand by product and period, zeros included."""
        periods = self.period_names
        zeros = {(product, period): 0.0 for product in self.product_names for period in periods}
        return zeros | {(row.product, row.period): row.quantity for row in self.demand}

    @property
    def initial_stock(self) -> dict[str, float]:
        """Each product's stock before the first period."""
        given = {row.product: row.initial_stock for row in self.products if row.period is None}
        return dict.fromkeys(self.product_names, 0.0) | given


@frozen(kw_only=True)
class Production:
    """The batch of each product in each period, and the demand that is given up."""

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    period: Annotated[str, Column("The period.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units made.")] = 0.0
    lost: Annotated[float, Column("Units of the period's demand that are not met.")] = 0.0


@frozen(kw_only=True)
class ScheduledStep:
    """When each step of each batch starts, and how fast it runs."""

    product: Annotated[str, Column("The product.", key=True, refers="products")]
    period: Annotated[str, Column("The batch's period.", key=True, refers="periods")]
    step: Annotated[int, Column("The step's number in the route.", key=True)]
    start: Annotated[float, Column("Time from the beginning of the first period.")]
    unit_time: Annotated[float, Column("Time for one unit, from min_time to time.")]


@frozen(kw_only=True)
class Plan:
    """A plan for a crashing problem.

    Attributes:
        production: The batches, and the demand that is given up.
        schedule: The steps of every batch that is made.
    """

    production: tuple[Production, ...]
    schedule: tuple[ScheduledStep, ...]
