"""The method `auto`: local search around a linear model, and a proof where one is in reach."""

from functools import partial

from lotwright.core import Context, Stage
from lotwright.plugins.crashing.bounds.ascent import raise_bound
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.methods.global_ import prove
from lotwright.plugins.crashing.model.timing import Hold
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.search.draft import Draft, draft_of
from lotwright.plugins.crashing.search.job_shop.solver import JobShopSolver, is_job_shop
from lotwright.plugins.crashing.search.local_search import Search
from lotwright.plugins.crashing.search.opening import opening_draft
from lotwright.plugins.crashing.search.ordering import Orderer
from lotwright.plugins.crashing.search.stretches import StretchSearch

# The opening stages, in order, with each one's share of the time that is left when it begins.
_RELAXATION = 0.75
"""It usually ends far sooner. Cut short, it gives batches that no search has the time to mend."""
_SMALL_JOB_SHOP = 0.1
_ORDERING = 0.5
_FIRST_SEARCH, _SEARCH_FOR_A_PLAN = 0.3, 0.5
_SMALL_PROOF = 0.85
# Then one of these two pairs runs side by side.
_PROOF, _SEARCH = 0.3, 0.7
_BOUND, _STRETCHES, _SECONDS_FOR_THE_BOUND = 0.15, 0.85, 8.0

# The sizes of problems, in pairs of steps that share a machine in a period.
_PAIRS_LIKELY_PROVEN = 150
_PAIRS_WORTH_TRYING = 1_500

_STEPS_SEARCHED_AT_ONCE = 1_500
"""Counted in every period. Beyond it, the linear programme of all periods is too slow."""
_MOST_PATIENCE = 100
_OPENING_ROUNDS = 3


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    """Draft a plan, and then take the way that suits the problem's kind and size."""
    instance = instance_of(problem, context.requirements)
    opening = opening_draft(instance, context, _RELAXATION)
    if context.stopped:
        return
    if opening is None:
        context.in_turn(Stage("prove", partial(prove, instance)))
    elif is_job_shop(instance):
        _solve_job_shop(JobShopSolver(instance, opening, context), context)
    else:
        _search_and_prove(instance, opening, context)


def _solve_job_shop(solver: JobShopSolver, context: Context[Plan]) -> None:
    with context.stage("prove a small job shop", _SMALL_JOB_SHOP) as stage:
        solver.search_and_prove(stage, rounds=_OPENING_ROUNDS)
    context.side_by_side(
        Stage("search and prove", solver.search_and_prove),
        Stage("search", solver.search, share=0.0, copies=True),
    )


def _search_and_prove(instance: Instance, opening: Draft, context: Context[Plan]) -> None:
    pairs, orderer = instance.pair_count, Orderer(instance)
    with context.stage("order each period", _ORDERING) as stage:
        opening = orderer.all_periods(opening, stage)
    search = Stage("search", partial(_search, orderer, opening), _SEARCH, copies=True)
    proof = Stage("prove", partial(prove, instance), _PROOF)
    large = len(instance.operations) * len(instance.periods) > _STEPS_SEARCHED_AT_ONCE
    if pairs <= _PAIRS_WORTH_TRYING and not large:
        with context.stage("first search", _FIRST_SEARCH) as stage:
            first = opening if context.start is None else draft_of(instance, context.start)
            patience = min(2 + pairs // 4, _MOST_PATIENCE)
            Search(orderer, stage).run(first, Hold.NOTHING, patience=patience)
    elif context.plan is None:
        with context.stage("search for a plan", _SEARCH_FOR_A_PLAN) as stage:
            Search(orderer, stage).run(opening, Hold.NOTHING, patience=2)

    if pairs <= _PAIRS_LIKELY_PROVEN:
        with context.stage("prove a small problem", _SMALL_PROOF if pairs else 1.0) as stage:
            prove(instance, stage)
        context.side_by_side(search)
    elif context.plan is None or (pairs <= _PAIRS_WORTH_TRYING and not large):
        context.side_by_side(proof, search)
    elif large:
        stretches = StretchSearch(orderer, draft_of(instance, context.plan))
        context.side_by_side(
            Stage(
                "raise the bound",
                partial(raise_bound, instance),
                _BOUND,
                at_most=_SECONDS_FOR_THE_BOUND,
            ),
            Stage("search by stretches", stretches.run, _STRETCHES, copies=stretches.suits_threads),
        )
    else:
        context.side_by_side(search)


def _search(orderer: Orderer, opening: Draft, context: Context[Plan]) -> None:
    """Search from the best plan so far, and take up any better one that another thread finds."""
    first = opening if context.plan is None else draft_of(orderer.instance, context.plan)
    Search(orderer, context).run(first, Hold.NOTHING, follows=True)
