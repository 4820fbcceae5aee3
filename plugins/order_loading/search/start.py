"""Restating a start plan under the present rule."""

from attrs import evolve

from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.methods.dispatch import greedy_plan
from lotwright.plugins.order_loading.problem import OrderLoading, Plan


def adapt_start(problem: OrderLoading, plan: Plan) -> Plan:
    """The plan as it is if the rule allows; else as many of its orders as fit, loaded anew.

    A plan that breaks the rules even in its own slot order is left for the core to refuse.
    """
    instance = instance_of(problem)
    restated = evolve(plan, slots=instance.slot_rows)
    if not evaluate(problem, restated).violations or evaluate(problem, plan).violations:
        return restated
    served = {instance.numbers[shipment.order] for shipment in plan.shipments}
    return (
        greedy_plan(instance, [order for order in instance.candidates if order in served])
        or restated
    )
