"""Pricing a plan and finding the rules that it breaks, by plain arithmetic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import fsum
from operator import attrgetter
from typing import NamedTuple, TypeVar

from attrs import Factory, define

from lotwright.core import TOLERANCE, Changeovers, Evaluation, exceeds
from lotwright.core import format_number as number
from lotwright.plugins.lot_sizing.problem import Item, Line, LotSizing, Plan, Route, Run, Supply

_COSTS = (
    "production",
    "setup",
    "overtime",
    "purchase",
    "holding",
    "backlog",
    "lost_sales",
    "safety_stock",
)
_RowT = TypeVar("_RowT", Item, Line)


class Step(NamedTuple):
    """A run, with the changeover before it."""

    run: Run
    family: str
    setup_time: float
    run_time: float


class Shift(NamedTuple):
    """What one line does in one period."""

    terms: Line
    steps: list[Step]
    setup_time: float
    load: float
    ends_on: str | None
    """The family that the line is set up for when the next period begins."""

    @property
    def overtime(self) -> float:
        return max(0.0, self.load - self.terms.time)


class Balance(NamedTuple):
    """What happens to one item in one period. Stock and backlog are at the period's end."""

    terms: Item
    demand: float
    made: float
    purchased: float
    arrived: float
    used: float
    lost: float
    backlog: float
    stock: float


@define
class Outcome:
    """Everything that follows from a plan. Each line and item has one entry for each period."""

    shifts: dict[str, list[Shift]] = Factory(dict)
    balances: dict[str, list[Balance]] = Factory(dict)
    costs: dict[str, float] = Factory(lambda: dict.fromkeys(_COSTS, 0.0))
    violations: list[str] = Factory(list)


def evaluate(problem: LotSizing, plan: Plan) -> Evaluation:
    """Return the cost of `plan`, its parts, and each rule that the plan breaks."""
    outcome = replay(problem, plan)
    return Evaluation(
        objective=fsum(outcome.costs.values()),
        breakdown=outcome.costs,
        violations=outcome.violations,
    )


def replay(problem: LotSizing, plan: Plan) -> Outcome:
    """Follow `plan` through every line and every item's stock, whatever rules it breaks."""
    outcome = Outcome()
    _follow_lines(problem, plan, outcome)
    _follow_items(problem, plan, outcome)
    return outcome


def in_force(rows: Iterable[_RowT], key: str, periods: Sequence[str]) -> dict[str, list[_RowT]]:
    """Give for each name in the column `key` the row that holds in each period."""
    given: dict[str, dict[str | None, _RowT]] = defaultdict(dict)
    for row in rows:
        given[getattr(row, key)][row.period] = row
    return {name: [own.get(t) or own[None] for t in periods] for name, own in given.items()}


def _follow_lines(problem: LotSizing, plan: Plan, outcome: Outcome) -> None:
    periods, family_of, carry = (
        problem.period_names,
        problem.family_of,
        problem.settings.carry_setups,
    )
    routes = {(row.item, row.line): row for row in problem.routes}
    changeovers, costs, broken = Changeovers(problem.changeovers), outcome.costs, outcome.violations
    runs_in: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in plan.runs:
        runs_in[run.line, run.period].append(run)
    for line, rows in in_force(problem.lines, "line", periods).items():
        shifts = outcome.shifts[line] = []
        current = rows[0].initial_family if carry else None
        for period, terms in zip(periods, rows, strict=True):
            runs = sorted(runs_in.get((line, period), ()), key=attrgetter("position"))
            where = f"{line} in period {period}"
            broken += _order_faults(runs, family_of, where)
            steps, setup_time, run_time = [], 0.0, 0.0
            for run in runs:
                family, changing, running = family_of[run.item], 0.0, 0.0
                if (change := changeovers.get(current, family, line)) is not None:
                    changing = change.time
                    costs["setup"] += change.cost
                    if change.forbidden:
                        before = current or "no set-up"
                        broken.append(
                            f"{where} goes from {before} to {family}, which is forbidden."
                        )
                if (route := routes.get((run.item, line))) is None:
                    broken.append(f"{where} runs {run.item}, which has no route on that line.")
                elif abs(run.quantity) > TOLERANCE:
                    running = run.quantity * route.unit_time
                    costs["production"] += run.quantity * route.unit_cost
                    if fault := _lot_fault(run.quantity, route, problem.settings.whole_units):
                        broken.append(f"{where} makes {run.quantity:,.12g} of {run.item}, {fault}.")
                steps.append(Step(run, family, changing, running))
                current, setup_time, run_time = family, setup_time + changing, run_time + running
            current = current if carry else None
            shift = Shift(terms, steps, setup_time, setup_time + run_time, current)
            shifts.append(shift)
            costs["overtime"] += shift.overtime * terms.overtime_cost
            if exceeds(shift.load, most := terms.time + terms.overtime):
                broken.append(
                    f"{where} has a load of {number(shift.load)}, which is "
                    f"{number(shift.load - most)} more than its time and overtime."
                )


