"""Improving a plan by one small model after another."""

from lotwright.core import Context, Stage
from lotwright.core.scip import fix_and_optimise, optimise
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.whole import exact_model
from lotwright.plugins.lot_sizing.options import FixAndOptimiseOptions
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan
from lotwright.plugins.lot_sizing.search.first_plan import first_plan
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions


def solve(problem: LotSizing, options: FixAndOptimiseOptions, context: Context[Plan]) -> None:
    """Start from a constructed plan, or failing that from the whole model's first."""
    instance = instance_of(problem)
    first_plan(instance, context)
    if context.unconstrained().plan is None:
        built = exact_model(instance, context)
        built.model.setParam("limits/solutions", 1)
        optimise(built, context)
    kinds = Restrictions(instance, context).neighbourhoods()

    def improve(stage: Context[Plan]) -> None:
        fix_and_optimise(stage, kinds, seconds=options.seconds)

    context.side_by_side(Stage("fix-and-optimise", improve, copies=True))
