"""The method `auto`: heuristics, fix-and-optimise on large problems, then the integrated model."""

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.family_setups.instance import Instance
from lotwright.plugins.family_setups.methods.integrated import prove
from lotwright.plugins.family_setups.model.fixed import plan_around
from lotwright.plugins.family_setups.model.whole import fits_in_memory, is_small
from lotwright.plugins.family_setups.problem import Plan, Plant
from lotwright.plugins.family_setups.search.fix_and_optimise import improvements
from lotwright.plugins.family_setups.search.heuristics import find_start

_SEARCH_SHARE = 0.7
_WIDEST_SPAN = 5


def solve(plant: Plant, options: object, context: Context[Plan]) -> None:
    instance = Instance(plant)
    find_start(instance, context)
    if not is_small(instance):
        share = _SEARCH_SHARE if fits_in_memory(instance) else 1.0
        with context.within(share * context.seconds_left) as stage:
            _search(instance, stage)
    prove(instance, context)


def _search(instance: Instance, context: Context[Plan]) -> None:
    """Sequences are sought with fractional units, which is far quicker, and then rounded."""
    if context.plan is None or context.stopped:
        return
    searched, inner = instance, context
    if instance.settings.whole_units:
        relaxed = evolve(instance.plant, settings=evolve(instance.settings, whole_units=False))
        searched, inner = Instance(relaxed), context.apart(relaxed)
        plan_around(searched, instance.sequences_of(context.plan), inner)
    for span in range(2, min(_WIDEST_SPAN + 1, len(instance.periods))):
        for plan in improvements(searched, span, inner):
            if inner is not context:
                plan_around(instance, instance.sequences_of(plan), context)
            if context.stopped:
                return