def _order_faults(runs: Sequence[Run], family_of: dict[str, str], where: str) -> Iterator[str]:
    items, families, previous = set(), set(), None
    for run in runs:
        family = family_of[run.item]
        if previous is not None and previous.position == run.position:
            yield f"{where} has both {previous.item} and {run.item} at position {run.position}."
        if run.item in items:
            yield f"{where} runs {run.item} more than once."
        elif previous is not None and family in families and family_of[previous.item] != family:
            yield f"{where} does not run the items of family {family} next to each other."
        items.add(run.item)
        families.add(family)
        previous = run


def _lot_fault(quantity: float, route: Route, whole_units: bool) -> str | None:
    if quantity < 0:
        return "which is below zero"
    if route.min_lot - quantity > TOLERANCE * max(1.0, route.min_lot):
        return f"below its min_lot of {number(route.min_lot)}"
    if route.max_lot is not None and exceeds(quantity, route.max_lot):
        return f"above its max_lot of {number(route.max_lot)}"
    if route.lot_multiple is not None and not _is_multiple(quantity, route.lot_multiple):
        return f"which is no multiple of {number(route.lot_multiple)}"
    if whole_units and not _is_multiple(quantity, 1.0):
        return "which is not a whole number"
    return None


def _is_multiple(quantity: float, step: float) -> bool:
    # The tolerance grows with the quantity, but must never come near a step.
    slack = max(min(TOLERANCE * quantity, 1e-3 * step), TOLERANCE, 1e-14 * quantity)
    return abs(quantity - step * round(quantity / step)) <= slack


def _follow_items(problem: LotSizing, plan: Plan, outcome: Outcome) -> None:
    periods = problem.period_names
    index = {name: at for at, name in enumerate(periods)}

    def by_item(rows: Iterable[tuple[str, str, float]]) -> dict[str, list[float]]:
        totals: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(periods))
        for item, period, quantity in rows:
            totals[item][index[period]] += quantity
        return totals

    fields = attrgetter("item", "period", "quantity")
    made = by_item(fields(run) for run in plan.runs if abs(run.quantity) > TOLERANCE)
    demand, receipts = by_item(map(fields, problem.demand)), by_item(map(fields, problem.receipts))
    used = by_item(())
    for part in problem.components:
        pairs = zip(used[part.component], made[part.item], strict=True)
        used[part.component] = [so_far + part.quantity * units for so_far, units in pairs]
    supply = {(row.item, row.period): row for row in plan.supply}
    opening = dict(problem.opening_backlog)
    for item, rows in in_force(problem.items, "item", periods).items():
        flows = zip(rows, periods, demand[item], made[item], used[item], strict=True)
        arrivals, lead = receipts[item], rows[0].lead_time
        balances = outcome.balances[item] = []
        stock, owed = rows[0].initial_stock, opening.get(item, 0.0)
        largest = 1.0
        for at, (terms, period, wanted, units, consumed) in enumerate(flows):
            purchased, lost, backlog = 0.0, 0.0, None
            if (row := supply.get((item, period))) is not None:
                purchased, lost, backlog = row.purchased, row.lost, row.backlog
                outcome.violations += _supply_faults(problem, row, terms, wanted, owed)
            if at + lead < len(periods):
                arrivals[at + lead] += units + purchased
            due = owed + wanted - lost
            stock += arrivals[at]
            # Rounding in a large flow stays in the stock, so the tolerance follows the largest.
            largest = max(largest, stock, due)
            stock -= consumed + due
            if backlog is None:
                backlog = 0.0 if terms.backlog_cost is None else max(0.0, min(-stock, due))
            stock, owed = stock + backlog, backlog
            balance = Balance(
                terms, wanted, units, purchased, arrivals[at], consumed, lost, owed, stock
            )
            balances.append(balance)
            _price(balance, period, TOLERANCE * largest, outcome)
            if stock < -TOLERANCE * largest:
                stock = 0.0  # A shortage is reported once.
        if problem.settings.clear_backlog and owed > TOLERANCE * largest:
            outcome.violations.append(
                f"{number(owed)} of {item} are still owed at the end, which clear_backlog forbids."
            )


