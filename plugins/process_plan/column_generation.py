"""The method `column-generation`: the paper's section 3."""

from lotwright.core import Context
from lotwright.core.columns import generate_columns
from lotwright.plugins.process_plan.problem import Factory, Plan
from lotwright.plugins.process_plan.relaxation import solve_by_columns
from lotwright.plugins.process_plan.shop import shop_of


def solve(factory: Factory, options: object, context: Context[Plan]) -> None:
    solve_by_columns(shop_of(factory), context, generate_columns)
