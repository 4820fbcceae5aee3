"""Lots, which are the paper's columns X(kpdtt'), and the ways between lots, flows and plans."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from lotwright.core import TOLERANCE
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.problem import Plan, Production, RouteStep

T = TypeVar("T")

LOST = -1
_DECIMALS = 9
_USED_UP = 1e-9


class Lot(NamedTuple):
    """One way to meet a unit of demand. A lost sale has `made == LOST`."""

    product: int
    due: int
    made: int = LOST
    design: int = LOST
    route: tuple[int, ...] = ()
    """An operation for each feature."""


class Flow(NamedTuple):
    """A sum over lots: the units of a product made in one period for another (`supply`), or the
    units of a `design` or of an `operation` in a period. Only branching uses `resource`, the
    number of operations that one does in a period."""

    kind: Literal["supply", "design", "operation", "resource"]
    item: int
    made: int
    due: int = LOST


Lots: TypeAlias = Mapping[Lot, float]


def flows_of(lot: Lot) -> list[Flow]:
    if lot.made == LOST:
        return []
    flows = [Flow("supply", lot.product, lot.made, lot.due), Flow("design", lot.design, lot.made)]
    return flows + [Flow("operation", step, lot.made) for step in lot.route]


def total_flows(lots: Lots) -> dict[Flow, float]:
    totals: dict[Flow, float] = defaultdict(float)
    for lot, units in lots.items():
        for flow in flows_of(lot):
            totals[flow] += units
    return totals


def lots_from_flows(instance: Instance, flows: Mapping[Flow, float]) -> Lots:
    """Any way of pairing flows up costs the same, and whole flows pair up into whole lots."""
    supplies: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    designs: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    operations: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    for (kind, item, made, due), value in flows.items():
        units = round(value) if instance.whole_units else value
        if units <= _USED_UP:
            continue
        if kind == "supply":
            supplies[item, made].append((due, units))
        elif kind == "design":
            designs[int(instance.by_product.owner[item]), made].append((item, units))
        else:
            operations[int(instance.by_feature.owner[item]), made].append((item, units))
    lots: dict[Lot, float] = defaultdict(float)
    for (product, made), dues in supplies.items():
        for (due, design), units in _pair_up([dues, designs[product, made]]):
            features = range(*instance.by_design.edges[design : design + 2])
            queues = [[(design, units)], *(operations[feature, made] for feature in features)]
            for (_, *route), part in _pair_up(queues):
                lots[Lot(product, due, made, design, tuple(route))] += part
    return lots


def _pair_up(queues: Sequence[list[tuple[T, float]]]) -> Iterator[tuple[list[T], float]]:
    """Take equal amounts from the end of each queue, until one is empty."""
    while all(queues):
        units = min(queue[-1][1] for queue in queues)
        yield [queue[-1][0] for queue in queues], units
        for queue in queues:
            label, left = queue.pop()
            if left - units > _USED_UP:
                queue.append((label, left - units))


def plan_of(instance: Instance, lots: Lots) -> Plan:
    periods = list(instance.factory.position)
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
    """The lots of a valid plan."""
    index = {
        (row.product, row.design, row.feature, row.resource): at
        for at, row in enumerate(instance.operations)
    }
    steps = defaultdict(list)
    for step in plan.routes:
        steps[step.route].append((step.feature, step.resource))
    position = instance.factory.position
    lots: dict[Lot, float] = defaultdict(float)
    for row in plan.production:
        route = sorted(index.get((row.product, row.design, *s), LOST) for s in steps[row.route])
        if row.quantity > TOLERANCE and LOST not in route:
            design = int(instance.by_design.owner[instance.by_feature.owner[route[0]]])
            product = int(instance.by_product.owner[design])
            lot = Lot(product, position[row.due_in], position[row.made_in], design, tuple(route))
            lots[lot] += row.quantity
    return lots
