"""Solving the model with one of the paper's linear stand-ins for holding cost."""

from lotwright.core import Context, format_number
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.model.holding import Holding
from lotwright.plugins.order_loading.model.whole import GREEDY_INSTEAD, build
from lotwright.plugins.order_loading.model.windows import all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.greedy import announce_first_plans

_SHARE_FOR_SCIP = 0.95


def solve_with_stand_in(
    problem: OrderLoading, context: Context[Plan], holding: Holding, name: str
) -> None:
    """Announce the stand-in's own best plan, so that it can be compared with the exact one."""
    instance = instance_of(problem)
    if not instance.has_holding or instance.hopeless:
        context.run("mip")
        return
    own, run = context.apart(), None
    own.announce(context.plan)
    announce_first_plans(instance, own)
    with own.within(_SHARE_FOR_SCIP * own.seconds_left) as stage:
        if (windows := all_windows(instance, stage)) is None:
            context.warn(GREEDY_INSTEAD)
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
