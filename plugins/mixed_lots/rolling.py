"""Planning a window at a time.

A window is the whole problem with a nearer horizon and a past that may not change. Stock, backlog,
the set-up and the run in progress therefore carry forward by themselves.
"""

import math

from attrs import evolve

from lotwright.core import Window
from lotwright.plugins.mixed_lots.evaluate import lay_out, leeway
from lotwright.plugins.mixed_lots.problem import MixedLots, Past, Plan, Run


def horizon(problem: MixedLots) -> list[str]:
    """Give the names of the periods to plan."""
    return problem.planned_periods


def window(
    problem: MixedLots, plan: Plan | None, start: float, end: float
) -> Window[MixedLots, Plan]:
    """Keep what `plan` begins in the first `start` periods, and plan up to period `end`."""
    settings = problem.settings
    if end < len(problem.planned_periods):
        settings = evolve(settings, horizon=int(end), charge_final_backlog=True)
    past = past_of(problem, plan or Plan(()), start * settings.period_length)
    return Window(evolve(problem, settings=settings, past=past), lambda whole: whole)


def past_of(problem: MixedLots, plan: Plan, until: float) -> Past:
    """Give the runs begun before `until`.

    One still going keeps the lots begun, or else its first.
    """
    moment, kept = until - leeway(problem, until), []
    for run in lay_out(problem, plan.runs):
        if run.start < moment:
            begun = max(math.ceil(min((moment - run.making_from) / run.lot_time, run.count)), 1)
            kept.append(Run(lot=run.lot, start=run.start, count=begun))
    return Past(tuple(kept), until)
