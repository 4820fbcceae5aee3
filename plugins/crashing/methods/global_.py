"""The method `global`: SCIP's spatial branch-and-bound on the whole model."""

from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.bounds.period_cuts import period_cuts
from lotwright.plugins.crashing.bounds.relaxation import tightened
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.model.prices import PeriodCut
from lotwright.plugins.crashing.model.timing import Hold, Timing
from lotwright.plugins.crashing.model.whole import model_with_cuts
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.search.draft import draft_of, offer
from lotwright.plugins.crashing.search.opening import opening_draft

_RELAXATION = 0.75
"""The share of the time that the first plan may wait for it."""
_MOST_BATCHES_TO_TIGHTEN = 80
_MOST_PAIRS_ALONE = 100
"""SCIP would get nowhere with a larger period."""
_MOST_PAIRS = 100_000
"""A larger model would not fit in memory."""


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    """Announce plans and bounds until the model is solved or time is up."""
    instance = instance_of(problem, context.requirements)
    if draft := opening_draft(instance, context, _RELAXATION):
        timing = Timing(instance, context)
        if timed := timing.improve(draft, Hold.NOTHING, whole=problem.settings.whole_units):
            offer(instance, timed.draft, context)
    prove(instance, context)


def prove(instance: Instance, context: Context[Plan]) -> None:
    """Search all plans that are no dearer than the best so far."""
    if context.stopped:
        return
    if instance.pair_count > _MOST_PAIRS:
        context.warn("The problem is too large for SCIP, so no proof was tried.")
        return
    cuts: list[PeriodCut] = []
    plan, cost = context.plan, context.objective
    if plan is not None and cost is not None and instance.demand.size <= _MOST_BATCHES_TO_TIGHTEN:
        instance = tightened(instance, cuts, cost, context)
        periods = len(instance.periods)
        if periods > 1 and 0 < instance.pair_count <= _MOST_PAIRS_ALONE * periods:
            cuts = period_cuts(instance, draft_of(instance, plan), cost, context)
            instance = tightened(instance, cuts, cost, context)
    built = model_with_cuts(instance, cuts, context)
    if plan is None:
        built.model.setHeuristics(SCIP_PARAMSETTING.FAST)
    optimise(built, context)
    built.model.free()
