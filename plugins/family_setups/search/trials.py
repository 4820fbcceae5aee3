"""The compiled loop of the annealing: propose a change, price it, and keep it or take it back."""

import math
from typing import NamedTuple

from lotwright.core import kernel, uniform
from lotwright.plugins.family_setups.instance import Floats, Integers
from lotwright.plugins.family_setups.search.moves import Orders, carried_into, propose
from lotwright.plugins.family_setups.search.tableau import (
    Tableau,
    accept,
    least_rise,
    move_bounds,
    reject,
    reoptimise,
    solve,
)

_MOST_WORK = 50_000_000
"""Where the table fills up, a call ends early, so that the caller can keep its deadline."""


class Links(NamedTuple):
    """How the sequences bear on the tableau. A variable of -1 is one that may not change."""

    order: Integers
    counts: Integers
    """With `order`, the sequences as last accepted."""
    hours: Floats
    """Of each changeover."""
    fine: Floats
    """What each changeover costs because it is forbidden."""
    setup_price: Floats
    hours_row: Integers
    """By period and type, the variable of the row that takes the set-up hours."""
    lot: Integers
    """By period and family, the variable of its quantity, which a type's families may share."""
    lot_limit: Floats
    lot_families: Integers
    """How many families must run for that quantity to be made."""
    rule_starts: Integers
    rule_rows: Integers
    rule_weights: Floats
    """For each period and family in turn, the rows of a plant's own rules that count its run."""
    more_hours: Floats
    more_runs: Integers
    changed: Integers
    """The variables whose bounds the trial moves. The last place holds how many they are."""
    moved_by: Floats


@kernel
def _note(links: Links, variable: int, lower_by: float, upper_by: float) -> None:
    index = 0
    while index < links.changed[-1] and links.changed[index] != variable:
        index += 1
    if index == links.changed[-1]:
        links.changed[-1] += 1
        links.changed[index], links.moved_by[index, 0], links.moved_by[index, 1] = variable, 0, 0
    links.moved_by[index, 0] += lower_by
    links.moved_by[index, 1] += upper_by


@kernel
def _opens(links: Links, order: Integers, count: Integers, period: int, family: int) -> bool:
    """Say whether all the families run that this one's quantity needs."""
    running = 0
    for place in range(count[period]):
        running += links.lot[period, order[period, place]] == links.lot[period, family]
    return bool(running == links.lot_families[period, family])


@kernel
def _note_period(orders: Orders, links: Links, period: int) -> float:
    """Note the bounds that the trial moves in a period, and give the change in set-up costs."""
    cost = 0.0
    versions = ((links.order, links.counts, -1), (orders.order, orders.counts, 1))
    for order, count, sign in versions:
        before = carried_into(order, count, orders.initial, period)
        for place in range(count[period]):
            family = order[period, place]
            links.more_hours[orders.type_of[family]] += sign * links.hours[before, family]
            links.more_runs[family] += sign
            cost += sign * links.fine[before, family]
            before = family
    for order, count, _ in versions:
        for place in range(count[period]):
            family = order[period, place]
            type_ = orders.type_of[family]
            hours, runs = links.more_hours[type_], links.more_runs[family]
            links.more_hours[type_], links.more_runs[family] = 0.0, 0
            if abs(hours) > 1e-13:
                cost += hours * links.setup_price[period, type_]
                _note(links, links.hours_row[period, type_], -hours, -hours)
            if runs:
                _note_run(orders, links, period, family, runs)
    return cost


@kernel
def _note_run(orders: Orders, links: Links, period: int, family: int, runs: int) -> None:
    """Note that a family now runs (`runs` is 1), or no longer does (-1)."""
    cell = period * len(orders.type_of) + family
    for index in range(links.rule_starts[cell], links.rule_starts[cell + 1]):
        change = -runs * links.rule_weights[index]
        _note(links, links.rule_rows[index], change, change)
    lot = links.lot[period, family]
    for index in range(links.changed[-1]):
        if links.changed[index] == lot:
            return
    opened = int(_opens(links, orders.order, orders.counts, period, family))
    opened -= int(_opens(links, links.order, links.counts, period, family))
    if opened or lot < 0:
        _note(links, lot, 0.0, opened * links.lot_limit[period, family])


@kernel
def _is_accepted(lp: Tableau, links: Links, allowed: float) -> bool:
    """Say whether the noted changes raise the programme's cost by no more than `allowed`."""
    rise = 0.0
    for index in range(links.changed[-1]):
        variable = links.changed[index]
        if variable < 0:
            return False
        rise += least_rise(lp, variable, links.moved_by[index, 0], links.moved_by[index, 1])
    if rise > allowed or links.changed[-1] == 0:
        return rise <= allowed
    for index in range(links.changed[-1]):
        move_bounds(lp, links.changed[index], links.moved_by[index, 0], links.moved_by[index, 1])
    if reoptimise(lp, lp.objective[1] + allowed):
        accept(lp)
        return True
    reject(lp)
    return False


@kernel
def anneal(lp: Tableau, orders: Orders, links: Links, temperature: float, trials: int) -> bool:
    """Solve the programme and try so many changes. False if the programme cannot be solved."""
    if not solve(lp):
        return False
    for _ in range(trials):
        if lp.work[0] > _MOST_WORK:
            break
        first, last = propose(orders)
        # The next period that runs anything has its first changeover from these.
        following = min(last + 1, len(orders.counts) - 1)
        while following < len(orders.counts) - 1 and orders.counts[following] == 0:
            following += 1
        links.changed[-1] = 0
        allowed = 1e-9 - temperature * math.log(uniform(orders.generator[0]))
        for period in range(first, following + 1):
            allowed -= _note_period(orders, links, period)
        source, target = (links.order, links.counts), (orders.order, orders.counts)
        if _is_accepted(lp, links, allowed):
            source, target = target, source
        for period in range(first, last + 1):
            target[1][period] = source[1][period]
            for place in range(source[1][period]):
                target[0][period, place] = source[0][period, place]
    return True
