"""The method `global`: SCIP's spatial branch-and-bound on the whole model."""

from pyscipopt import SCIP_PARAMSETTING, Model

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.draft import offer
from lotwright.plugins.crashing.model.relaxation import tightened
from lotwright.plugins.crashing.model.scip import whole_model
from lotwright.plugins.crashing.model.timing import Hold, Timing
from lotwright.plugins.crashing.opening import opening_draft
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.shop import Shop, shop_of

_MOST_BATCHES_TO_TIGHTEN = 80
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
    if context.objective is not None and shop.demand.size <= _MOST_BATCHES_TO_TIGHTEN:
        shop = tightened(shop, context.objective, context.checkpoint)
    built = whole_model(shop, context)
    _tune(built.model, has_plan=context.plan is not None)
    optimise(built, context)
    built.model.free()


def _tune(model: Model, *, has_plan: bool) -> None:
    """SCIP's own cuts and heuristics cost far more here than they save."""
    model.setParam("numerics/feastol", 1e-7)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF if has_plan else SCIP_PARAMSETTING.FAST)
