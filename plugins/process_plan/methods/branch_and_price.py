"""The method `branch-and-price`, which branches on the flows that lots add up to."""

from lotwright.core import Context
from lotwright.core.columns import branch_and_price
from lotwright.plugins.process_plan.bounds.relaxation import solve_by_columns
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan


def solve(problem: ProcessPlan, options: object, context: Context[Plan]) -> None:
    """Estimate the prices, then branch and price until proof or the deadline."""
    solve_by_columns(instance_of(problem, context.requirements), context, branch_and_price)
