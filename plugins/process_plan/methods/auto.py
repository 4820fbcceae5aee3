"""The method `auto`: column generation and, for whole units, the compact model of what remains."""

import numpy as np

from lotwright.core import TOLERANCE, Context
from lotwright.core.scip import optimise
from lotwright.plugins.process_plan.bounds.relaxation import relax, show_counts, show_prices
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.model.whole import CompactModel
from lotwright.plugins.process_plan.problem import Factory, Plan
from lotwright.plugins.process_plan.search.neighbourhoods import Neighbourhoods, choices_within

_PROVABLE = 6_000
"""A model with no more operations than this is worth most of the time."""
_FITS_IN_MEMORY = 150_000
_PROVEN_IN_MOMENTS = 200
_FIRST_TRY_NODES = 1_500
_PATIENCE = 25
_FIRST_IMPROVING_SHARE = 0.08
_IMPROVING_SHARE = 0.4


def solve(factory: Factory, options: object, context: Context[Plan]) -> None:
    instance = instance_of(factory)
    relaxed = relax(instance, context)
    if relaxed is None:
        return
    show_prices(instance, relaxed, context)
    show_counts(instance, context, relaxed.run)
    if context.stopped:
        return
    quote = Quote(instance, relaxed.prices)
    if instance.whole_units:
        _close_gap(quote, context)
    elif relaxed.run.status != "solved" and _size(quote, context) <= _PROVABLE:
        _solve_exactly(quote, context)


def _close_gap(quote: Quote, context: Context[Plan]) -> None:
    """Better plans shrink the model, so they are sought before each try at a proof."""
    if context.plan is None and _size(quote, context) > _FITS_IN_MEMORY:
        _seek_any_plan(quote, context)
        if context.plan is None:
            return
    neighbourhoods = Neighbourhoods(quote, context.seed)
    if _size(quote, context) > _PROVEN_IN_MOMENTS:
        with context.within(_FIRST_IMPROVING_SHARE * context.seconds_left) as stage:
            neighbourhoods.improve(stage, _PATIENCE // 2)
    if context.plan is None or _size(quote, context) <= _PROVABLE:
        _solve_exactly(quote, context, nodes=_FIRST_TRY_NODES)
    with context.within(_IMPROVING_SHARE * context.seconds_left) as stage:
        neighbourhoods.improve(stage, _PATIENCE)
    while context.plan is not None and not context.stopped:
        size = _size(quote, context)
        if size <= _PROVABLE:
            break
        if not neighbourhoods.improve(context, 4 * _PATIENCE) and size <= _FITS_IN_MEMORY:
            break
    _solve_exactly(quote, context)


def _seek_any_plan(quote: Quote, context: Context[Plan]) -> None:
    """Among as many of the cheapest choices as fit in memory, which proves nothing."""
    excess = quote.operation_excess
    room = float(np.sort(excess[np.isfinite(excess)])[_FITS_IN_MEMORY])
    compact = CompactModel(quote.instance, context, choices_within(quote, room))
    compact.model.setParam("limits/solutions", 1)
    optimise(compact.scip_model(), context, proves=False)
    compact.model.free()


def _room(quote: Quote, context: Context[Plan]) -> float:
    """A unit whose excess is above this is in no plan as good as the best one."""
    if context.objective is None or not quote.instance.whole_units:
        return float(np.finfo(float).max)
    cost = quote.instance.cost_of(context.objective)
    return cost - quote.bound + TOLERANCE * (abs(cost) + quote.worth_of_time)


def _size(quote: Quote, context: Context[Plan]) -> int:
    return int(choices_within(quote, _room(quote, context)).operations.sum())


def _solve_exactly(quote: Quote, context: Context[Plan], nodes: int = -1) -> None:
    if context.stopped:
        return
    compact = CompactModel(quote.instance, context, choices_within(quote, _room(quote, context)))
    compact.model.setParam("limits/totalnodes", nodes)
    optimise(compact.scip_model(), context)
    compact.model.free()
