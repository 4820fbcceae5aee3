"""The method `search`."""

from lotwright.core import Context
from lotwright.plugins.order_loading.dispatch import announce_first_plans
from lotwright.plugins.order_loading.options import SearchOptions
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.annealer import search, usual_moves
from lotwright.plugins.order_loading.shop import shop_of


def solve(problem: OrderLoading, options: SearchOptions, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    announce_first_plans(shop, context)
    search(shop, context, options.moves or usual_moves(shop))
