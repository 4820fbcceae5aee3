"""The method `earliness`."""

from lotwright.core import Context
from lotwright.plugins.order_loading.model.holding import earliness
from lotwright.plugins.order_loading.model.stand_ins import solve_with_stand_in
from lotwright.plugins.order_loading.problem import OrderLoading, Plan


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    """Solve the model with holding priced on each order's longest wait; time its plan exactly."""
    solve_with_stand_in(problem, context, earliness, "earliness")
