"""Plans from easier problems, for lines with more lots or periods than one search handles well."""

import math
from collections.abc import Callable
from typing import TypeAlias

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Instance, offer
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.rolling import window
from lotwright.plugins.mixed_lots.search.polish import polish

Solver: TypeAlias = Callable[[MixedLots, Context[Plan]], None]

_BATCHES_PER_PERIOD = 3
_SHARE_BEFORE_POLISHING = 0.8


def in_batches(instance: Instance, solver: Solver, context: Context[Plan]) -> None:
    """Plan with batches of short lots. Lots are ready no later than their batch, so rules hold."""
    problem, times = instance.problem, instance.problem.lot_times()
    longest = problem.settings.period_length / _BATCHES_PER_PERIOD
    size = {lot: max(int(longest / time), 1) for lot, time in times.items()}
    batched = evolve(
        problem,
        lots=tuple(evolve(row, time=times[row.lot] * size[row.lot]) for row in problem.lots),
        contents=tuple(
            evolve(row, quantity=row.quantity * size[row.lot]) for row in problem.contents
        ),
    )
    seconds = _SHARE_BEFORE_POLISHING * context.seconds_left
    if plan := _best_plan(batched, solver, seconds, context):
        runs = [evolve(run, count=run.count * size[run.lot]) for run in plan.runs]
        polish(instance, Plan(tuple(runs)), context)


def in_windows(instance: Instance, periods: int, solver: Solver, context: Context[Plan]) -> None:
    """Plan so many periods at a time, and keep the first two thirds of each window."""
    problem, step = instance.problem, 2 * periods // 3
    first = round(problem.past.until / problem.settings.period_length)
    count = max(math.ceil((instance.periods - first - periods) / step), 0) + 1
    plan: Plan | None = None
    for number in range(count):
        context.checkpoint()
        start = first + number * step
        part = window(problem, plan, start, start + periods).problem
        part = part if plan else evolve(part, past=problem.past)
        plan = _best_plan(part, solver, context.seconds_left / (count - number), context)
        if plan is None:
            return
    offer(problem, plan or Plan(()), context)


def _best_plan(
    problem: MixedLots, solver: Solver, seconds: float, context: Context[Plan]
) -> Plan | None:
    with context.within(seconds) as stage:
        own = stage.apart(problem)
        solver(problem, own)
    return own.plan
