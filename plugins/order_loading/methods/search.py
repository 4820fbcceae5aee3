"""The method `search`."""

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.methods.dispatch import announce_first_plans
from lotwright.plugins.order_loading.options import SearchOptions
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.annealer import search, usual_moves


def solve(problem: OrderLoading, options: SearchOptions, context: Context[Plan]) -> None:
    instance = instance_of(problem)
    announce_first_plans(instance, context)
    search(instance, context, options.moves or usual_moves(instance))
