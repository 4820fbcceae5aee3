"""The method `auto`: local search, then proof, then local search with the time that is left."""

from lotwright.core import Context
from lotwright.plugins.crashing.draft import Draft, draft_of
from lotwright.plugins.crashing.jobshop.solver import JobShopSolver, is_job_shop
from lotwright.plugins.crashing.model.timing import Hold
from lotwright.plugins.crashing.opening import opening_draft
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.proof import prove
from lotwright.plugins.crashing.search import Search
from lotwright.plugins.crashing.shop import Shop, shop_of

_PAIRS_LIKELY_PROVEN = 150
_PAIRS_WORTH_TRYING = 1_500


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    opening = opening_draft(shop, context)
    if context.stopped:
        return
    if opening is None:
        prove(shop, context)
    elif is_job_shop(shop):
        JobShopSolver(shop, _best_draft(shop, opening, context), context).run()
    else:
        _search_and_prove(shop, opening, context)


def _search_and_prove(shop: Shop, opening: Draft, context: Context[Plan]) -> None:
    search, pairs = Search(shop, context), shop.pair_count
    first = opening if context.start is None else _best_draft(shop, opening, context)
    search.run(first, Hold.NOTHING, patience=min(2 + pairs // 4, 100))
    if context.plan is None or pairs <= _PAIRS_WORTH_TRYING:
        share = 0.85 if pairs <= _PAIRS_LIKELY_PROVEN else 0.3
        share = 1.0 if context.plan is None or not pairs else share
        with context.within(share * context.seconds_left) as stage:
            prove(shop, stage)
    if not context.stopped:
        search.run(_best_draft(shop, opening, context), Hold.NOTHING)


def _best_draft(shop: Shop, opening: Draft, context: Context[Plan]) -> Draft:
    return opening if context.plan is None else draft_of(shop, context.plan)
