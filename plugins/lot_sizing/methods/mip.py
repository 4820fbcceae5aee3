"""The exact method."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.whole import exact_model
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan
from lotwright.plugins.lot_sizing.search.first_plan import first_plan


def solve(problem: LotSizing, options: object, context: Context[Plan]) -> None:
    """Solve the whole model, from a constructed plan if there is one."""
    instance = instance_of(problem)
    first_plan(instance, context)
    optimise(exact_model(instance, context), context)
