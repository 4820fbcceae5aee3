"""What follows from a plan in each period, by plain arithmetic. No model builder uses it."""

from collections import defaultdict
from collections.abc import Iterator

from attrs import frozen

from lotwright.core import TOLERANCE, RowIndex
from lotwright.plugins.family_setups.problem import (
    Family,
    FamilySetups,
    Period,
    Plan,
    ProductType,
    Run,
)


@frozen(kw_only=True)
class Step:
    """A run with the changeover that leads to it."""

    run: Run
    family: Family
    before: str | None
    setup_hours: float
    making_hours: float
    forbidden: bool


@frozen(kw_only=True)
class Balance:
    """One type in one period."""

    terms: ProductType
    demand: float
    made: float
    subcontracted: float
    level: float
    """Stock less backorders, at the period's end."""
    turnover: float
    """All demand so far, which is the limit that supply has to keep."""
    hours: float
    overtime_hours: float

    @property
    def stock(self) -> float:
        return self.level if self.level > TOLERANCE else 0.0

    @property
    def owed(self) -> float:
        return -self.level if self.level < -TOLERANCE else 0.0

    @property
    def regular_hours(self) -> float:
        return max(self.hours - self.overtime_hours, 0.0)


@frozen(kw_only=True)
class Outcome:
    """One period."""

    terms: Period
    steps: list[Step]
    balances: list[Balance]
    workforce_before: float
    workforce: float

    @property
    def name(self) -> str:
        return self.terms.period

    @property
    def hired(self) -> float:
        return max(self.workforce - self.workforce_before, 0.0)

    @property
    def fired(self) -> float:
        return max(self.workforce_before - self.workforce, 0.0)

    @property
    def setup_hours(self) -> float:
        return sum(step.setup_hours for step in self.steps)

    @property
    def regular_hours(self) -> float:
        return sum(balance.regular_hours for balance in self.balances)

    @property
    def overtime_hours(self) -> float:
        return sum(balance.overtime_hours for balance in self.balances)

    @property
    def regular_limit(self) -> float:
        return self.terms.allowance * self.workforce

    @property
    def overtime_limit(self) -> float:
        return self.terms.overtime_share * self.regular_limit

    @property
    def space(self) -> float:
        return sum(balance.terms.space * balance.stock for balance in self.balances)


def replay(problem: FamilySetups, plan: Plan) -> Iterator[Outcome]:
    """Yield every period's outcome, whatever rules the plan breaks."""
    steps = _steps(problem, plan)
    balances = _balances(problem, plan, steps)
    stated = {row.period: row.hours for row in plan.workforce}
    workforce = problem.settings.initial_hours
    for terms in problem.periods:
        before, workforce = workforce, stated.get(terms.period, workforce)
        yield Outcome(
            terms=terms,
            steps=steps[terms.period],
            balances=balances[terms.period],
            workforce_before=before,
            workforce=workforce,
        )


def _steps(problem: FamilySetups, plan: Plan) -> dict[str, list[Step]]:
    families, types = RowIndex(problem.families), RowIndex(problem.types)
    setups = {(row.from_, row.to): row for row in problem.setups}
    place = {name: index for index, name in enumerate(problem.period_names)}
    steps: dict[str, list[Step]] = defaultdict(list)
    before = problem.settings.initial_family
    runs = (run for run in plan.runs if run.period in place)
    for run in sorted(runs, key=lambda run: (place[run.period], run.position)):
        family = families[run.family, run.period]
        setup = None if before is None else setups.get((before, run.family))
        steps[run.period].append(
            Step(
                run=run,
                family=family,
                before=before,
                setup_hours=setup.time if setup else 0.0,
                making_hours=run.quantity * types[family.type, run.period].unit_time,
                forbidden=setup is not None and setup.forbidden,
            )
        )
        before = run.family
    return steps


def _balances(
    problem: FamilySetups, plan: Plan, steps: dict[str, list[Step]]
) -> dict[str, list[Balance]]:
    types, periods = RowIndex(problem.types), problem.period_names
    demand = {(row.type, row.period): row.quantity for row in problem.demand}
    supply = {(row.type, row.period): row for row in plan.supply}
    balances: dict[str, list[Balance]] = defaultdict(list)
    made: dict[tuple[str, str], float] = defaultdict(float)
    hours: dict[tuple[str, str], float] = defaultdict(float)
    for period, own in steps.items():
        for step in own:
            made[step.family.type, period] += step.run.quantity
            hours[step.family.type, period] += step.setup_hours + step.making_hours
    for name in problem.type_names:
        level, turnover = types[name, periods[0]].initial_stock, 0.0
        for period in periods:
            key = name, period
            wanted, row = demand.get(key, 0.0), supply.get(key)
            bought = row.subcontracted if row else 0.0
            level += made[key] + bought - wanted
            turnover += wanted
            balances[period].append(
                Balance(
                    terms=types[key],
                    demand=wanted,
                    made=made[key],
                    subcontracted=bought,
                    level=level,
                    turnover=turnover,
                    hours=hours[key],
                    overtime_hours=row.overtime_hours if row else 0.0,
                )
            )
    return balances
