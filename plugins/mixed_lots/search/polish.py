"""Small changes to a plan whose order of runs is chosen."""

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.mixed_lots.evaluate import lay_out
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import grid_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.offers import offer

_IDLE_STEPS_PER_PERIOD = 5


def idle_step(instance: Instance) -> float:
    """Give the paper's empty lot, in periods: one tick, or several where ticks are very short."""
    ticks = grid_of(instance, 1).period_ticks
    return max(ticks // _IDLE_STEPS_PER_PERIOD, 1) / ticks


def polish(instance: Instance, plan: Plan, context: Context[Plan]) -> None:
    """Move a run, or add or drop a lot at either end, while that pays. Offer the result."""
    problem, lot_times = instance.problem, instance.problem.lot_times()
    step = idle_step(instance)
    # The cost jumps as lots cross period ends, so single steps would soon be stuck.
    shifts = [
        (sign * steps * step * problem.settings.period_length, 0)
        for steps in range(1, round(1 / step) + 1)
        for sign in (1, -1)
    ]

    def price(plan: Plan) -> tuple[int, float]:
        context.checkpoint()
        evaluation = context.evaluate(plan)
        return len(evaluation.violations), float(f"{evaluation.objective:.11g}")

    best, settled = price(plan), None
    try:
        while best != settled:
            settled = best
            for number in reversed(range(len(problem.past.runs), len(plan.runs))):
                time = lot_times[plan.runs[number].lot]
                for change in (*shifts, (0, 1), (0, -1), (-time, 1), (time, -1)):
                    while (new := _changed(problem, plan, number, *change)) and (
                        cost := price(new)
                    ) < best:
                        plan, best = new, cost
    finally:
        offer(problem, plan, context)


def _changed(problem: MixedLots, plan: Plan, number: int, shift: float, more: int) -> Plan | None:
    """Change one run, and push those in its way.

    Give None if they leave the time open to planning.
    """
    runs, kept = lay_out(problem, plan.runs), len(problem.past.runs)
    if len(runs) < len(plan.runs) or runs[number].count + more < 1:
        return None
    runs[number] = evolve(runs[number], start=runs[number].start + shift)
    runs[number] = evolve(runs[number], count=runs[number].count + more)
    for later in range(number + 1, len(runs)):
        runs[later] = evolve(runs[later], start=max(runs[later].start, runs[later - 1].end))
    for earlier in reversed(range(kept, number)):
        overlap = max(runs[earlier].end - runs[earlier + 1].start, 0.0)
        runs[earlier] = evolve(runs[earlier], start=runs[earlier].start - overlap)
    new = [
        evolve(row, start=float(f"{run.start:.12g}"), count=run.count)
        for row, run in zip(plan.runs[kept:], runs[kept:], strict=True)
    ]
    opens = max(problem.past.until, float(f"{runs[kept - 1].end:.12g}") if kept else 0.0)
    if new[0].start < opens or new[-1].start >= problem.horizon_time:
        return None
    return Plan((*plan.runs[:kept], *new))
