"""Whether the required orders can all be served, and if not, which stand in each other's way."""

from collections.abc import Collection

from attrs import evolve
from pyscipopt import Expr

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import all_windows
from lotwright.plugins.order_loading.problem import Plan

_MOST_SHIPMENTS = 40_000


def settle_required_orders(instance: Instance, context: Context[Plan]) -> None:
    """Announce a plan for the required orders alone, or that there is none, if SCIP can tell."""
    narrowed = only(instance, required_orders(instance))
    if (built := feasibility_model(narrowed, context)) is None:
        return
    run = optimise(built, context.apart(narrowed.problem), proves=False)
    context.announce(run.plan)
    if run.status == "infeasible":
        context.announce_infeasible()
    built.model.free()


def required_orders(instance: Instance) -> list[int]:
    return [order for order in instance.candidates if instance.orders[order].required]


def only(instance: Instance, orders: Collection[int]) -> Instance:
    """The shop with these orders required, and the others there only for their slots."""
    wanted = set(orders)
    rows = tuple(
        evolve(row, required=True) if number in wanted else evolve(row, quantity=0.0)
        for number, row in enumerate(instance.orders)
    )
    return Instance(evolve(instance.problem, orders=rows, centres=()), instance.slots)


def feasibility_model(instance: Instance, context: Context[Plan]) -> ScipModel[Plan] | None:
    """None if it is too large."""
    if (windows := all_windows(instance, context, _MOST_SHIPMENTS)) is None:
        return None
    built = build(instance, windows, context, name="required")
    built.model.setObjective(Expr())
    return built
