"""What a planner reads: service, shortages and their causes, loads, purchases and lists of work."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import pairwise

from lotwright.core import TOLERANCE, Bar, Cell, Curves, Figure, Gantt, Loads, Section, Table
from lotwright.core import format_number as number
from lotwright.plugins.lot_sizing.evaluate import Balance, Outcome, Shift, replay
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan, Route

_Row = dict[str, Cell]
_FULL = 0.98
_MOST_BARS = 9000
_MOST_CURVES = 8


def figures(problem: LotSizing, plan: Plan) -> Iterator[Figure]:
    """Yield the share of demand on time, what is late or lost, the fullest line and set-up time."""
    outcome = replay(problem, plan)
    balances = [balance for own in outcome.balances.values() for balance in own]
    demand, late = sum(each.demand for each in balances), sum(map(_late, balances))
    lost = sum(each.lost for each in balances)
    yield Figure("demand on time", 1 - (late + lost) / demand if demand else 1.0, unit="%")
    owed = sum(own[-1].backlog for own in outcome.balances.values())
    detail = f"{number(owed)} still owed at the end" if owed > TOLERANCE else ""
    yield Figure("late", late, unit="units", detail=detail)
    yield Figure("lost", lost, unit="units")
    use = {line: _use(shifts) for line, shifts in outcome.shifts.items()}
    fullest = max(use, key=use.__getitem__, default="")
    yield Figure("fullest line", use.get(fullest, 0.0), unit="%", detail=fullest)
    shifts = [shift for own in outcome.shifts.values() for shift in own]
    load, setups = sum(each.load for each in shifts), sum(each.setup_time for each in shifts)
    yield Figure("time on set-ups", setups / load if load else 0.0, unit="%")


def report(problem: LotSizing, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the sections in the order of a planner's questions."""
    outcome, periods = replay(problem, plan), problem.period_names
    yield _shortages(problem, outcome)
    if outcome.shifts:
        yield _lines(outcome)
        yield Loads(
            "Load against time and overtime",
            periods,
            {line: [each.load for each in own] for line, own in outcome.shifts.items()},
            {line: [_limit(each) for each in own] for line, own in outcome.shifts.items()},
        )
    yield _purchases(periods, outcome)
    if plan.runs:
        yield _gantt(periods, outcome)
    yield _stock(periods, outcome)
    yield _loads(periods, outcome)
    yield _balances(periods, outcome)
    yield _work(outcome)


def _late(balance: Balance) -> float:
    """Give the part of a period's own demand that waits, if the oldest is served first."""
    return max(0.0, min(balance.backlog, balance.demand - balance.lost))


def _limit(shift: Shift) -> float:
    return shift.terms.time + shift.terms.overtime


def _use(shifts: Sequence[Shift]) -> float:
    available = sum(map(_limit, shifts))
    return sum(shift.load for shift in shifts) / available if available else 0.0


def _shortages(problem: LotSizing, outcome: Outcome) -> Table:
    causes, rows, costs = _Causes(problem, outcome), list[_Row](), list[float]()
    for t, period in enumerate(problem.period_names):
        for item, balances in outcome.balances.items():
            balance, noise = balances[t], TOLERANCE * max(1.0, balances[t].demand)
            below = max(0.0, balance.terms.safety_stock - max(0.0, balance.stock))
            if max(balance.backlog, balance.lost, below, -balance.stock) > noise:
                rows.append(
                    {
                        "item": item,
                        "period": period,
                        "owed": balance.backlog,
                        "lost": balance.lost,
                        "below_safety_stock": below,
                        "cause": causes.of(item, t) or "no limit; the plan chooses to pay for it",
                    }
                )
                terms = balance.terms
                costs.append(
                    balance.backlog * (terms.backlog_cost or 0.0)
                    + balance.lost * (terms.lost_sale_cost or 0.0)
                    + below * (terms.safety_cost or 0.0)
                )
    return Table(
        "shortages",
        [rows[at] for at in sorted(range(len(rows)), key=lambda at: -costs[at])],
        title="What is short, and why",
        note="The dearest come first.",
        columns=("item", "period", "owed", "lost", "below_safety_stock", "cause"),
    )


