"""A stretch of the horizon as a problem of its own."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial
from itertools import takewhile

from attrs import evolve

from lotwright.core import Window, current_context
from lotwright.plugins.lot_sizing.evaluate import Balance, replay
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.problem import Item, LotSizing, Plan, Receipt
from lotwright.plugins.lot_sizing.search.construction import plan_requirements


def window(
    problem: LotSizing, plan: Plan | None, start: float, end: float
) -> Window[LotSizing, Plan]:
    """Keep what `plan` does before `start`, and pose the periods from there up to `end`.

    The window looks further ahead by the bill's lead time, as what it starts arrives that late.
    """
    names, first = problem.period_names, int(start)
    kept = _within(plan or Plan(runs=()), names[:first])
    if first:
        kept = adapt_start(_only(problem, 0, first), kept)
    rest = _after(problem, kept, first)
    length = int(end) - first + _longest_lead(rest)
    if length < len(rest.periods):
        rest = _cut_short(rest, length)
    return Window(rest, partial(_joined, kept, names[first : int(end)]))


def adapt_start(problem: LotSizing, plan: Plan) -> Plan:
    """Work out the backlog afresh if that mends a plan that was made for other demand."""
    if not replay(problem, plan).violations:
        return plan
    blank = evolve(plan, supply=tuple(evolve(row, backlog=None) for row in plan.supply))
    return plan if replay(problem, blank).violations else blank


def _within(plan: Plan, periods: Collection[str]) -> Plan:
    names = set(periods)
    return Plan(
        runs=tuple(row for row in plan.runs if row.period in names),
        supply=tuple(row for row in plan.supply if row.period in names),
    )


def _joined(kept: Plan, periods: Collection[str], later: Plan) -> Plan:
    later = _within(later, periods)
    return Plan(runs=kept.runs + later.runs, supply=kept.supply + later.supply)


def _only(problem: LotSizing, start: int, end: int) -> LotSizing:
    names = {None, *problem.period_names[start:end]}
    clears = problem.settings.clear_backlog and end == len(problem.periods)
    return evolve(
        problem,
        settings=evolve(problem.settings, clear_backlog=clears),
        periods=problem.periods[start:end],
        items=tuple(row for row in problem.items if row.period in names),
        lines=tuple(row for row in problem.lines if row.period in names),
        receipts=tuple(row for row in problem.receipts if row.period in names),
        demand=tuple(row for row in problem.demand if row.period in names),
    )


def _after(problem: LotSizing, kept: Plan, count: int) -> LotSizing:
    """Pose the rest of the horizon, with the stock, backlog, set-ups and orders `kept` leaves."""
    if count == 0:
        return problem
    outcome, names = replay(problem, kept), problem.period_names
    closing = {item: balances[count - 1] for item, balances in outcome.balances.items()}
    rest = _only(problem, count, len(names))
    return evolve(
        rest,
        items=tuple(evolve(r, initial_stock=_clean(closing[r.item].stock)) for r in rest.items),
        lines=tuple(
            evolve(row, initial_family=outcome.shifts[row.line][count - 1].ends_on)
            for row in rest.lines
        ),
        # What `kept` has started and what was on order are all that arrives in later periods.
        receipts=tuple(
            Receipt(item=item, period=period, quantity=balance.arrived)
            for item, balances in outcome.balances.items()
            for period, balance in zip(names[count:], balances[count:], strict=True)
            if balance.arrived
        ),
        opening_backlog=frozenset((i, b.backlog) for i, b in closing.items() if _clean(b.backlog)),
    )


def _clean(amount: float) -> float:
    return amount if amount > 1e-9 else 0.0


def _longest_lead(problem: LotSizing) -> int:
    instance, total = instance_of(problem), defaultdict[int, int](int)
    for item, parents in enumerate(instance.parents):
        total[item] = instance.lead[item] + max((total[parent] for parent, _ in parents), default=0)
    return max(total.values())


def _cut_short(rest: LotSizing, length: int) -> LotSizing:
    """Pose the first periods, priced to end much as a lot-for-lot plan of all the rest does.

    Left to itself, a window would end owing all that it may, and would build nothing for a peak.
    """
    instance, short = instance_of(rest), _only(rest, 0, length)
    guide = replay(
        rest, instance.plan_of(plan_requirements(instance, current_context().checkpoint))
    )
    cost, last = 1.0 + sum(guide.costs.values()), short.periods[-1].period
    rows = [row for row in short.items if row.period != last]
    for item, unit in zip(instance.items, instance.unit.tolist(), strict=True):
        rows.append(
            evolve(_closing_terms(guide.balances[item][length - 1 :], cost / unit), period=last)
        )
    return evolve(short, items=tuple(rows))


def _closing_terms(guide: list[Balance], dear: float) -> Item:
    """Give an item's terms in a window's last period, with which its `guide` begins."""
    terms, stock = guide[0].terms, guide[0].stock * (1 - 1e-9)
    if terms.backlog_cost is not None:
        waits = sum(1 for _ in takewhile(lambda balance: balance.backlog > 0, guide[1:]))
        dear = terms.backlog_cost * (1.5 + waits)
        terms = evolve(terms, backlog_cost=dear)
    if not _clean(stock - terms.safety_stock):
        return terms
    is_firm = terms.safety_stock > 0 and terms.safety_cost is None
    price = None if is_firm else max(dear / 2, terms.safety_cost or 0.0)
    return evolve(terms, safety_stock=stock, safety_cost=price)
