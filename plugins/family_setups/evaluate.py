"""Pricing a plan (equation 14) and listing the rules that it breaks."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from attrs import frozen

from lotwright.core import TOLERANCE, Evaluation, RowIndex, exceeds
from lotwright.core import format_number as number
from lotwright.plugins.family_setups.problem import Family, Period, Plan, Plant, ProductType, Run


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


def replay(plant: Plant, plan: Plan) -> Iterator[Outcome]:
    """Every period's outcome, whatever rules the plan breaks."""
    steps = _steps(plant, plan)
    balances = _balances(plant, plan, steps)
    stated = {row.period: row.hours for row in plan.workforce}
    workforce = plant.settings.initial_hours
    for terms in plant.periods:
        before, workforce = workforce, stated.get(terms.period, workforce)
        yield Outcome(
            terms=terms,
            steps=steps[terms.period],
            balances=balances[terms.period],
            workforce_before=before,
            workforce=workforce,
        )


def _steps(plant: Plant, plan: Plan) -> dict[str, list[Step]]:
    families, types = RowIndex(plant.families), RowIndex(plant.types)
    setups = {(row.from_, row.to): row for row in plant.setups}
    place = {name: index for index, name in enumerate(plant.period_names)}
    steps: dict[str, list[Step]] = defaultdict(list)
    before = plant.settings.initial_family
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


def _balances(plant: Plant, plan: Plan, steps: dict[str, list[Step]]) -> dict[str, list[Balance]]:
    types, periods = RowIndex(plant.types), plant.period_names
    demand = {(row.type, row.period): row.quantity for row in plant.demand}
    supply = {(row.type, row.period): row for row in plan.supply}
    balances: dict[str, list[Balance]] = defaultdict(list)
    for name in plant.type_names:
        level, turnover = types[name, periods[0]].initial_stock, 0.0
        for period in periods:
            own = [step for step in steps[period] if step.family.type == name]
            made, wanted = sum(step.run.quantity for step in own), demand.get((name, period), 0.0)
            row = supply.get((name, period))
            bought = row.subcontracted if row else 0.0
            level += made + bought - wanted
            turnover += wanted
            balances[period].append(
                Balance(
                    terms=types[name, period],
                    demand=wanted,
                    made=made,
                    subcontracted=bought,
                    level=level,
                    turnover=turnover,
                    hours=sum(step.setup_hours + step.making_hours for step in own),
                    overtime_hours=row.overtime_hours if row else 0.0,
                )
            )
    return balances


def evaluate(plant: Plant, plan: Plan) -> Evaluation:
    outcomes = list(replay(plant, plan))
    costs: dict[str, float] = defaultdict(float)
    violations = list(_repeated_rows(plan))
    for outcome in outcomes:
        for name, cost in _costs(plant, outcome).items():
            costs[name] += cost
        violations += _sequence_faults(plant, outcome)
        violations += _share_faults(plant, outcome)
        violations += _capacity_faults(plant, outcome)
        for balance in outcome.balances:
            violations += _supply_faults(balance, outcome.name)
    violations += _closing_faults(plant, outcomes[-1])
    if plant.settings.whole_units:
        violations += _fractions(plan)
    return Evaluation(objective=sum(costs.values()), breakdown=dict(costs), violations=violations)


def _costs(plant: Plant, outcome: Outcome) -> dict[str, float]:
    terms, types = outcome.terms, outcome.balances
    return {
        "production": sum(step.family.unit_cost * step.run.quantity for step in outcome.steps),
        "setup": plant.settings.setup_cost * outcome.setup_hours,
        "regular_hours": sum(each.terms.regular_cost * each.regular_hours for each in types),
        "overtime": sum(each.terms.overtime_cost * each.overtime_hours for each in types),
        "wages": terms.wage * outcome.workforce,
        "hiring": (terms.hire_cost or 0.0) * outcome.hired,
        "firing": (terms.fire_cost or 0.0) * outcome.fired,
        "holding": sum(each.terms.holding_cost * each.stock for each in types),
        "backorders": sum((each.terms.backorder_cost or 0.0) * each.owed for each in types),
        "subcontracting": sum(
            (each.terms.subcontract_cost or 0.0) * each.subcontracted for each in types
        ),
    }


def _repeated_rows(plan: Plan) -> Iterator[str]:
    claims = Counter(
        [f"Period {run.period} has more than one run of {run.family}." for run in plan.runs]
        + [f"Period {r.period} has more than one run in position {r.position}." for r in plan.runs]
        + [f"Period {r.period} has more than one supply row for {r.type}." for r in plan.supply]
        + [f"Period {row.period} has more than one workforce row." for row in plan.workforce]
    )
    return (claim for claim, count in claims.items() if count > 1)


