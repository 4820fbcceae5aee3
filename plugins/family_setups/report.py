"""What a planner reads: sequences, quantities, stock and hours, as tables and pictures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lotwright.core import Bar, Cell, Curves, Figure, Gantt, Loads, Section, Table, format_number
from lotwright.plugins.family_setups.model.replay import Balance, Outcome, replay
from lotwright.plugins.family_setups.problem import FamilySetups, Plan


def figures(problem: FamilySetups, plan: Plan) -> Iterator[Figure]:
    """Yield how well the plan serves demand, and how it uses the line."""
    outcomes = list(replay(problem, plan))
    balances = [balance for outcome in outcomes for balance in outcome.balances]
    demand, late = sum(each.demand for each in balances), sum(map(_late, balances))
    yield Figure("demand on time", 1 - late / demand if demand else 1.0, unit="%")
    yield Figure("owed at the end", sum(each.owed for each in outcomes[-1].balances), unit="units")
    worked = sum(each.regular_hours + each.overtime_hours for each in outcomes)
    usable = sum(each.regular_limit for each in outcomes)
    full = sum(each.regular_hours >= (1 - 1e-6) * each.regular_limit > 0 for each in outcomes)
    detail = f"{full} of {len(outcomes)} periods full"
    yield Figure("line load", worked / usable if usable else 0.0, unit="%", detail=detail)
    steps = [step for outcome in outcomes for step in outcome.steps]
    count = sum(step.before not in (None, step.run.family) for step in steps)
    hours, detail = (
        sum(step.setup_hours for step in steps),
        f"{count} changeover{'s' * (count != 1)}",
    )
    yield Figure("time on set-ups", hours, unit="hours", detail=detail)
    yield Figure("overtime", sum(each.overtime_hours for each in outcomes), unit="hours")


def _late(balance: Balance) -> float:
    """Give the part of a period's own demand still owed at its end, the oldest served first."""
    return min(balance.owed, balance.demand)


def report(problem: FamilySetups, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the tables and pictures of a plan, beginning with how each type is served."""
    outcomes = list(replay(problem, plan))
    if problem.types:
        yield _service(outcomes)
    yield _sequences(outcomes)
    yield _line(outcomes)
    yield _by_type(problem, outcomes)
    has_stock = any(each.stock or each.owed for outcome in outcomes for each in outcome.balances)
    if has_stock:
        yield _stock(problem, outcomes)
    yield _by_family(problem, outcomes)
    yield _hours(outcomes)
    yield _loads(problem, outcomes)
    if has_stock and problem.settings.storage is not None:
        yield Loads(
            "Storage",
            problem.period_names,
            {"Stock": [outcome.space for outcome in outcomes]},
            {"Stock": [problem.settings.storage for _ in outcomes]},
            unit="space",
        )
    yield _work(outcomes)


def _service(outcomes: Sequence[Outcome]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "type": balances[0].terms.type,
            "demand": sum(each.demand for each in balances),
            "late": sum(map(_late, balances)),
            "owed_at_end": balances[-1].owed,
            "made": sum(each.made for each in balances),
            "subcontracted": sum(each.subcontracted for each in balances),
            "highest_stock": max(each.stock for each in balances),
        }
        for balances in zip(*(outcome.balances for outcome in outcomes), strict=True)
    ]
    note = "Units over the whole horizon. Late units were not delivered in their own period."
    return Table("service", rows, title="Demand met by type", note=note)


def _work(outcomes: Sequence[Outcome]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "line": "Line",
            "period": outcome.name,
            "position": position,
            "family": step.run.family,
            "quantity": step.run.quantity,
            "setup_hours": step.setup_hours,
            "making_hours": step.making_hours,
        }
        for outcome in outcomes
        for position, step in enumerate(outcome.steps, start=1)
    ]
    note = "A run of no units only sets the line up for that family."
    columns = ("line", "period", "position", "family", "quantity", "setup_hours", "making_hours")
    return Table(
        "work", rows, title="Work list", note=note, columns=columns, per="line", replaces=("runs",)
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


def _by_type(problem: FamilySetups, outcomes: Sequence[Outcome]) -> Table:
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
        for number in range(len(problem.type_names))
        for outcome in outcomes
        for balance in [outcome.balances[number]]
    ]
    note = "Stock and backorders are at the end of each period."
    return Table(
        "by_type", rows, title="Plan by type", note=note, across="period", replaces=("supply",)
    )


def _by_family(problem: FamilySetups, outcomes: Sequence[Outcome]) -> Table:
    made: dict[tuple[str, str], float] = defaultdict(float)
    for outcome in outcomes:
        for step in outcome.steps:
            made[step.run.family, outcome.name] += step.run.quantity
    rows: list[dict[str, Cell]] = [
        {"type": type_, "family": family, "period": period, "made": made.get((family, period))}
        for family, type_ in {row.family: row.type for row in problem.families}.items()
        for period in problem.period_names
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
    return Table(
        "hours", rows, title="Workforce and hours used", note=note, replaces=("workforce",)
    )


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
    return Gantt("The line in each period", bars, unit="hours worked", keep_order=True)


def _stock(problem: FamilySetups, outcomes: Sequence[Outcome]) -> Curves:
    series = {}
    for number, name in enumerate(problem.type_names):
        series[f"{name} stock"] = [each.balances[number].stock for each in outcomes]
        if any(owed := [each.balances[number].owed for each in outcomes]):
            series[f"{name} backorders"] = owed
    return Curves("Stock and backorders", problem.period_names, series)


def _loads(problem: FamilySetups, outcomes: Sequence[Outcome]) -> Loads:
    return Loads(
        "Hours used against the workforce",
        problem.period_names,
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
    """Take the noise that subtraction leaves out of a difference."""
    return max(round(difference, 6), 0.0)
