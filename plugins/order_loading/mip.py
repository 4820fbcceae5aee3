"""The method `mip`: the exact model, handed to SCIP."""

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.order_loading.dispatch import announce_first_plans
from lotwright.plugins.order_loading.model.build import build
from lotwright.plugins.order_loading.model.windows import MOST_SHIPMENTS, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.shop import shop_of

TOO_LARGE = f"The model would have over {MOST_SHIPMENTS:,} possible shipments, which is too many."
GREEDY_INSTEAD = f"{TOO_LARGE} The plan is a greedy one. Use the method auto."


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    announce_first_plans(shop, context)
    if shop.hopeless:
        context.announce_infeasible()
    elif (windows := all_windows(shop, context)) is None:
        context.warn(GREEDY_INSTEAD)
    else:
        optimise(build(shop, windows, context), context)


def exact_model(problem: OrderLoading, context: Context[Plan]) -> ScipModel[Plan]:
    shop = shop_of(problem)
    if (windows := all_windows(shop, context)) is None:
        raise InputError(f"{TOO_LARGE} Take fewer orders, or set collapse_setups to no.")
    return build(shop, windows, context)
