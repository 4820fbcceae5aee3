"""The method `global`: SCIP's spatial branch-and-bound on the whole model."""

from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.draft import draft_of, offer
from lotwright.plugins.crashing.floors import floors_of
from lotwright.plugins.crashing.model.prices import Floor
from lotwright.plugins.crashing.model.relaxation import tightened
from lotwright.plugins.crashing.model.scip import whole_model
from lotwright.plugins.crashing.model.timing import Hold, Timing
from lotwright.plugins.crashing.opening import opening_draft
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.shop import Shop, shop_of

_MOST_BATCHES_TO_TIGHTEN = 80
_MOST_PAIRS_ALONE = 100
"""SCIP would get nowhere with a larger period."""
_MOST_PAIRS = 100_000
"""A larger model would not fit in memory."""


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    if draft := opening_draft(shop, context):
        timing = Timing(shop, context.checkpoint)
        if timed := timing.improve(draft, Hold.NOTHING, whole=problem.settings.whole_units):
            offer(shop, timed.draft, context)
    prove(shop, context)


def prove(shop: Shop, context: Context[Plan]) -> None:
    """Search all plans that are no dearer than the best so far."""
    if context.stopped:
        return
    if shop.pair_count > _MOST_PAIRS:
        context.warn("The problem is too large for SCIP, so no proof was tried.")
        return
    floors: list[Floor] = []
    plan, cost = context.plan, context.objective
    if plan is not None and cost is not None and shop.demand.size <= _MOST_BATCHES_TO_TIGHTEN:
        shop = tightened(shop, floors, cost, context.checkpoint)
        if len(shop.periods) > 1 and 0 < shop.pair_count <= _MOST_PAIRS_ALONE * len(shop.periods):
            floors = floors_of(shop, draft_of(shop, plan), cost, context)
            shop = tightened(shop, floors, cost, context.checkpoint)
    built = whole_model(shop, floors, context)
    if plan is None:
        built.model.setHeuristics(SCIP_PARAMSETTING.FAST)
    optimise(built, context)
    built.model.free()
