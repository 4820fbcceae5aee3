"""A stretch of periods as a problem of its own, which starts from what was kept."""

import math
from collections.abc import Sequence

from attrs import evolve

from lotwright.core import TOLERANCE, RowIndex, Window, current_context
from lotwright.plugins.crashing.bounds.relaxation import Outline, outline_of
from lotwright.plugins.crashing.evaluate import balances_of, completion_time, tasks_of
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.problem import Crashing, Demand, Period, Plan


def window(
    problem: Crashing, plan: Plan | None, start: float, end: float
) -> Window[Crashing, Plan]:
    """Keep what `plan` does before `start`, and pose the periods from there up to `end`."""
    past = problem.period_names[: int(start)]
    kept = _kept(problem, plan or Plan(production=(), schedule=()), set(past))
    tasks = tasks_of(problem, kept)
    clock = completion_time(problem, tasks)
    rest = _after(problem, kept, past, clock, sum(task.crashing_cost for task in tasks))
    count = int(end) - int(start)
    posed = rest if count >= len(rest.periods) else _with_room_for_later(rest, count)
    wanted = problem.wanted

    def join(part: Plan) -> Plan:
        # Stock that was asked for as demand may have been given up, but it is no lost sale.
        made = (
            evolve(row, lost=min(row.lost, wanted[row.product, row.period]))
            for row in part.production
        )
        steps = (evolve(row, start=row.start + clock) for row in part.schedule)
        return Plan(production=(*kept.production, *made), schedule=(*kept.schedule, *steps))

    return Window(posed, join)


def _kept(problem: Crashing, plan: Plan, past: set[str]) -> Plan:
    known = {(row.product, row.step) for row in problem.operations}
    return Plan(
        production=tuple(row for row in plan.production if row.period in past),
        schedule=tuple(
            row for row in plan.schedule if row.period in past and (row.product, row.step) in known
        ),
    )


def _after(
    problem: Crashing, kept: Plan, past: Sequence[str], clock: float, spent: float
) -> Crashing:
    """Give all the periods that are left, with the stock, time and budget that are left."""
    stock = problem.initial_stock
    for balance in balances_of(problem, kept):
        if balance.period in past[-1:]:
            stock[balance.product.product] = balance.stock
    deadline, budget = problem.settings.deadline, problem.settings.crash_budget
    carried = evolve(
        problem,
        settings=evolve(
            problem.settings,
            deadline=None if deadline is None else max(0.0, deadline - clock),
            crash_budget=None if budget is None else _left_of(budget, spent),
        ),
        products=tuple(evolve(row, initial_stock=stock[row.product]) for row in problem.products),
    )
    return _only(carried, problem.period_names[len(past) :])


def _left_of(budget: float, spent: float) -> float:
    return budget - spent if budget - spent > TOLERANCE * max(1.0, budget) else 0.0


def _only(problem: Crashing, periods: Sequence[str]) -> Crashing:
    inside = {None, *periods}
    return evolve(
        problem,
        periods=tuple(Period(period=name) for name in periods),
        products=tuple(row for row in problem.products if row.period in inside),
        capacity=tuple(row for row in problem.capacity if row.period in inside),
        demand=tuple(row for row in problem.demand if row.period in inside),
    )


def _with_room_for_later(rest: Crashing, count: int) -> Crashing:
    """Give the first periods, with the time and budget that the relaxation of all gives them."""
    posed, instance = _only(rest, rest.period_names[:count]), instance_of(rest)
    outline = (
        outline_of(instance, current_context().apart(rest)) if _needs_foresight(rest) else None
    )
    if outline is None:
        return posed
    deadline, budget = rest.settings.deadline, rest.settings.crash_budget
    share = float(outline.span[:count].sum() / outline.span.sum()) if outline.span.any() else 1.0
    if deadline is not None:
        deadline *= share
    if budget is not None:
        spending = outline.draft.spending(instance)
        claims = spending[:count].sum() + share * max(0.0, budget - spending.sum())
        budget *= float(claims / (max(budget, spending.sum()) or 1.0))
    return evolve(
        posed,
        settings=evolve(rest.settings, deadline=deadline, crash_budget=budget),
        demand=_with_reserves(posed, instance, outline),
    )


def _needs_foresight(problem: Crashing) -> bool:
    limits = problem.settings.deadline, problem.settings.crash_budget
    must_be_met = any(row.lost_sale_cost is None for row in problem.products)
    return limits != (None, None) or (must_be_met and bool(problem.capacity))


def _with_reserves(posed: Crashing, instance: Instance, outline: Outline) -> tuple[Demand, ...]:
    """Give the window's demand, with a last reserve for later demand that must be met."""
    wanted, count, last = posed.wanted, len(posed.periods), posed.period_names[-1]
    products, later = RowIndex(instance.problem.products), instance.problem.period_names[count:]
    stock = outline.draft.stock(instance)[:, count]
    for index, name in enumerate(posed.product_names):
        required = sum(
            instance.demand[index, period]
            for period, label in enumerate(later, count)
            if products[name, label].lost_sale_cost is None
        )
        reserve = float(min(stock[index], required) * instance.quantity_unit[index])
        if reserve > TOLERANCE:
            whole = posed.settings.whole_units
            wanted[name, last] += math.ceil(reserve - TOLERANCE) if whole else reserve
    return tuple(
        Demand(product=product, period=period, quantity=quantity)
        for (product, period), quantity in wanted.items()
    )
