"""The method `search`."""

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.options import SearchOptions
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.annealer import anneal, tabu_search, usual_moves
from lotwright.plugins.order_loading.search.greedy import announce_first_plans


def solve(problem: OrderLoading, options: SearchOptions, context: Context[Plan]) -> None:
    """Improve on the greedy plans by annealing or by tabu search."""
    instance = instance_of(problem)
    announce_first_plans(instance, context)
    search = tabu_search if options.strategy == "tabu" else anneal
    search(instance, context, options.moves or usual_moves(instance))
