"""The order of the slots at each workstation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import TypeAlias

from lotwright.core import Job
from lotwright.plugins.order_loading.clock import Clock
from lotwright.plugins.order_loading.problem import OrderLoading, Plan, Route, Slot

SlotOrder: TypeAlias = Mapping[str, Sequence[str]]
"""For each workstation, the orders that name its slots, first to last."""


def slot_order(problem: OrderLoading, plan: Plan | None = None) -> SlotOrder:
    """As the plan records it. The rule is asked only about workstations that it leaves out."""
    recorded = defaultdict(list)
    for slot in sorted(plan.slots if plan else (), key=attrgetter("position")):
        recorded[slot.workstation].append(slot.order)
    routes: dict[str, dict[str, Route]] = defaultdict(dict)
    for route in problem.routes:
        routes[route.workstation][route.product] = route
    return {name: recorded[name] or _by_rule(problem, name, routes[name]) for name in routes}


def slot_rows(slots: SlotOrder) -> tuple[Slot, ...]:
    return tuple(
        Slot(workstation=workstation, position=position, order=order)
        for workstation, orders in slots.items()
        for position, order in enumerate(orders, 1)
    )


def _by_rule(problem: OrderLoading, workstation: str, routes: Mapping[str, Route]) -> list[str]:
    if problem.open_slots is not None:
        return problem.open_slots[workstation]
    clock = Clock.of(problem.settings)
    jobs = [
        Job(
            name=order.order,
            product=order.product,
            workstation=workstation,
            release=clock.time(order.release),
            due=clock.time(order.due),
            setup_time=route.setup_time,
            processing_time=order.quantity * route.unit_time,
            remaining_work=order.quantity * route.unit_time,
            value=order.revenue,
            extra=order.extra,
        )
        for order in problem.orders
        if (route := routes.get(order.product))
    ]
    return [jobs[index].name for index in problem.rule.order(jobs)]
