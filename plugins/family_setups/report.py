"""What a planner reads: sequences, quantities, stock and hours, as tables and pictures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lotwright.core import Bar, Cell, Curves, Gantt, Loads, Section, Table, format_number
from lotwright.plugins.family_setups.evaluate import Outcome, replay
from lotwright.plugins.family_setups.problem import Plan, Plant


def report(plant: Plant, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    outcomes = list(replay(plant, plan))
    yield _sequences(outcomes)
    yield _line(outcomes)
    yield _by_type(plant, outcomes)
    yield _stock(plant, outcomes)
    yield _by_family(plant, outcomes)
    yield _hours(outcomes)
    yield _loads(plant, outcomes)
    if plant.settings.storage is not None:
        yield Loads(
            "Storage",
            plant.period_names,
            {"Stock": [outcome.space for outcome in outcomes]},
            {"Stock": [plant.settings.storage for _ in outcomes]},
            unit="space",
        )


def _sequences(outcomes: Sequence[Outcome]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "period": outcome.name,
            "sequence": " > ".join(step.run.family for step in outcome.steps),
            "setup_hours": outcome.setup_hours,
        }
        for outcome in outcomes
    ]
    total = format_number(sum(outcome.setup_hours for outcome in outcomes))
    note = f"The line's set-up carries over between periods. Set-ups take {total} hours in all."
    return Table("sequences", rows, title="Sequence of families", note=note)


def _by_type(plant: Plant, outcomes: Sequence[Outcome]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "type": balance.terms.type,
            "period": outcome.name,
            "demand": balance.demand,
            "made": balance.made,
            "subcontracted": balance.subcontracted,
            "stock": balance.stock,
            "backorders": balance.owed,
            "overtime_hours": balance.overtime_hours,
        }
        for number in range(len(plant.type_names))
        for outcome in outcomes
        for balance in [outcome.balances[number]]
    ]
    note = "Stock and backorders are at the end of each period."
    return Table("by_type", rows, title="Plan by type", note=note, across="period")


def _by_family(plant: Plant, outcomes: Sequence[Outcome]) -> Table:
    made: dict[tuple[str, str], float] = defaultdict(float)
    for outcome in outcomes:
        for step in outcome.steps:
            made[step.run.family, outcome.name] += step.run.quantity
    rows: list[dict[str, Cell]] = [
        {"type": type_, "family": family, "period": period, "made": made.get((family, period))}
        for family, type_ in {row.family: row.type for row in plant.families}.items()
        for period in plant.period_names
    ]
    note = "Units made. A blank means that the family does not run."
    return Table("by_family", rows, title="Plan by family", note=note, across="period")


def _hours(outcomes: Sequence[Outcome]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "period": outcome.name,
            "workforce": outcome.workforce,
            "hired": outcome.hired,
            "fired": outcome.fired,
            "usable": outcome.regular_limit,
            "regular": _clean(outcome.regular_hours),
            "idle": _clean(outcome.regular_limit - outcome.regular_hours),
            "overtime": outcome.overtime_hours,
            "overtime_limit": outcome.overtime_limit,
        }
        for outcome in outcomes
    ]
    note = "All in hours. Regular hours and overtime include set-ups."
    return Table("hours", rows, title="Workforce and hours used", note=note)


def _line(outcomes: Sequence[Outcome]) -> Gantt:
    bars = []
    for outcome in outcomes:
        clock = 0.0
        for step in outcome.steps:
            family, ready = step.run.family, clock + step.setup_hours
            if step.setup_hours:
                detail = f"Set-up from {step.before} to {family}"
                bars.append(Bar(outcome.name, clock, ready, family, kind="setup", detail=detail))
            clock = ready + step.making_hours
            if step.making_hours:
                detail = f"{format_number(step.run.quantity)} units of {step.family.type}"
                bars.append(Bar(outcome.name, ready, clock, family, detail=detail))
    return Gantt("The line in each period", bars, unit="hours worked")


def _stock(plant: Plant, outcomes: Sequence[Outcome]) -> Curves:
    series = {}
    for number, name in enumerate(plant.type_names):
        series[f"{name} stock"] = [each.balances[number].stock for each in outcomes]
        if any(owed := [each.balances[number].owed for each in outcomes]):
            series[f"{name} backorders"] = owed
    return Curves("Stock and backorders", plant.period_names, series)


def _loads(plant: Plant, outcomes: Sequence[Outcome]) -> Loads:
    return Loads(
        "Hours used against the workforce",
        plant.period_names,
        {
            "Regular hours": [outcome.regular_hours for outcome in outcomes],
            "Overtime": [outcome.overtime_hours for outcome in outcomes],
        },
        {
            "Regular hours": [outcome.regular_limit for outcome in outcomes],
            "Overtime": [outcome.overtime_limit for outcome in outcomes],
        },
        unit="hours",
    )


def _clean(difference: float) -> float:
    """Without the noise that subtraction leaves."""
    return max(round(difference, 6), 0.0)
