"""The method `dispatch`: the relaxation's batches, in the order that a rule gives them."""

import math
from functools import partial

from lotwright.core import Context, Job, RowIndex
from lotwright.plugins.crashing.cutting import cut_back
from lotwright.plugins.crashing.draft import Draft, offer
from lotwright.plugins.crashing.listing import Waiting, listed
from lotwright.plugins.crashing.model.timing import Hold, Timing
from lotwright.plugins.crashing.opening import relaxed_draft
from lotwright.plugins.crashing.problem import Crashing, Plan, Product
from lotwright.plugins.crashing.shop import Shop, shop_of


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    shop = shop_of(problem)
    batches = relaxed_draft(shop, context)
    if batches is None:
        return
    job_of = partial(_job, shop, batches, RowIndex(problem.products))

    def choose(queue: list[Waiting]) -> Waiting:
        return queue[context.rule.order([job_of(each) for each in queue])[0]]

    draft = listed(shop, batches, choose, context.checkpoint)
    offer(shop, cut_back(shop, draft), context)
    timing = Timing(shop, context.checkpoint)
    if timed := timing.improve(draft, Hold.NOTHING, whole=problem.settings.whole_units):
        offer(shop, timed.draft, context)


def _job(shop: Shop, draft: Draft, products: RowIndex[Product], waiting: Waiting) -> Job:
    operation, index = shop.operations[waiting.step], shop.product[waiting.step]
    product = products[operation.product, shop.problem.periods[waiting.period].period]
    return Job(
        name=f"{operation.product} step {operation.step}",
        product=operation.product,
        workstation=operation.machine,
        release=float(waiting.ready * shop.time_unit),
        due=math.inf,
        setup_time=0.0,
        processing_time=waiting.length * shop.time_unit,
        remaining_work=waiting.remaining_work * shop.time_unit,
        value=float((draft.quantity[index] * shop.unit_cost[index])[waiting.period]),
        extra={**product.extra, **operation.extra},
    )
