"""The method `hschedule`: a heuristic that looks two runs ahead, or the paper's as printed."""

from lotwright.core import Context
from lotwright.plugins.mixed_lots.options import PaperOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.literal_hschedule import literal_hschedule
from lotwright.plugins.mixed_lots.search.look_ahead import hschedule
from lotwright.plugins.mixed_lots.search.offers import begin
from lotwright.plugins.mixed_lots.search.polish import polish
from lotwright.plugins.mixed_lots.search.sequences import Sequences

_FORESIGHTS = (1.0, 1.5, 2.0, 3.0, 4.0)
"""The look-ahead is stretched for as long as the plan misses a due date that it may not."""


def solve(problem: MixedLots, options: PaperOptions, context: Context[Plan]) -> None:
    """Announce a plan, and no bound."""
    instance = begin(problem, context, least_plan=not options.literal, bound=None)
    if instance is None:
        return
    if options.literal:
        data = Sequences(instance)
        plan = data.plan(literal_hschedule(data, data.root, context))
        context.announce(None if context.evaluate(plan).violations else plan)
    else:
        for foresight in _FORESIGHTS:
            polish(instance, hschedule(instance, context, foresight), context)
            if context.plan is not None:
                break
    if context.plan is None:
        context.warn("hschedule found no plan that keeps every due date. Try the method auto.")