class _Causes:
    """Finds what kept an item from being had by a period, going down its bill if need be."""

    def __init__(self, problem: LotSizing, outcome: Outcome) -> None:
        self._outcome, self._periods = outcome, problem.period_names
        self._routes: dict[str, list[Route]] = defaultdict(list)
        self._components: dict[str, list[str]] = defaultdict(list)
        for route in problem.routes:
            self._routes[route.item].append(route)
        for part in problem.components:
            self._components[part.item] += [part.component] * (part.quantity > 0)
        self.of = cache(self._of)

    def _of(self, item: str, t: int) -> str | None:
        balances, routes = self._outcome.balances[item], self._routes[item]
        start = t - balances[t].terms.lead_time
        if start < 0:
            return "its lead time lets nothing arrive so soon"
        terms, period = balances[start].terms, self._periods[start]
        most = terms.max_purchase
        if terms.purchase_cost is not None and (most is None or balances[start].purchased < most):
            return None
        if not routes:
            has_price = terms.purchase_cost is not None
            return f"no more can be bought in {period}" if has_price else "it has no route or price"
        obstacles = [self._obstacle(route, start) for route in routes]
        if all(obstacles):
            return f"{' and '.join(map(str, obstacles))} in {period}"
        for component in self._components[item]:
            balance = self._outcome.balances[component][start]
            spare = balance.stock - balance.terms.safety_stock
            if spare <= max(TOLERANCE, 0.02 * balance.used) and (
                cause := self.of(component, start)
            ):
                is_deeper = cause.startswith("component ")
                return cause if is_deeper else f"component {component} has run out: {cause}"
        return None

    def _obstacle(self, route: Route, t: int) -> str | None:
        shift = self._outcome.shifts[route.line][t]
        made = sum(step.run.quantity for step in shift.steps if step.run.item == route.item)
        more = (
            (route.lot_multiple or 0.0) if made else max(route.min_lot, route.lot_multiple or 0.0)
        )
        if route.max_lot is not None and made + max(more, TOLERANCE * made) > route.max_lot:
            return f"its run on line {route.line} is at max_lot"
        if not _limit(shift):
            return f"line {route.line} does not work"
        setups = [] if made else [step.setup_time for step in shift.steps if step.setup_time]
        needed = min(setups, default=0.0) + more * route.unit_time
        return (
            f"line {route.line} is full" if shift.load + needed >= _FULL * _limit(shift) else None
        )


def _lines(outcome: Outcome) -> Table:
    rows: list[_Row] = [
        {
            "line": line,
            "percent_used": 100 * _use(shifts),
            "full_periods": sum(0 < _FULL * _limit(each) <= each.load for each in shifts),
            "run_time": sum(each.load - each.setup_time for each in shifts),
            "setup_time": sum(each.setup_time for each in shifts),
            "overtime": sum(each.overtime for each in shifts),
        }
        for line, shifts in sorted(outcome.shifts.items(), key=lambda pair: -_use(pair[1]))
    ]
    note = "Use counts against time and overtime together. A period is full from 98%."
    return Table("line_use", rows, title="Lines, the fullest first", note=note)


def _purchases(periods: Sequence[str], outcome: Outcome) -> Table:
    rows: list[_Row] = []
    for t, period in enumerate(periods):
        for item, balances in outcome.balances.items():
            if (balance := balances[t]).purchased > TOLERANCE:
                arrives = t + balance.terms.lead_time
                rows.append(
                    {
                        "order_in": period,
                        "item": item,
                        "quantity": balance.purchased,
                        "arrives": periods[arrives] if arrives < len(periods) else "after the end",
                        "cost": balance.purchased * (balance.terms.purchase_cost or 0.0),
                    }
                )
    return Table(
        "purchases",
        rows,
        title="What to buy, and when",
        columns=("order_in", "item", "quantity", "arrives", "cost"),
    )


def _dates(periods: Sequence[str]) -> list[datetime] | None:
    """Give the dates on which each period begins and the last ends, if they are dates in order."""
    try:
        dates = [datetime.fromisoformat(name) for name in periods if "-" in name]
    except ValueError:
        return None
    if len(dates) < max(2, len(periods)) or any(date.tzinfo for date in dates):
        return None
    is_ascending = all(earlier < later for earlier, later in pairwise(dates))
    return [*dates, dates[-1] + (dates[-1] - dates[-2])] if is_ascending else None


