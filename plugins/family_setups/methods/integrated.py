"""The method `integrated`: the exact model, started from the heuristics."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.family_setups.instance import Instance
from lotwright.plugins.family_setups.model.tuning import diving
from lotwright.plugins.family_setups.model.whole import fits_in_memory, model_with_cuts
from lotwright.plugins.family_setups.problem import Plan, Plant
from lotwright.plugins.family_setups.search.heuristics import find_start


def solve(plant: Plant, options: object, context: Context[Plan]) -> None:
    instance = Instance(plant)
    find_start(instance, context)
    prove(instance, context)


def prove(instance: Instance, context: Context[Plan]) -> None:
    if context.stopped:
        return
    if not fits_in_memory(instance):
        context.warn("There are too many families and periods for the integrated model.")
        return
    built = model_with_cuts(instance, context.checkpoint)
    if context.plan is None:
        diving(built.model)
    optimise(built, context)
    built.model.free()
