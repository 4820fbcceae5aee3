"""The method `auto`: heuristics, fix-and-optimise on large problems, then the integrated model."""

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.family_setups.fix_and_optimise import improvements
from lotwright.plugins.family_setups.heuristics import find_start
from lotwright.plugins.family_setups.integrated import prove
from lotwright.plugins.family_setups.layout import Layout
from lotwright.plugins.family_setups.model.fixed import plan_around
from lotwright.plugins.family_setups.model.whole import fits_in_memory, is_small
from lotwright.plugins.family_setups.problem import Plan, Plant

_SEARCH_SHARE = 0.7
_WIDEST_SPAN = 5


def solve(plant: Plant, options: object, context: Context[Plan]) -> None:
    layout = Layout(plant)
    find_start(layout, context)
    if not is_small(layout):
        share = _SEARCH_SHARE if fits_in_memory(layout) else 1.0
        with context.within(share * context.seconds_left) as stage:
            _search(layout, stage)
    prove(layout, context)


def _search(layout: Layout, context: Context[Plan]) -> None:
    """Sequences are sought with fractional units, which is far quicker, and then rounded."""
    if context.plan is None or context.stopped:
        return
    searched, inner = layout, context
    if layout.settings.whole_units:
        relaxed = evolve(layout.plant, settings=evolve(layout.settings, whole_units=False))
        searched, inner = Layout(relaxed), context.apart(relaxed)
        plan_around(searched, layout.sequences_of(context.plan), inner)
    for span in range(2, min(_WIDEST_SPAN + 1, len(layout.periods))):
        for plan in improvements(searched, span, inner):
            if inner is not context:
                plan_around(layout, layout.sequences_of(plan), context)
            if context.stopped:
                return
