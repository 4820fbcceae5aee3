"""Why there is no plan: the least extra time that would give one."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve

from lotwright.core import TOLERANCE, Context, format_number
from lotwright.core.columns import Master, Prices, Proposal, generate_columns
from lotwright.core.scip import LeastChange, least_change
from lotwright.plugins.process_plan.bounds.estimate import estimate_prices
from lotwright.plugins.process_plan.bounds.relaxation import stranded_demand
from lotwright.plugins.process_plan.instance import Floats, Instance, instance_of
from lotwright.plugins.process_plan.model.master import MasterRows
from lotwright.plugins.process_plan.model.whole import CompactModel
from lotwright.plugins.process_plan.problem import Factory, Plan, Settings

_SMALL = 3_000
"""Operations times periods. Above it, column generation is far quicker than the compact model."""
_PERIODS_NAMED = 4


def explain(factory: Factory, context: Context[Plan]) -> Iterator[str]:
    instance = instance_of(factory)
    if stranded := stranded_demand(instance):
        for product, due in stranded:
            yield (
                f"{format_number(instance.demand[product, due])} "
                f"of {instance.products[product]} were due "
                f"in period {factory.periods[due].period}, and may be neither late nor lost."
            )
        return
    change, caveat = None, None
    with context.within(context.seconds_left) as stage:
        if len(instance.operations) * len(factory.periods) > _SMALL:
            change = _least_overtime(instance, stage)
            caveat = "Whole units may need a little more." if instance.whole_units else None
        if change is None:
            compact, caveat = CompactModel(instance, stage), None
            change = least_change(compact.model, compact.limits, stage)
    if change is None or not change.amounts:
        yield "The resources have too little time for the demand that may not be lost."
        if context.seconds_left == 0:
            yield "Give a longer time limit to learn which are short, and by how much."
        return
    yield from _shortages(instance, change)
    if caveat:
        yield caveat
    least = (
        "That is the least extra time that gives a plan"
        if change.proven
        else "Time ran out, so less extra time may also do"
    )
    yield f"{least}. Or lower the demand, give a lost_sale_cost, or add operations."


def _shortages(instance: Instance, change: LeastChange) -> Iterator[str]:
    factory, names = instance.factory, list(instance.factory.limits)
    extra: dict[int, dict[int, float]] = defaultdict(dict)
    for (resource, period), amount in sorted(change.amounts.items()):
        extra[resource][period] = amount * instance.time_unit[resource]
    for resource, by_period in extra.items():
        short, limits = sum(by_period.values()), factory.limits[names[resource]]
        when = [
            f"{format_number(amount)} in period {factory.periods[period].period}"
            for period, amount in by_period.items()
        ]
        if len(when) > _PERIODS_NAMED + 1:
            when[_PERIODS_NAMED:] = [f"the rest in {len(when) - _PERIODS_NAMED} later periods"]
        listed = " and ".join(filter(None, [", ".join(when[:-1]), when[-1]]))
        totals = ""
        if None not in limits[factory.periods_past :]:
            has = sum(limit or 0.0 for limit in limits[factory.periods_past :])
            totals = f": it has {format_number(has)} and needs {format_number(has + short)}"
        yield f"{names[resource]} is {format_number(short)} short{totals}. Add {listed}."


def _least_overtime(instance: Instance, context: Context[Plan]) -> LeastChange | None:
    """The relaxation in which nothing costs anything but overtime, by column generation."""
    factory = evolve(instance.factory, settings=Settings())
    free = evolve(
        instance,
        factory=factory,
        sign=1.0,
        fixed_cost=0.0,
        cost=np.zeros_like(instance.cost),
        design_cost=np.zeros_like(instance.design_cost),
        timing_cost=_waived(instance.timing_cost),
        lost_sale_cost=_waived(instance.lost_sale_cost),
    )
    apart, layout = context.apart(factory), MasterRows(free)
    estimate = estimate_prices(free, apart, context.seconds_left / 2, ceiling=instance.time_unit)
    master: Master[Any, Plan] = layout.master(estimate, whole_units=False)
    overtime = [
        Proposal((resource, period), instance.time_unit[resource], {row: -1.0}, subproblem=row)
        for row, (period, resource) in enumerate(
            np.argwhere(instance.limited).tolist(), len(master.most)
        )
    ]
    most_time = float(
        instance.demand.sum()
        * instance.by_design.total(instance.time[instance.alternatives].max(axis=1)).max()
    )

    def price(prices: Prices) -> list[Proposal[Any]]:
        return [*layout.price(prices), *overtime]

    run = generate_columns(
        evolve(
            master,
            price=price,
            most=[*master.most, *[most_time] * len(overtime)],
            start=[*master.start, *overtime],
            decode=lambda amounts: None,
        ),
        apart,
    )
    amounts = {each.key: run.amounts.get(each.key, 0.0) for each in overtime}
    needed = {key: amount for key, amount in amounts.items() if amount > TOLERANCE}
    return LeastChange(needed, run.status == "solved") if needed else None


def _waived(costs: Floats) -> Floats:
    return np.where(np.isinf(costs), costs, 0.0)
