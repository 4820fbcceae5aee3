"""The method `mip`: the exact model, handed to SCIP."""

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.model.whole import GREEDY_INSTEAD, solve_model
from lotwright.plugins.order_loading.model.windows import all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.greedy import announce_first_plans


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    """Solve the exact model, starting from the greedy plans."""
    instance = instance_of(problem)
    announce_first_plans(instance, context)
    if instance.hopeless:
        context.announce_infeasible()
    elif (windows := all_windows(instance, context)) is None:
        context.warn(GREEDY_INSTEAD)
    else:
        solve_model(instance, windows, context)