def _supply_faults(
    problem: LotSizing, row: Supply, terms: Item, demand: float, owed: float
) -> Iterator[str]:
    where, backlog = f"{row.item} in period {row.period}", row.backlog or 0.0
    if min(row.purchased, row.lost, backlog) < -TOLERANCE:
        yield f"{where} has a purchase, lost sale or backlog below zero."
    if row.purchased > TOLERANCE:
        bought = f"{row.purchased:,.12g} of {where} are bought"
        if terms.purchase_cost is None:
            yield f"{bought}, but it has no purchase_cost then."
        elif terms.max_purchase is not None and exceeds(row.purchased, terms.max_purchase):
            yield f"{bought}, above its max_purchase of {number(terms.max_purchase)}."
        if problem.settings.whole_units and not _is_multiple(row.purchased, 1.0):
            yield f"{bought}, which is not a whole number."
    if row.lost > TOLERANCE and terms.lost_sale_cost is None:
        yield f"{number(row.lost)} of {where} are lost, but it has no lost_sale_cost then."
    if exceeds(row.lost, demand):
        yield f"{number(row.lost)} of {where} are lost, but the demand is only {number(demand)}."
    elif exceeds(backlog + row.lost, owed + demand):
        yield (
            f"{number(backlog)} of {where} are owed, but customers are waiting for only "
            f"{number(owed + demand - row.lost)}."
        )
    if backlog > TOLERANCE and terms.backlog_cost is None:
        yield f"{number(backlog)} of {where} are owed, but it has no backlog_cost then."


def _price(balance: Balance, period: str, slack: float, outcome: Outcome) -> None:
    terms, stock, costs = balance.terms, balance.stock, outcome.costs
    if balance.purchased:
        costs["purchase"] += balance.purchased * (terms.purchase_cost or 0.0)
    if balance.backlog:
        costs["backlog"] += balance.backlog * (terms.backlog_cost or 0.0)
    if balance.lost:
        costs["lost_sales"] += balance.lost * (terms.lost_sale_cost or 0.0)
    if stock > 0:
        costs["holding"] += stock * terms.holding_cost
    if terms.safety_cost is not None:
        costs["safety_stock"] += max(0.0, terms.safety_stock - max(0.0, stock)) * terms.safety_cost
    fault = None
    if stock < -slack:
        fault = f"is {number(-stock)} short"
    elif terms.safety_cost is None and stock < terms.safety_stock - slack:
        fault = f"has {number(stock)} in stock, below its safety_stock of "
        fault += number(terms.safety_stock)
    elif terms.max_stock is not None and stock > terms.max_stock + slack:
        fault = f"has {number(stock)} in stock, above its max_stock of {number(terms.max_stock)}"
    if fault:
        outcome.violations.append(f"{terms.item} {fault} at the end of period {period}.")
