"""Whether the required orders can all be served, and if not, which stand in each other's way."""

from collections.abc import Collection

from attrs import evolve
from pyscipopt import Expr

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.order_loading.model.build import build
from lotwright.plugins.order_loading.model.windows import all_windows
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.shop import Shop

_MOST_SHIPMENTS = 40_000


def settle_required_orders(shop: Shop, context: Context[Plan]) -> None:
    """Announce a plan for the required orders alone, or that there is none, if SCIP can tell."""
    narrowed = only(shop, required_orders(shop))
    if (built := feasibility_model(narrowed, context)) is None:
        return
    run = optimise(built, context.apart(narrowed.problem), proves=False)
    context.announce(run.plan)
    if run.status == "infeasible":
        context.announce_infeasible()
    built.model.free()


def required_orders(shop: Shop) -> list[int]:
    return [order for order in shop.candidates if shop.orders[order].required]


def only(shop: Shop, orders: Collection[int]) -> Shop:
    """The shop with these orders required, and the others there only for their slots."""
    wanted = set(orders)
    rows = tuple(
        evolve(row, required=True) if number in wanted else evolve(row, quantity=0.0)
        for number, row in enumerate(shop.orders)
    )
    return Shop(evolve(shop.problem, orders=rows, centres=()), shop.slots)


def feasibility_model(shop: Shop, context: Context[Plan]) -> ScipModel[Plan] | None:
    """None if it is too large."""
    if (windows := all_windows(shop, context, _MOST_SHIPMENTS)) is None:
        return None
    built = build(shop, windows, context, name="required")
    built.model.setObjective(Expr())
    return built
