"""The method `auto`."""

from lotwright.core import Context, lazy
from lotwright.plugins.order_loading.bound.capacity import capacity_bound
from lotwright.plugins.order_loading.dispatch import announce_first_plans
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.shop import shop_of

# The first plan and bound do not wait for NumPy and SCIP to load.
_improve = lazy("lotwright.plugins.order_loading.stages:improve")


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    if shop.hopeless or (bound := capacity_bound(shop)) is None:
        context.announce_infeasible()
        return
    announce_first_plans(shop, context)
    context.announce(bound=bound)
    if not context.stopped:
        _improve(shop, context)
