"""A stretch of the horizon as a problem of its own."""

from collections.abc import Iterator
from functools import partial

from attrs import evolve

from lotwright.core import RowIndex, Window, current_context
from lotwright.plugins.family_setups.instance import instance_of
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.model.replay import Outcome, replay
from lotwright.plugins.family_setups.problem import FamilySetups, Plan, ProductType
from lotwright.plugins.family_setups.search.sequencing import NARROW, best_sequences

_GUIDE_NODES = 20
_GUIDE_SHARE = 0.3


def window(
    problem: FamilySetups, plan: Plan | None, start: float, end: float
) -> Window[FamilySetups, Plan]:
    """Pose the periods from `start` up to `end`, as `plan` leaves the plant before them."""
    kept = first_periods(problem, plan, int(start))
    rest = plant_after(problem, kept, int(start))
    if end < len(problem.periods):
        rest = _cut_short(rest, int(end - start))
    return Window(rest, partial(joined, kept))


def _cut_short(rest: FamilySetups, length: int) -> FamilySetups:
    """Give the first periods, which must hand on the stock and workforce that the others rely on.

    Left to itself, a window would end owing all that it may, and would build nothing for a peak.
    """
    guide = _guide(rest)
    closing = None if guide is None else list(replay(rest, guide))[length - 1]
    short = only_periods(rest, 0, length)
    cannot_rehire = closing is not None and rest.periods[length].hire_cost is None
    return evolve(
        short,
        settings=evolve(short.settings, clear_backorders=False),
        types=tuple(_closing_terms(short, closing)),
        least_final_hours=closing.workforce if closing and cannot_rehire else 0.0,
    )


def _closing_terms(short: FamilySetups, closing: Outcome | None) -> Iterator[ProductType]:
    """Yield the types' rows, ending no lower than in `closing`.

    Without it, there is no such rule.
    """
    if closing is None:
        yield from (evolve(row, final_stock=0.0) for row in short.types)
        return
    balances, rows = {each.terms.type: each for each in closing.balances}, RowIndex(short.types)
    stocks = {name: round(balance.stock, 9) for name, balance in balances.items()}
    for row in short.types:
        if row.period != closing.name:
            yield evolve(row, final_stock=stocks[row.type])
    for name, balance in balances.items():
        last = evolve(rows[name, closing.name], period=closing.name)
        yield evolve(last, final_stock=stocks[name], max_backorder=round(balance.owed, 9))


def _guide(rest: FamilySetups) -> Plan | None:
    """Give a rough plan of all that is left: with every set-up if that fits, and else with none."""
    with current_context().stage("guide", _GUIDE_SHARE) as stage:
        for problem in (rest, evolve(rest, setups=())):
            instance, context = instance_of(problem), stage.apart(problem)
            everyone = [instance.families for _ in instance.periods]
            if found := best_sequences(instance, everyone, NARROW, context.checkpoint):
                SequencePlanner(instance).announce(found.sequences, context, nodes=_GUIDE_NODES)
            if context.plan is not None:
                guide: Plan = context.plan
                return guide
    return None


def first_periods(problem: FamilySetups, plan: Plan | None, count: int) -> Plan:
    """Give what `plan` does in the first `count` periods."""
    if plan is None:
        return Plan(runs=())
    names = set(problem.period_names[:count])
    return Plan(
        runs=tuple(row for row in plan.runs if row.period in names),
        supply=tuple(row for row in plan.supply if row.period in names),
        workforce=tuple(row for row in plan.workforce if row.period in names),
    )


def joined(earlier: Plan, later: Plan) -> Plan:
    """Join the plans of two stretches of periods."""
    return Plan(
        runs=earlier.runs + later.runs,
        supply=earlier.supply + later.supply,
        workforce=earlier.workforce + later.workforce,
    )


def only_periods(problem: FamilySetups, start: int, end: int) -> FamilySetups:
    """Give the plant without the rows of periods before `start`, or from `end` on."""
    names = {None, *problem.period_names[start:end]}
    return evolve(
        problem,
        periods=problem.periods[start:end],
        types=tuple(row for row in problem.types if row.period in names),
        families=tuple(row for row in problem.families if row.period in names),
        demand=tuple(row for row in problem.demand if row.period in names),
    )


def plant_after(problem: FamilySetups, plan: Plan, count: int) -> FamilySetups:
    """Give the rest of the horizon. What is owed becomes an initial stock below zero."""
    if count == 0:
        return problem
    outcomes = list(replay(problem, plan))[:count]
    # Rounding clears the noise of long sums, which would otherwise need a run to make up.
    levels = {each.terms.type: round(each.level, 9) for each in outcomes[-1].balances}
    made = [step.run.family for outcome in outcomes for step in outcome.steps]
    rest = only_periods(problem, count, len(problem.periods))
    return evolve(
        rest,
        settings=evolve(
            problem.settings,
            initial_hours=outcomes[-1].workforce,
            initial_family=made[-1] if made else problem.settings.initial_family,
        ),
        types=tuple(evolve(row, initial_stock=levels[row.type]) for row in rest.types),
    )
