"""The method `branch-and-price`, which branches on the flows that lots add up to."""

from lotwright.core import Context
from lotwright.core.columns import branch_and_price
from lotwright.plugins.process_plan.problem import Factory, Plan
from lotwright.plugins.process_plan.relaxation import solve_by_columns
from lotwright.plugins.process_plan.shop import shop_of


def solve(factory: Factory, options: object, context: Context[Plan]) -> None:
    solve_by_columns(shop_of(factory), context, branch_and_price)
