"""The method `auto`: local search, then proof, then local search with the time that is left."""

from lotwright.core import Context
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.methods.global_ import prove
from lotwright.plugins.crashing.model.timing import Hold
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.search.draft import Draft, draft_of
from lotwright.plugins.crashing.search.job_shop.solver import JobShopSolver, is_job_shop
from lotwright.plugins.crashing.search.local_search import Search
from lotwright.plugins.crashing.search.opening import opening_draft

_PAIRS_LIKELY_PROVEN = 150
_PAIRS_WORTH_TRYING = 1_500


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    instance = instance_of(problem)
    opening = opening_draft(instance, context)
    if context.stopped:
        return
    if opening is None:
        prove(instance, context)
    elif is_job_shop(instance):
        JobShopSolver(instance, _best_draft(instance, opening, context), context).run()
    else:
        _search_and_prove(instance, opening, context)


def _search_and_prove(instance: Instance, opening: Draft, context: Context[Plan]) -> None:
    search, pairs = Search(instance, context), instance.pair_count
    first = opening if context.start is None else _best_draft(instance, opening, context)
    search.run(first, Hold.NOTHING, patience=min(2 + pairs // 4, 100))
    if context.plan is None or pairs <= _PAIRS_WORTH_TRYING:
        share = 0.85 if pairs <= _PAIRS_LIKELY_PROVEN else 0.3
        share = 1.0 if context.plan is None or not pairs else share
        with context.within(share * context.seconds_left) as stage:
            prove(instance, stage)
    if not context.stopped:
        search.run(_best_draft(instance, opening, context), Hold.NOTHING)


def _best_draft(instance: Instance, opening: Draft, context: Context[Plan]) -> Draft:
    return opening if context.plan is None else draft_of(instance, context.plan)
