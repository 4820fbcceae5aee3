"""Settling the idle times of a plan whose runs are chosen."""

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.mixed_lots.clock import clock_of
from lotwright.plugins.mixed_lots.line import Line, offer
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.timeline import TimedRun, lay_out

_IDLE_STEPS_PER_PERIOD = 5


def idle_step(line: Line) -> float:
    """The paper's empty lot, in periods: one tick, or several where ticks are very short."""
    ticks = clock_of(line, 1).period_ticks
    return max(ticks // _IDLE_STEPS_PER_PERIOD, 1) / ticks


def retime(line: Line, plan: Plan, context: Context[Plan]) -> None:
    """Offer the plan, and move its runs a step at a time for as long as that pays."""
    step = idle_step(line) * line.problem.settings.period_length

    def price(plan: Plan) -> tuple[int, float]:
        evaluation = context.evaluate(plan)
        return len(evaluation.violations), float(f"{evaluation.objective:.11g}")

    offer(plan, context)
    best, settled = price(plan), None
    while best != settled:
        settled = best
        for number in reversed(range(len(line.problem.past.runs), len(plan.runs))):
            for shift in (step, -step):
                while (moved := _moved(line, plan, number, shift)) and price(moved) < best:
                    plan, best = moved, price(moved)
                    offer(plan, context)
                context.checkpoint()


def _moved(line: Line, plan: Plan, number: int, shift: float) -> Plan | None:
    """One run moved, pushing those in its way. None if that leaves the time open to planning."""
    problem, runs = line.problem, list(plan.runs)
    timed = lay_out(problem, runs)
    if len(timed) < len(runs):
        return None
    direction, distance = (1 if shift > 0 else -1), abs(shift)
    while distance > 0 and 0 <= number < len(runs):
        start = float(f"{runs[number].start + direction * distance:.12g}")
        if (
            number < len(problem.past.runs)
            or not problem.past.until <= start < problem.horizon_time
        ):
            return None
        runs[number] = evolve(runs[number], start=start)
        distance -= _idle_before(timed, number + (direction > 0))
        number += direction
    return Plan(tuple(runs))


def _idle_before(runs: list[TimedRun], number: int) -> float:
    return runs[number].start - runs[number - 1].end if 0 < number < len(runs) else 0.0
