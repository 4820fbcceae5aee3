"""Lots, which are the paper's columns X(kpdtt'), and the ways between lots, flows and plans."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from lotwright.core import TOLERANCE
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.problem import Plan, Production, RouteStep

T = TypeVar("T")

LOST = -1
_DECIMALS = 9
_USED_UP = 1e-9
_ROUNDING = 1e-14


class Lot(NamedTuple):
    """One way to meet a unit of demand. A lost sale has `made == LOST`."""

    product: int
    due: int
    made: int = LOST
    design: int = LOST
    route: tuple[int, ...] = ()
    """An operation for each feature."""


class Flow(NamedTuple):
    """A sum over lots.

    It is the units of a product on one link (`supply`) or `lost` in a period, or the units of a
    `design` or of an `operation` in a period. Only branching uses `resource`, the number of
    operations that one does in a period.
    """

    kind: Literal["supply", "lost", "design", "operation", "resource"]
    item: int
    made: int
    due: int = LOST


Lots: TypeAlias = Mapping[Lot, float]


def flows_of(instance: Instance, lot: Lot) -> list[Flow]:
    """List the flows that one unit of a lot takes part in."""
    if lot.made == LOST:
        return [Flow("lost", lot.product, LOST, lot.due)]
    supply = Flow("supply", lot.product, lot.made, first_stop(instance, lot))
    steps = [Flow("operation", step, lot.made) for step in lot.route]
    return [supply, Flow("design", lot.design, lot.made), *steps]


def first_stop(instance: Instance, lot: Lot) -> int:
    """Give the period of the demand that a lot's link leads to. Carries take it on from there."""
    if instance.timing.tabled[lot.product]:
        return lot.due
    network = instance.network
    nearest = network.next_due if lot.made <= lot.due else network.previous_due
    return int(nearest[lot.product, lot.made])


def total_flows(instance: Instance, lots: Lots) -> dict[Flow, float]:
    """Add up the flows of these lots."""
    totals: dict[Flow, float] = defaultdict(float)
    for lot, units in lots.items():
        for flow in flows_of(instance, lot):
            totals[flow] += units
    return totals


def lots_from_flows(instance: Instance, flows: Mapping[Flow, float], *, whole: bool) -> Lots:
    """Pair flows up into lots. Any pairing costs the same, and whole flows give whole lots."""
    supplies: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    designs: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    operations: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    lots: dict[Lot, float] = defaultdict(float)
    for (kind, item, made, due), value in flows.items():
        units = round(value) if whole else value
        if units <= _USED_UP:
            continue
        if kind == "lost":
            lots[Lot(item, due)] = units
        elif kind == "supply":
            supplies[item, made].append((due, units))
        elif kind == "design":
            designs[int(instance.by_product.owner[item]), made].append((item, units))
        elif kind == "operation":
            operations[int(instance.by_feature.owner[item]), made].append((item, units))
    for (product, made), dues in supplies.items():
        for (due, design), units in _pair_up([dues, designs[product, made]]):
            features = range(*instance.by_design.edges[design : design + 2])
            queues = [[(design, units)], *(operations[feature, made] for feature in features)]
            for (_, *route), part in _pair_up(queues):
                lots[Lot(product, due, made, design, tuple(route))] += part
    return delivered(instance, lots)


def delivered(instance: Instance, lots: Lots) -> Lots:
    """Give the lots that are made, each with the demand to which the carries have moved it.

    A rated product meets the demand that is not lost first in, first out, which costs the least.
    """
    tabled, served = instance.timing.tabled.tolist(), instance.demand.copy()
    result: dict[Lot, float] = defaultdict(float)
    stock: dict[int, list[tuple[Any, float]]] = defaultdict(list)
    for lot, units in lots.items():
        if lot.made == LOST:
            served[lot.product, lot.due] -= units
        elif tabled[lot.product]:
            result[lot] = units
        else:
            stock[lot.product].append((lot[2:], units))
    for product, made in stock.items():
        dues: list[tuple[Any, float]] = [
            (due, units) for due, units in enumerate(served[product].tolist()) if units > 0
        ]
        may_be_late = math.isfinite(instance.timing.late[product])
        # The smallest remainder that counts must stay above the rounding error of the totals.
        noise = max(_USED_UP, _ROUNDING * served[product].sum())
        for (due, how), units in _pair_up([dues[::-1], sorted(made, reverse=True)], noise):
            if may_be_late or how[0] <= due:
                result[Lot(product, due, *how)] += units
    return result


def _pair_up(
    queues: Sequence[list[tuple[T, float]]], noise: float = _USED_UP
) -> Iterator[tuple[list[T], float]]:
    """Take equal amounts from the end of each queue, until one is empty."""
    while all(queues):
        units = min(queue[-1][1] for queue in queues)
        yield [queue[-1][0] for queue in queues], units
        for queue in queues:
            label, left = queue.pop()
            if left - units > noise:
                queue.append((label, left - units))


def plan_of(instance: Instance, lots: Lots) -> Plan:
    """Write lots as a plan's tables."""
    periods = list(instance.problem.position)
    names: dict[tuple[int, ...], str] = {}
    production = []
    for lot, units in sorted(lots.items()):
        if lot.made != LOST and units > TOLERANCE:
            first = instance.operations[lot.route[0]]
            production.append(
                Production(
                    product=first.product,
                    design=first.design,
                    route=names.setdefault(lot.route, str(len(names) + 1)),
                    made_in=periods[lot.made],
                    due_in=periods[lot.due],
                    quantity=float(round(units, _DECIMALS)),
                )
            )
    routes = [
        RouteStep(route=name, feature=operation.feature, resource=operation.resource)
        for route, name in names.items()
        for operation in map(instance.operations.__getitem__, route)
    ]
    return Plan(tuple(production), tuple(routes))


def lots_in(instance: Instance, plan: Plan) -> Lots:
    """Give the lots that a valid plan makes."""
    index, position = instance.operation_index, instance.problem.position
    steps = defaultdict(list)
    for step in plan.routes:
        steps[step.route].append((step.feature, step.resource))
    lots: dict[Lot, float] = defaultdict(float)
    for row in plan.production:
        route = sorted(index.get((row.product, row.design, *s), LOST) for s in steps[row.route])
        if row.quantity > TOLERANCE and LOST not in route:
            design = int(instance.by_design.owner[instance.by_feature.owner[route[0]]])
            product = int(instance.by_product.owner[design])
            lot = Lot(product, position[row.due_in], position[row.made_in], design, tuple(route))
            lots[lot] += row.quantity
    return lots
