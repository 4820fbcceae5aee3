"""The method `auto`: column generation and, for whole units, the compact model of what remains."""

from functools import partial

import numpy as np

from lotwright.core import TOLERANCE, Context, Stage
from lotwright.core.scip import fix_and_optimise, optimise
from lotwright.plugins.process_plan.bounds.relaxation import relax, show_counts, show_prices
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.model.whole import CompactModel
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan
from lotwright.plugins.process_plan.search.neighbourhoods import choices_within, neighbourhoods

# With whole units, these stages follow column generation. Each has its share of what time is left.
_SMALL_PROOF = 0.2
_ANY_PLAN = 0.8
_FIRST_IMPROVING, _SECONDS_FOR_FIRST_IMPROVING = 0.08, 2.0
_FIRST_ROUND = 0.5
_IMPROVING, _PROVING = 0.3, 0.7
"""How one thread divides each of the two rounds."""

# The sizes of models, in operations over all periods.
_PROVEN_SOON = 1_000
_PROVABLE = 6_000
_FITS_IN_MEMORY = 150_000

_FIRST_TRY_NODES = 1_500
_SECONDS_FOR_A_NEIGHBOURHOOD = 0.4


def solve(problem: ProcessPlan, options: object, context: Context[Plan]) -> None:
    """Announce plans and bounds until the best is proven or time is up."""
    instance = instance_of(problem, context.requirements)
    relaxed = relax(instance, context)
    if relaxed is None:
        return
    solved = relaxed.run.status == "solved"
    show_prices(instance, relaxed.prices, context, settled=solved)
    show_counts(instance, context, relaxed.run)
    if context.stopped:
        return
    quote = Quote(instance, relaxed.prices)
    if instance.whole_units:
        _close_gap(quote, relaxed.rounded, context)
    elif not solved:
        _prove(quote, _PROVABLE, context)


def _close_gap(quote: Quote, rounded: Plan | None, context: Context[Plan]) -> None:
    """Seek better plans before each try at a proof, as they shrink the model."""
    improve = Stage("improve", partial(_improve, quote, rounded), _IMPROVING, copies=True)
    prove = Stage("prove", partial(_prove, quote, _PROVABLE), _PROVING)
    with context.stage("prove a small problem", _SMALL_PROOF) as stage:
        _prove(quote, _PROVEN_SOON, stage, nodes=_FIRST_TRY_NODES)
    with context.stage("find a plan", _ANY_PLAN) as stage:
        _seek_any_plan(quote, rounded, stage)
    with context.stage(
        "improve the first plan", _FIRST_IMPROVING, at_most=_SECONDS_FOR_FIRST_IMPROVING
    ) as stage:
        stage.side_by_side(improve)
    # A model that is too large for a proof passes its time on, and may have shrunk by the next try.
    with context.stage("improve and prove", _FIRST_ROUND) as stage:
        stage.side_by_side(prove, improve)
    context.side_by_side(improve, prove)
    context.side_by_side(improve)
    with context.stage("prove a large problem") as stage:
        _prove(quote, _FITS_IN_MEMORY, stage)


def _improve(quote: Quote, rounded: Plan | None, context: Context[Plan]) -> None:
    """Place a few units again and again. A plan that breaks the plant's rules is mended first."""
    if (start := context.plan or rounded) is not None:
        fix_and_optimise(
            context, neighbourhoods(quote), start=start, seconds=_SECONDS_FOR_A_NEIGHBOURHOOD
        )


def _seek_any_plan(quote: Quote, rounded: Plan | None, context: Context[Plan]) -> None:
    """Solve the compact model until it has a plan, if rounding has failed.

    Where it would not fit in memory, only its cheapest choices are kept, which proves nothing.
    """
    if context.plan is not None or context.stopped:
        return
    excess = np.sort(quote.operation_excess[np.isfinite(quote.operation_excess)])
    if rounded is not None and len(excess) > _PROVABLE:
        return
    whole = len(excess) <= _FITS_IN_MEMORY
    room = _room(quote, context) if whole else float(excess[_FITS_IN_MEMORY])
    compact = CompactModel(quote.instance, context, choices_within(quote, room))
    compact.model.setParam("limits/solutions", 1)
    optimise(compact.scip_model(), context, proves=whole)
    compact.model.free()


def _prove(quote: Quote, largest: int, context: Context[Plan], nodes: int = -1) -> None:
    """Solve the compact model of all that a better plan could use, unless it is too large."""
    if context.stopped:
        return
    choices = choices_within(quote, _room(quote, context))
    if choices.operations.sum() <= largest:
        compact = CompactModel(quote.instance, context, choices)
        compact.model.setParam("limits/totalnodes", nodes)
        optimise(compact.scip_model(), context)
        compact.model.free()


def _room(quote: Quote, context: Context[Plan]) -> float:
    """Give the excess above which a unit is in no plan as good as the best one."""
    if context.objective is None or not quote.instance.whole_units:
        return float(np.finfo(float).max)
    cost = quote.instance.cost_of(context.objective)
    return cost - quote.bound + TOLERANCE * (abs(cost) + quote.worth_of_limits)
