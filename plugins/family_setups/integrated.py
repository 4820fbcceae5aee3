"""The method `integrated`: the exact model, started from the heuristics."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.family_setups.heuristics import find_start
from lotwright.plugins.family_setups.layout import Layout
from lotwright.plugins.family_setups.model.tuning import diving
from lotwright.plugins.family_setups.model.whole import fits_in_memory, model_with_cuts
from lotwright.plugins.family_setups.problem import Plan, Plant


def solve(plant: Plant, options: object, context: Context[Plan]) -> None:
    layout = Layout(plant)
    find_start(layout, context)
    prove(layout, context)


def prove(layout: Layout, context: Context[Plan]) -> None:
    if context.stopped:
        return
    if not fits_in_memory(layout):
        context.warn("There are too many families and periods for the integrated model.")
        return
    built = model_with_cuts(layout, context.checkpoint)
    if context.plan is None:
        diving(built.model)
    optimise(built, context)
    built.model.free()
