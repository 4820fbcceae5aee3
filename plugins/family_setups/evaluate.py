"""Pricing a plan (equation 14) and listing the rules that it breaks."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from lotwright.core import TOLERANCE, Evaluation, RowIndex, exceeds, listed
from lotwright.core import format_number as number
from lotwright.plugins.family_setups.model.replay import Balance, Outcome, replay
from lotwright.plugins.family_setups.problem import Family, FamilySetups, Plan


def evaluate(problem: FamilySetups, plan: Plan) -> Evaluation:
    """Give the plan's cost with its parts, and each rule that it breaks."""
    outcomes = list(replay(problem, plan))
    costs: dict[str, float] = defaultdict(float)
    violations = list(_repeated_rows(plan))
    families = RowIndex(problem.families)
    shared = {row.family: None for row in problem.families if row.min_share or row.max_share < 1}
    for outcome in outcomes:
        for name, cost in _costs(problem, outcome).items():
            costs[name] += cost
        violations += _sequence_faults(problem, outcome)
        violations += _share_faults([families[name, outcome.name] for name in shared], outcome)
        violations += _capacity_faults(problem, outcome)
        for balance in outcome.balances:
            violations += _supply_faults(balance, outcome.name)
    violations += _closing_faults(problem, outcomes[-1])
    if problem.settings.whole_units:
        violations += _fractions(plan)
    return Evaluation(objective=sum(costs.values()), breakdown=dict(costs), violations=violations)


def _costs(problem: FamilySetups, outcome: Outcome) -> dict[str, float]:
    terms, types = outcome.terms, outcome.balances
    return {
        "production": sum(step.family.unit_cost * step.run.quantity for step in outcome.steps),
        "setup": problem.settings.setup_cost * outcome.setup_hours,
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
    for what, keys in (
        ("run of {}", [(run.period, run.family) for run in plan.runs]),
        ("run in position {}", [(run.period, str(run.position)) for run in plan.runs]),
        ("supply row for {}", [(row.period, row.type) for row in plan.supply]),
        ("workforce row", [(row.period, "") for row in plan.workforce]),
    ):
        for (period, name), count in Counter(keys).items():
            if count > 1:
                yield f"Period {period} has more than one {what.format(name)}."


def _sequence_faults(problem: FamilySetups, outcome: Outcome) -> Iterator[str]:
    for step in outcome.steps:
        if step.forbidden:
            yield (
                f"The changeover from {step.before} to {step.run.family} in period "
                f"{outcome.name} is forbidden."
            )
    if problem.settings.all_families_each_period:
        running = {step.run.family for step in outcome.steps}
        if absent := [name for name in problem.family_names if name not in running]:
            yield f"Period {outcome.name} must run every family, but omits {listed(absent)}."


def _share_faults(families: list[Family], outcome: Outcome) -> Iterator[str]:
    """Yield a sentence for each family that is outside its shares (equation 16)."""
    totals = {balance.terms.type: balance.made for balance in outcome.balances}
    made: dict[str, float] = defaultdict(float)
    for step in outcome.steps:
        made[step.run.family] += step.run.quantity
    for family in families:
        name, total = family.family, totals[family.type]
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


def _capacity_faults(problem: FamilySetups, outcome: Outcome) -> Iterator[str]:
    period, storage = f"Period {outcome.name}", problem.settings.storage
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
    if balance.overtime_hours and exceeds(balance.overtime_hours, balance.hours):
        yield (
            f"{terms.type} books {number(balance.overtime_hours)} overtime hours in period "
            f"{period}, but works only {number(balance.hours)} hours."
        )
    most = 0.0 if terms.subcontract_cost is None else terms.max_subcontract
    if balance.subcontracted and most is not None and exceeds(balance.subcontracted, most):
        yield (
            f"{terms.type} buys in {number(balance.subcontracted)} units in period {period}, "
            f"but {_allowed(most)}."
        )
    most = 0.0 if terms.backorder_cost is None else terms.max_backorder
    if balance.level < 0 and most is not None and _falls_short(balance, -most):
        yield (
            f"{terms.type} owes {number(balance.owed)} units after period {period}, "
            f"but {_allowed(most)}."
        )


def _allowed(most: float) -> str:
    return f"at most {number(most)} are allowed" if most else "none are allowed"


def _falls_short(balance: Balance, least_level: float) -> bool:
    # A level is the difference of two sums, so it is no more exact than floating point on those.
    return exceeds(-balance.level - 1e-11 * balance.turnover, -least_level)


def _closing_faults(problem: FamilySetups, last: Outcome) -> Iterator[str]:
    if exceeds(-last.workforce, -problem.least_final_hours):
        yield f"Later periods need a workforce of {number(problem.least_final_hours)} hours."
    for balance in last.balances:
        terms = balance.terms
        if exceeds(terms.final_stock, 0) and _falls_short(balance, terms.final_stock):
            yield (
                f"{terms.type} ends with {number(balance.stock)} units in stock, below its "
                f"final_stock of {number(terms.final_stock)}."
            )
        must_clear = problem.settings.clear_backorders and terms.backorder_cost is not None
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
