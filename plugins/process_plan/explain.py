"""Why there is no plan: the least extra time that would give one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from attrs import evolve

from lotwright.core import TOLERANCE, Context, format_number, listed
from lotwright.core.columns import generate_columns
from lotwright.core.scip import least_change
from lotwright.plugins.process_plan.bounds.estimate import estimate_prices
from lotwright.plugins.process_plan.bounds.relaxation import stranded_demand
from lotwright.plugins.process_plan.instance import Instance, instance_of
from lotwright.plugins.process_plan.model.master import Excess, MasterRows
from lotwright.plugins.process_plan.model.timing import waived
from lotwright.plugins.process_plan.model.whole import CompactModel
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan, Settings

_SMALL = 3_000
"""Operations times periods. Above it, column generation is far quicker than the compact model."""


def explain(problem: ProcessPlan, context: Context[Plan]) -> Iterator[str]:
    """Yield sentences on the resources that are short, and on the time to add."""
    instance = instance_of(problem)
    if stranded := stranded_demand(instance):
        for product, due in stranded:
            yield (
                f"{format_number(instance.demand[product, due])} "
                f"of {instance.products[product]} were due "
                f"in period {problem.periods[due].period}, and may be neither late nor lost."
            )
        return
    large = len(instance.operations) * len(problem.periods) > _SMALL
    by_columns, extra = {}, {}
    with context.within(context.seconds_left) as stage:
        by_columns = _least_overtime(instance, stage) if large else {}
        extra = by_columns or _least_change(instance, stage)
    if not extra:
        yield "The resources have too little time for the demand that may not be lost."
        return
    yield from _shortages(instance, extra)
    if by_columns and instance.whole_units:
        yield "Whole units may need a little more."
    yield "That gives a plan. Or lower the demand, give a lost_sale_cost, or add operations."


def _shortages(instance: Instance, amounts: Mapping[tuple[int, int], float]) -> Iterator[str]:
    problem, names = instance.problem, list(instance.problem.limits)
    extra: dict[int, dict[int, float]] = defaultdict(dict)
    for (resource, period), amount in sorted(amounts.items()):
        extra[resource][period] = amount * instance.time_unit[resource]
    for resource, by_period in extra.items():
        short, limits = sum(by_period.values()), problem.limits[names[resource]]
        when = (
            f"{format_number(amount)} in period {problem.periods[period].period}"
            for period, amount in by_period.items()
        )
        totals = ""
        if None not in limits[problem.periods_past :]:
            has = sum(limit or 0.0 for limit in limits[problem.periods_past :])
            totals = f": it has {format_number(has)} and needs {format_number(has + short)}"
        yield f"{names[resource]} is {format_number(short)} short{totals}. Add {listed(when)}."


def _least_change(instance: Instance, context: Context[Plan]) -> dict[tuple[int, int], float]:
    """Give the extra time units by resource and period, from the compact model."""
    compact = CompactModel(instance, context)
    change = least_change(compact.model, compact.limits, context)
    return {key: n * compact.bundle for key, n in change.amounts.items()} if change else {}


def _least_overtime(instance: Instance, context: Context[Plan]) -> dict[tuple[int, int], float]:
    """Give the extra time units by column generation, where only overtime costs anything."""
    free = evolve(
        instance,
        problem=evolve(instance.problem, settings=Settings()),
        sign=1.0,
        fixed_cost=0.0,
        cost=np.zeros_like(instance.cost),
        design_cost=np.zeros_like(instance.design_cost),
        timing=instance.timing.waived(),
        lost_sale_cost=waived(instance.lost_sale_cost),
        overtime_cost=instance.time_unit,
    )
    apart = context.apart(free.problem)
    estimate = estimate_prices(free, apart, 0.5)
    master = MasterRows(free, apart).master(estimate, whole_units=False)
    run = generate_columns(evolve(master, decode=lambda amounts: None), apart)
    resources = len(instance.time_unit)
    return {
        (key.limit % resources, key.limit // resources): amount
        for key, amount in run.amounts.items()
        if isinstance(key, Excess) and amount > TOLERANCE
    }
