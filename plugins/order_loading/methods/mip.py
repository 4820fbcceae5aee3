"""The method `mip`: the exact model, handed to SCIP."""

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.methods.dispatch import announce_first_plans
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import MOST_SHIPMENTS, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan

TOO_LARGE = f"The model would have over {MOST_SHIPMENTS:,} possible shipments, which is too many."
GREEDY_INSTEAD = f"{TOO_LARGE} The plan is a greedy one. Use the method auto."


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    instance = instance_of(problem)
    announce_first_plans(instance, context)
    if instance.hopeless:
        context.announce_infeasible()
    elif (windows := all_windows(instance, context)) is None:
        context.warn(GREEDY_INSTEAD)
    else:
        optimise(build(instance, windows, context), context)


def whole_model(problem: OrderLoading, context: Context[Plan]) -> ScipModel[Plan]:
    instance = instance_of(problem)
    if (windows := all_windows(instance, context)) is None:
        raise InputError(f"{TOO_LARGE} Take fewer orders, or set collapse_setups to no.")
    return build(instance, windows, context)
