"""Finding any plan at all, where required orders or the plant's own rules make that hard."""

from collections.abc import Collection

from attrs import evolve
from pyscipopt import Expr

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import all_windows, own_windows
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


def settle_requirements(instance: Instance, context: Context[Plan]) -> None:
    """Announce a plan that keeps the plant's own rules, or that there is none, if SCIP can tell.

    Where the whole model is too large, each batch serves its own slot's order, and proves nothing.
    """
    every = all_windows(instance, context, _MOST_SHIPMENTS)
    windows = own_windows(instance) if every is None else every
    built = build(instance, windows, context, name="required", has_every_window=every is not None)
    built.model.setObjective(Expr())
    built.model.setParam("limits/solutions", 1)
    if optimise(built, context, proves=False).status == "infeasible" and every is not None:
        context.announce_infeasible()
    built.model.free()


def required_orders(instance: Instance) -> list[int]:
    """Return the required orders that need work and could be served."""
    return [order for order in instance.candidates if instance.orders[order].required]


def only(instance: Instance, orders: Collection[int]) -> Instance:
    """Return the instance with these orders required, and the others only for their slots."""
    wanted = set(orders)
    rows = tuple(
        evolve(row, required=True) if number in wanted else evolve(row, quantity=0.0)
        for number, row in enumerate(instance.orders)
    )
    return instance_of(evolve(instance.problem, orders=rows, centres=()), instance.slots)


def feasibility_model(instance: Instance, context: Context[Plan]) -> ScipModel[Plan] | None:
    """Return the model without an objective, or None if it is too large."""
    if (windows := all_windows(instance, context, _MOST_SHIPMENTS)) is None:
        return None
    built = build(instance, windows, context, name="required")
    built.model.setObjective(Expr())
    return built
