"""The method `dispatch`: the relaxation's batches, in the order that a rule gives them."""

import math
from functools import cache, partial

from lotwright.core import Context, Job, RowIndex
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.model.timing import Hold, Timing
from lotwright.plugins.crashing.problem import Crashing, Plan, Product
from lotwright.plugins.crashing.search.cutting import cut_back
from lotwright.plugins.crashing.search.draft import Draft, offer
from lotwright.plugins.crashing.search.listing import Waiting, dispatched
from lotwright.plugins.crashing.search.opening import relaxed_draft


def solve(problem: Crashing, options: object, context: Context[Plan]) -> None:
    """Announce the plan in the rule's order, and the relaxation's bound."""
    instance = instance_of(problem, context.requirements)
    batches = relaxed_draft(instance, context)
    if batches is None:
        return
    job_of = cache(partial(_job, instance, batches, RowIndex(problem.products)))
    made_last: dict[str, str] = {}

    def choose(queue: list[Waiting], now: float) -> Waiting:
        jobs = [job_of(each) for each in queue]
        machine = jobs[0].workstation
        first = context.rule.first(jobs, float(now * instance.time_unit), made_last.get(machine))
        made_last[machine] = jobs[first].product
        return queue[first]

    draft = dispatched(instance, batches, choose, context.checkpoint)
    offer(instance, cut_back(instance, draft), context)
    timing = Timing(instance, context)
    if timed := timing.improve(draft, Hold.NOTHING, whole=problem.settings.whole_units):
        offer(instance, timed.draft, context)


def _job(instance: Instance, draft: Draft, products: RowIndex[Product], waiting: Waiting) -> Job:
    operation, index = instance.operations[waiting.step], instance.product[waiting.step]
    product = products[operation.product, instance.problem.periods[waiting.period].period]
    return Job(
        name=f"{operation.product} step {operation.step}",
        product=operation.product,
        workstation=operation.machine,
        release=float(waiting.ready * instance.time_unit),
        due=math.inf,
        setup_time=0.0,
        processing_time=waiting.length * instance.time_unit,
        remaining_work=waiting.remaining_work * instance.time_unit,
        value=float((draft.quantity[index] * instance.unit_cost[index])[waiting.period]),
        quantity=float(draft.quantity[index, waiting.period] * instance.quantity_unit[index]),
        extra={**product.extra, **operation.extra},
    )