def _sequence_faults(plant: Plant, outcome: Outcome) -> Iterator[str]:
    for step in outcome.steps:
        if step.forbidden:
            yield (
                f"The changeover from {step.before} to {step.run.family} in period "
                f"{outcome.name} is forbidden."
            )
    if plant.settings.all_families_each_period:
        running = {step.run.family for step in outcome.steps}
        if absent := [name for name in plant.family_names if name not in running]:
            yield f"Period {outcome.name} must run every family, but omits {', '.join(absent)}."


def _share_faults(plant: Plant, outcome: Outcome) -> Iterator[str]:
    """Equation 16."""
    families = RowIndex(plant.families)
    totals = {balance.terms.type: balance.made for balance in outcome.balances}
    made: dict[str, float] = defaultdict(float)
    for step in outcome.steps:
        made[step.run.family] += step.run.quantity
    for name in plant.family_names:
        family = families[name, outcome.name]
        total = totals[family.type]
        if exceeds(-made[name], -family.min_share * total):
            broken = f"below its min_share of {number(100 * family.min_share)}%"
        elif exceeds(made[name], family.max_share * total):
            broken = f"above its max_share of {number(100 * family.max_share)}%"
        else:
            continue
        yield (
            f"{name} makes {number(made[name])} of the {number(total)} units of {family.type} "
            f"in period {outcome.name}, {broken}."
        )


def _capacity_faults(plant: Plant, outcome: Outcome) -> Iterator[str]:
    period, storage = f"Period {outcome.name}", plant.settings.storage
    if outcome.terms.hire_cost is None and exceeds(outcome.workforce, outcome.workforce_before):
        yield f"{period} hires {number(outcome.hired)} hours, but has no hire_cost to allow it."
    if outcome.terms.fire_cost is None and exceeds(-outcome.workforce, -outcome.workforce_before):
        yield f"{period} fires {number(outcome.fired)} hours, but has no fire_cost to allow it."
    for kind, used, limit in (
        ("regular", outcome.regular_hours, outcome.regular_limit),
        ("overtime", outcome.overtime_hours, outcome.overtime_limit),
    ):
        if exceeds(used, limit):
            yield (
                f"{period} uses {number(used)} {kind} hours, but its workforce gives "
                f"{number(limit)}."
            )
    if storage is not None and exceeds(outcome.space, storage):
        yield (
            f"{period} ends with stock that takes {number(outcome.space)} of space, but storage "
            f"is {number(storage)}."
        )


def _supply_faults(balance: Balance, period: str) -> Iterator[str]:
    terms = balance.terms
    if exceeds(balance.overtime_hours, balance.hours):
        yield (
            f"{terms.type} books {number(balance.overtime_hours)} overtime hours in period "
            f"{period}, but works only {number(balance.hours)} hours."
        )
    most = 0.0 if terms.subcontract_cost is None else terms.max_subcontract
    if most is not None and exceeds(balance.subcontracted, most):
        yield (
            f"{terms.type} buys in {number(balance.subcontracted)} units in period {period}, "
            f"but {_allowed(most)}."
        )
    most = 0.0 if terms.backorder_cost is None else terms.max_backorder
    if most is not None and _falls_short(balance, -most):
        yield (
            f"{terms.type} owes {number(balance.owed)} units after period {period}, "
            f"but {_allowed(most)}."
        )


def _allowed(most: float) -> str:
    return f"at most {number(most)} are allowed" if most else "none are allowed"


def _falls_short(balance: Balance, least_level: float) -> bool:
    # A level is the difference of two sums, so it is no more exact than floating point on those.
    return exceeds(-balance.level - 1e-12 * balance.turnover, -least_level)


def _closing_faults(plant: Plant, last: Outcome) -> Iterator[str]:
    if exceeds(-last.workforce, -plant.least_final_hours):
        yield f"Later periods need a workforce of {number(plant.least_final_hours)} hours."
    for balance in last.balances:
        terms = balance.terms
        if exceeds(terms.final_stock, 0) and _falls_short(balance, terms.final_stock):
            yield (
                f"{terms.type} ends with {number(balance.stock)} units in stock, below its "
                f"final_stock of {number(terms.final_stock)}."
            )
        must_clear = plant.settings.clear_backorders and terms.backorder_cost is not None
        if must_clear and _falls_short(balance, 0):
            yield (
                f"{terms.type} still owes {number(balance.owed)} units at the end, but "
                "backorders must be cleared."
            )


def _fractions(plan: Plan) -> Iterator[str]:
    amounts = [(f"{run.family} makes", run.quantity, run.period) for run in plan.runs]
    amounts += [(f"{row.type} buys in", row.subcontracted, row.period) for row in plan.supply]
    for what, quantity, period in amounts:
        if TOLERANCE < quantity % 1 < 1 - TOLERANCE:
            yield f"{what} {quantity:.10g} units in period {period}, but units must be whole."
