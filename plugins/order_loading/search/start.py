"""Holding the plans of a solve to the rule's slots, and restating a start plan under them."""

from collections.abc import Iterator

from attrs import evolve

from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.problem import OrderLoading, Plan, slot_order, slot_rows
from lotwright.plugins.order_loading.search.greedy import greedy_plan


def admit(problem: OrderLoading, plan: Plan) -> Iterator[str]:
    """Name each workstation whose slots in the plan are not in the rule's order."""
    for workstation, slots in slot_order(problem, plan).items():
        if tuple(slots) != tuple(problem.slots[workstation]):
            yield (
                f"The slots at {workstation} are not in the order of the rule {problem.rule.name}. "
                "Follow `problem.slots`, and leave the table slots out."
            )


def adapt_start(problem: OrderLoading, plan: Plan) -> Plan:
    """Return the plan as it is if the rule allows; else as many of its orders as fit, loaded anew.

    A plan that breaks the rules even in its own slot order is left for the core to refuse.
    """
    restated = evolve(plan, slots=slot_rows(problem.slots))
    if not evaluate(problem, restated).violations or evaluate(problem, plan).violations:
        return restated
    instance = instance_of(problem)
    served = {instance.numbers[shipment.order] for shipment in plan.shipments}
    return (
        greedy_plan(instance, [order for order in instance.candidates if order in served])
        or restated
    )
