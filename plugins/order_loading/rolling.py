"""Planning a stretch of time at once. A batch that has started is kept, with its shipments."""

from collections import defaultdict
from datetime import datetime

from attrs import evolve

from lotwright.core import Window, exceeds
from lotwright.plugins.order_loading.evaluate import Timetable, evaluate, timetable
from lotwright.plugins.order_loading.problem import (
    Order,
    OrderLoading,
    Plan,
    SlotOrder,
    Workstation,
    slot_order,
    slot_rows,
)


def horizon(problem: OrderLoading) -> float:
    """Give the last due time."""
    return max([0.0, *map(problem.due, problem.orders)])


def moment(problem: OrderLoading, date: datetime) -> float:
    """Give a date as units of time since the start."""
    return problem.time(date)


def window(
    problem: OrderLoading, plan: Plan | None, start: float, end: float
) -> Window[OrderLoading, Plan]:
    """Keep the batches that `plan` starts before `start`, and pose the orders in sight by `end`."""
    kept = _started_before(problem, plan or Plan(batches=(), shipments=()), start)
    slots = _slots_around(problem, kept)
    done = timetable(problem, kept)
    last_kept = _last_kept(slots, kept)
    rest = evolve(
        problem,
        orders=_open_orders(problem, done, end),
        workstations=_free_from(problem, slots, done, start),
        open_slots={name: list(orders[last_kept[name] + 1 :]) for name, orders in slots.items()},
    )

    def join(part: Plan) -> Plan:
        return Plan(
            batches=kept.batches + part.batches,
            shipments=kept.shipments + part.shipments,
            slots=slot_rows(slots),
        )

    return Window(rest, join)


def _started_before(problem: OrderLoading, plan: Plan, start: float) -> Plan:
    batches = tuple(batch for batch in plan.batches if problem.time(batch.start) < start)
    places = {(batch.workstation, batch.slot) for batch in batches}
    shipments = tuple(s for s in plan.shipments if (s.workstation, s.slot) in places)
    return Plan(batches=batches, shipments=shipments, slots=plan.slots)


def _slots_around(problem: OrderLoading, kept: Plan) -> SlotOrder:
    """Return the rule's order, with the kept slots first if it contradicts what is kept."""
    by_rule, recorded = problem.slots, slot_order(problem, kept)
    if slot_rows(recorded) == slot_rows(by_rule):
        return by_rule
    faults = set(evaluate(problem, evolve(kept, slots=slot_rows(by_rule))).violations)
    if faults <= set(evaluate(problem, kept).violations):
        return by_rule
    last_kept = _last_kept(recorded, kept)
    return {
        name: list(dict.fromkeys([*recorded[name][: last_kept[name] + 1], *orders]))
        for name, orders in by_rule.items()
    }


def _last_kept(slots: SlotOrder, kept: Plan) -> dict[str, int]:
    """Return the position of each workstation's last kept batch, or −1."""
    taken = {(batch.workstation, batch.slot) for batch in kept.batches}
    return {
        name: max((n for n, slot in enumerate(orders) if (name, slot) in taken), default=-1)
        for name, orders in slots.items()
    }


def _open_orders(problem: OrderLoading, done: Timetable, end: float) -> tuple[Order, ...]:
    """Return the window's orders. One that is served or not yet released has a slot but no units.

    One that is begun must be finished. Required ones are always in sight, so none is stranded.
    """
    delivered = done.delivered()
    is_last = end >= horizon(problem)
    orders = []
    for order in problem.orders:
        made = delivered[order.order]
        in_sight = made or is_last or order.required or problem.release(order) < end
        if not in_sight or not exceeds(-made, -order.quantity):
            orders.append(evolve(order, quantity=0.0, fixed_price=0.0))
        else:
            required = order.required or made > 0
            orders.append(evolve(order, quantity=order.quantity - made, required=required))
    return tuple(orders)


def _free_from(
    problem: OrderLoading, slots: SlotOrder, done: Timetable, start: float
) -> tuple[Workstation, ...]:
    free: dict[str, float] = defaultdict(lambda: start)
    for row in problem.workstations:
        free[row.workstation] = max(start, problem.time(row.available_from))
    for batch in done.batches:
        free[batch.route.workstation] = max(free[batch.route.workstation], batch.end)
    return tuple(Workstation(workstation=name, available_from=free[name]) for name in slots)
