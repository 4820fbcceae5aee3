"""The method `auto`."""

from lotwright.core import Context, lazy
from lotwright.plugins.order_loading.bounds.capacity import capacity_bound
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.methods.dispatch import announce_first_plans
from lotwright.plugins.order_loading.problem import OrderLoading, Plan

# The first plan and bound do not wait for NumPy and SCIP to load.
_improve = lazy("lotwright.plugins.order_loading.methods.stages:improve")


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    instance = instance_of(problem)
    if instance.hopeless or (bound := capacity_bound(instance)) is None:
        context.announce_infeasible()
        return
    announce_first_plans(instance, context)
    context.announce(bound=bound)
    if not context.stopped:
        _improve(instance, context)
