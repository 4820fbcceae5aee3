"""The plant as the first periods of a plan leave it."""

from attrs import evolve

from lotwright.plugins.family_setups.problem import Plan, Plant
from lotwright.plugins.family_setups.replay import replay


def first_periods(plant: Plant, plan: Plan | None, count: int) -> Plan:
    if plan is None:
        return Plan(runs=())
    names = set(plant.period_names[:count])
    return Plan(
        runs=tuple(row for row in plan.runs if row.period in names),
        supply=tuple(row for row in plan.supply if row.period in names),
        workforce=tuple(row for row in plan.workforce if row.period in names),
    )


def joined(earlier: Plan, later: Plan) -> Plan:
    return Plan(
        runs=earlier.runs + later.runs,
        supply=earlier.supply + later.supply,
        workforce=earlier.workforce + later.workforce,
    )


def only_periods(plant: Plant, start: int, end: int) -> Plant:
    names = {None, *plant.period_names[start:end]}
    return evolve(
        plant,
        periods=plant.periods[start:end],
        types=tuple(row for row in plant.types if row.period in names),
        families=tuple(row for row in plant.families if row.period in names),
        demand=tuple(row for row in plant.demand if row.period in names),
    )


def plant_after(plant: Plant, plan: Plan, count: int) -> Plant:
    """The rest of the horizon. What is owed becomes an initial stock below zero."""
    if count == 0:
        return plant
    outcomes = list(replay(plant, plan))[:count]
    # Rounding clears the noise of long sums, which would otherwise need a run to make up.
    levels = {each.terms.type: round(each.level, 9) for each in outcomes[-1].balances}
    made = [step.run.family for outcome in outcomes for step in outcome.steps]
    rest = only_periods(plant, count, len(plant.periods))
    return evolve(
        rest,
        settings=evolve(
            plant.settings,
            initial_hours=outcomes[-1].workforce,
            initial_family=made[-1] if made else plant.settings.initial_family,
        ),
        types=tuple(evolve(row, initial_stock=levels[row.type]) for row in rest.types),
    )
