"""The decisions over which a plant writes its own rules, and those rules by number."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import frozen

from lotwright.core import Context, exceeds
from lotwright.plugins.order_loading.evaluate import is_whole
from lotwright.plugins.order_loading.instance import Instance, needs_work
from lotwright.plugins.order_loading.problem import Order, OrderLoading, Plan


def order_names(problem: OrderLoading) -> list[str]:
    """Return the keys of the decision `accepted`."""
    return [order.order for order in _undecided(problem)]


def accepted(problem: OrderLoading, plan: Plan) -> dict[str, float]:
    """Return 1 for each order that the plan delivers whole."""
    units: dict[str, float] = defaultdict(float)
    for (order, _), quantity in made(problem, plan).items():
        units[order] += quantity
    return {o.order: 1.0 for o in _undecided(problem) if is_whole(o, units[o.order])}


def order_places(problem: OrderLoading) -> Iterator[tuple[str, str]]:
    """Yield the keys of the decision `made`: each order with each workstation that can make it."""
    makers = defaultdict(list)
    for route in problem.routes:
        makers[route.product].append(route.workstation)
    return ((order.order, name) for order in _undecided(problem) for name in makers[order.product])


def made(problem: OrderLoading, plan: Plan) -> dict[tuple[str, str], float]:
    """Return the units of each order that each workstation makes."""
    units: dict[tuple[str, str], float] = defaultdict(float)
    for shipment in plan.shipments:
        if exceeds(shipment.quantity, 0):
            units[shipment.order, shipment.workstation] += shipment.quantity
    return dict(units)


def _undecided(problem: OrderLoading) -> list[Order]:
    """Return the orders, but for those that a rolling window has only for their slots."""
    return [order for order in problem.orders if problem.open_slots is None or needs_work(order)]


@frozen(kw_only=True)
class NumberedRequirement:
    """One requirement of the plant, over the orders that could be served."""

    accepted: Mapping[int, float]
    """The coefficient of each order's acceptance."""
    made: Mapping[tuple[int, int], float]
    """The coefficient of a unit of an order at a workstation."""
    at_least: float
    at_most: float
    penalty: float | None
    """The cost of each unit by which it is broken; None if it must hold."""

    def reach(self, instance: Instance) -> tuple[float, float]:
        """Return a least and a greatest value that no plan's passes."""
        sizes = [*self.accepted.values()]
        sizes += [value * instance.quantities[order] for (order, _), value in self.made.items()]
        return sum(min(0.0, size) for size in sizes), sum(max(0.0, size) for size in sizes)

    def least_breach(self, instance: Instance) -> float:
        """Return by how much every plan is sure to break it."""
        least, most = self.reach(instance)
        if exceeds(least, self.at_most) or exceeds(-most, -self.at_least):
            return max(least - self.at_most, self.at_least - most)
        return 0.0


def requirements_of(instance: Instance, context: Context[Any]) -> list[NumberedRequirement]:
    """Return the run's requirements, with what no plan can change moved into their limits."""
    stations = {name: number for number, name in enumerate(instance.stations)}
    rows = []
    for requirement in context.requirements:
        by_order, by_place, constant = {}, {}, 0.0
        for (decision, key), value in requirement.terms.items():
            order = instance.numbers[key if decision == "accepted" else key[0]]
            if decision == "made":
                station = stations[key[1]]
                if value and any(way.family.station == station for way in instance.ways[order]):
                    by_place[order, station] = value
            elif not needs_work(instance.orders[order]):
                constant += value
            elif value and instance.ways[order]:
                by_order[order] = value
        rows.append(
            NumberedRequirement(
                accepted=by_order,
                made=by_place,
                at_least=requirement.at_least - constant,
                at_most=requirement.at_most - constant,
                penalty=requirement.penalty,
            )
        )
    return rows
