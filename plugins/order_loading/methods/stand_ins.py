"""The methods `average-stock` and `earliness`: the model with linear stand-ins for holding."""

from lotwright.core import Context, format_number
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.methods import mip
from lotwright.plugins.order_loading.methods.dispatch import announce_first_plans
from lotwright.plugins.order_loading.model.holding import Holding, average_stock, earliness
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan

_SHARE_FOR_SCIP = 0.95


def solve_average_stock(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    _solve(problem, context, average_stock, "average-stock")


def solve_earliness(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    _solve(problem, context, earliness, "earliness")


def _solve(problem: OrderLoading, context: Context[Plan], holding: Holding, name: str) -> None:
    """The answer is the stand-in's own best plan, so that it can be compared with the exact one."""
    instance = instance_of(problem)
    if not instance.has_holding or instance.hopeless:
        mip.solve(problem, None, context)
        return
    own, run = context.apart(), None
    own.announce(context.plan)
    announce_first_plans(instance, own)
    with own.within(_SHARE_FOR_SCIP * own.seconds_left) as stage:
        if (windows := all_windows(instance, stage)) is None:
            context.warn(mip.GREEDY_INSTEAD)
        else:
            built = build(instance, windows, stage, holding=holding, name=name)
            run = optimise(built, stage, proves=False)
    if run is not None and run.status == "infeasible":
        # The stand-in changes only the objective.
        context.announce_infeasible()
    elif run is not None and run.status == "solved" and run.objective is not None:
        context.announce(run.plan)
        context.show(f"With {name} for holding cost, the profit is {format_number(run.objective)}.")
    else:
        context.announce(own.plan)