def _gantt(periods: Sequence[str], outcome: Outcome) -> Gantt:
    """Draw each period as wide as its time and overtime, as a plan gives no times of day."""
    dates = _dates(periods)
    edges = [float(t) for t in range(len(periods) + 1)]
    if dates:
        edges = [(date - dates[0]).total_seconds() / 86400 for date in dates]
    count = shown = 0
    while shown < len(periods) and count < _MOST_BARS:
        count += sum(2 * len(shifts[shown].steps) for shifts in outcome.shifts.values())
        shown += 1
    bars = []
    for line, shifts in outcome.shifts.items():
        for t, shift in enumerate(shifts[:shown]):
            now = edges[t]
            scale = (edges[t + 1] - now) / (max(_limit(shift), shift.load) or 1.0)
            for run, family, setup_time, run_time in shift.steps:
                begins = now + scale * setup_time
                if setup_time:
                    bars.append(Bar(line, now, begins, family, kind="setup"))
                now = begins + scale * run_time
                if run_time:
                    bars.append(Bar(line, begins, now, run.item, detail=number(run.quantity)))
    title = "Runs on each line" + (f", up to {periods[shown - 1]}" if shown < len(periods) else "")
    if dates:
        return Gantt(title, bars, unit="days", origin=dates[0])
    return Gantt(
        title, bars, unit="periods", marks=list(zip(edges[1:], periods[:shown], strict=False))
    )


def _stock(periods: Sequence[str], outcome: Outcome) -> Curves:
    demand = {item: sum(each.demand for each in own) for item, own in outcome.balances.items()}
    sold = sorted((item for item in demand if demand[item]), key=lambda item: -demand[item])
    series = {
        item: [each.stock - each.backlog for each in outcome.balances[item]]
        for item in (sold or list(demand))[:_MOST_CURVES]
    }
    which = f" of the {_MOST_CURVES} items most in demand" if len(sold) > _MOST_CURVES else ""
    return Curves(f"Stock less backlog{which}", periods, series)


def _loads(periods: Sequence[str], outcome: Outcome) -> Table:
    rows: list[_Row] = [
        {
            "line": line,
            "period": period,
            "sequence": " > ".join(step.run.item for step in shift.steps),
            "setup_time": shift.setup_time,
            "load": shift.load,
            "time": shift.terms.time,
            "overtime": shift.overtime,
        }
        for line, shifts in outcome.shifts.items()
        for period, shift in zip(periods, shifts, strict=True)
    ]
    return Table("loads", rows, title="Each line's sequence, load and overtime")


def _balances(periods: Sequence[str], outcome: Outcome) -> Table:
    rows: list[_Row] = [
        {
            "item": item,
            "period": period,
            "demand": balance.demand,
            "used": balance.used,
            "made": balance.made,
            "purchased": balance.purchased,
            "arrived": balance.arrived,
            "lost": balance.lost,
            "backlog": balance.backlog,
            "stock": balance.stock if abs(balance.stock) > TOLERANCE else 0.0,
        }
        for item, balances in outcome.balances.items()
        for period, balance in zip(periods, balances, strict=True)
    ]
    note = "Used is what goes into other items. Backlog and stock are at the period's end."
    title = "Each item's balance"
    return Table("balances", rows, title=title, note=note, across="period", replaces=("supply",))


def _work(outcome: Outcome) -> Table:
    rows: list[_Row] = [
        {
            "line": line,
            "period": step.run.period,
            "position": step.run.position,
            "item": step.run.item,
            "quantity": step.run.quantity,
            "setup_time": step.setup_time,
            "run_time": step.run_time,
        }
        for line, shifts in outcome.shifts.items()
        for shift in shifts
        for step in shift.steps
    ]
    note = "A quantity of 0 only sets the line up."
    return Table(
        "work",
        rows,
        title="List of work",
        note=note,
        per="line",
        replaces=("runs",),
        columns=("line", "period", "position", "item", "quantity", "setup_time", "run_time"),
    )
