"""The method `average-stock`."""

from lotwright.core import Context
from lotwright.plugins.order_loading.model.holding import average_stock
from lotwright.plugins.order_loading.model.stand_ins import solve_with_stand_in
from lotwright.plugins.order_loading.problem import OrderLoading, Plan


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    """Solve the model with holding priced on average stock, and time its plan exactly."""
    solve_with_stand_in(problem, context, average_stock, "average-stock")
