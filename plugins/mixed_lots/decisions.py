"""The numbers of a plan over which a plant can write its own rules."""

from collections import Counter
from itertools import product

from lotwright.core import Decision
from lotwright.plugins.mixed_lots.evaluate import finished_lots, lay_out, period_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan


def lots_finished(problem: MixedLots, plan: Plan) -> dict[tuple[str, str], float]:
    """Count the lots of each kind that finish in each period."""
    periods, counts = problem.planned_periods, Counter[tuple[str, str]]()
    for run in lay_out(problem, plan.runs):
        for number, count, _ in finished_lots(problem, run, len(periods)):
            counts[run.lot, periods[number]] += count
    return dict(counts)


def setups_started(problem: MixedLots, plan: Plan) -> dict[str, float]:
    """Count the changes from one lot to another that start in each period."""
    periods, counts, last = problem.planned_periods, Counter[str](), problem.settings.initial_lot
    for run in lay_out(problem, plan.runs):
        number = period_of(problem, run.start)
        if last not in (None, run.lot) and 0 <= number < len(periods):
            counts[periods[number]] += 1
        last = run.lot
    return dict(counts)


DECISIONS = (
    Decision(
        name="lots",
        keys=("lot", "period"),
        description="How many lots of the kind finish in the period, its last instant included.",
        combinations=lambda problem: product(
            (row.lot for row in problem.lots), problem.planned_periods
        ),
        values=lots_finished,
    ),
    Decision(
        name="setups",
        keys=("period",),
        description="How many changes from one lot to another start in the period.",
        combinations=lambda problem: problem.planned_periods,
        values=setups_started,
    ),
)
