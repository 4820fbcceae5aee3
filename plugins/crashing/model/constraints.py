"""The linear constraints, a function for each family."""

import math
from itertools import pairwise

import numpy as np

from lotwright.plugins.crashing.instance import Integers
from lotwright.plugins.crashing.model.programme import Terms, merged
from lotwright.plugins.crashing.model.variables import Variables

_PERIODS_LOOKED_AHEAD = 3


def balance_stock(variables: Variables) -> Integers:
    """Balance the stock (equation 2), from the previous period's: the paper prints the next."""
    instance = variables.instance
    rows = np.zeros(instance.demand.shape, dtype=np.int64)
    for (product, period), demand in np.ndenumerate(instance.demand):
        at = product, period
        terms = [(int(variables.quantity[at]), 1.0), (int(variables.lost[at]), 1.0)]
        terms.append((int(variables.stock[at]), -1.0))
        if period:
            terms.append((int(variables.stock[product, period - 1]), 1.0))
        needed = float(demand - (0.0 if period else instance.initial_stock[product]))
        rows[at] = variables.programme.add_row(terms, lower=needed, upper=needed)
    return rows


def limit_loads(variables: Variables) -> dict[tuple[int, int], int]:
    """Limit the loads (equation 3), and give the row of each limited machine and period."""
    instance = variables.instance
    return {
        (machine, period): variables.programme.add_row(
            variables.length(instance.machine_steps[machine], period), upper=float(capacity)
        )
        for (machine, period), capacity in np.ndenumerate(instance.capacity)
        if math.isfinite(capacity)
    }


def limit_crashed_units(variables: Variables) -> dict[tuple[int, int], int]:
    """Crash at most the whole batch (equation 7), and give the row of each step and period."""
    instance = variables.instance
    return {
        (step, period): variables.programme.add_row(
            crashed_beyond(variables, step, period, 1.0), upper=0.0
        )
        for step in instance.crashable
        for period in instance.periods
    }


def crashed_beyond(variables: Variables, step: int, period: int, share: float) -> Terms:
    """Give a step's crashed units less a share of its batch."""
    quantity = variables.quantity[variables.instance.product[step], period]
    return [(int(variables.crashed[step, period]), 1.0), (int(quantity), -float(share))]


def limit_completion(variables: Variables, overrun: int | None = None) -> int | None:
    """Keep the work within the deadline, and give that row if there is one."""
    if math.isinf(variables.instance.deadline):
        return None
    terms = [(span, 1.0) for span in variables.span]
    terms += [] if overrun is None else [(overrun, -1.0)]
    return variables.programme.add_row(terms, upper=variables.instance.deadline)


def limit_spending(variables: Variables, charged: Integers) -> None:
    """Keep the columns that crashing is charged on within the budget, counted as a share of it."""
    instance = variables.instance
    if instance.crashable and 0 < instance.budget < math.inf:
        terms = [
            (column, 100 * instance.crash_cost[step] / instance.budget)
            for step in instance.crashable
            for column in charged[step]
        ]
        variables.programme.add_row(terms, upper=100.0)


def keep_requirements(variables: Variables) -> None:
    """Add the plant's own rules to a linear programme. SCIP's models get them from the core."""
    requirements, programme = variables.instance.requirements, variables.programme
    named = sorted({name for each in requirements for name, _ in each.terms})
    known = {
        (name, key): (terms, constant)
        for name in named
        for key, terms, constant in variables.decisions(name)
    }
    for each in requirements:
        terms = merged(
            (at, n * value) for key, value in each.terms.items() for at, n in known[key][0]
        )
        fixed = sum(known[key][1] * value for key, value in each.terms.items())
        size = max((abs(value) for _, value in terms), default=1.0)
        terms = [(column, value / size) for column, value in terms]
        if each.penalty is not None:
            missed = programme.add_columns("missed", np.full(2, math.inf), cost=each.penalty * size)
            terms += zip(missed.tolist(), (1.0, -1.0), strict=True)
        lower, upper = (each.at_least - fixed) / size, (each.at_most - fixed) / size
        programme.add_row(terms, lower=lower, upper=upper)


def cover_machines_and_routes(variables: Variables) -> None:
    """Add cuts by which a period lasts at least as long as any machine's or batch's work."""
    instance = variables.instance
    for steps in filter(None, (*instance.machine_steps, *instance.routes)):
        for period in instance.periods:
            terms = [*variables.length(steps, period), (variables.span[period], -1.0)]
            variables.programme.add_row(terms, upper=0.0)


def follow_routes(variables: Variables) -> Integers:
    """Keep steps in their routes' order (equation 4), and give their starts within their period."""
    instance, programme = variables.instance, variables.programme
    start = programme.add_columns("start", np.tile(instance.longest, (len(instance.operations), 1)))
    for route in filter(None, instance.routes):
        for period in instance.periods:
            events = [*start[route, period], variables.span[period]]
            for step, (begin, following) in zip(route, pairwise(events), strict=True):
                terms = [(begin, 1.0), *variables.length([step], period), (following, -1.0)]
                programme.add_row(terms, upper=0.0)
    return start


def overlap(variables: Variables, start: Integers, first: int, second: int, period: int) -> Terms:
    """Give how long after the start of the `second` step the `first` one ends."""
    ends = [(start[first, period], 1.0), *variables.length([first], period)]
    return [*ends, (start[second, period], -1.0)]


def charge_unit_times(variables: Variables) -> Integers:
    """Add columns for how far each step is crashed, with cuts that tie them to the crashed units.

    McCormick's cuts are weak, as a batch could be as large as all later demand. But a batch is at
    most the demand up to any period plus the stock after it, so a step that is crashed by a share
    has at most that share of the demand, plus the stock, as crashed units. These are the (l, S)
    inequalities of lot sizing, with the crash in the place of the set-up.
    """
    instance, programme = variables.instance, variables.programme
    crash = programme.add_columns(
        "crash",
        ((instance.saving > 0)[:, None] & (instance.most[instance.product] > 0)).astype(float),
        cost=instance.crashing_weight * instance.crash_cost[:, None],
    )
    for step in instance.crashable:
        product = instance.product[step]
        for period in instance.periods:
            crashed, share = (variables.crashed[step, period], 1.0), crash[step, period]
            least, most = instance.least[product, period], instance.most[product, period]
            if math.isfinite(most):
                programme.add_row([crashed, (share, -most)], upper=0.0)
            if least > 0:
                uncrashed = crashed_beyond(variables, step, period, 1.0)
                programme.add_row([*uncrashed, (share, -least)], upper=-least)
            for last in instance.periods[period : period + _PERIODS_LOOKED_AHEAD]:
                demand = instance.demand[product, period : last + 1].sum()
                if demand < most:
                    stock = (variables.stock[product, last], -1.0)
                    programme.add_row([crashed, (share, -demand), stock], upper=0.0)
    return crash
