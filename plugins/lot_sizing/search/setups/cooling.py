"""Running the annealing of set-ups, and turning what it finds into plans."""

import time
from math import inf

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.lot_sizing.instance import Instance, Schedule
from lotwright.plugins.lot_sizing.model.whole import has_setup
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.setups.annealing import anneal_setups, cooling_of
from lotwright.plugins.lot_sizing.search.setups.programme import row_count
from lotwright.plugins.lot_sizing.search.state import BEST, orders_in

_MOST_ROWS, _MOST_LOTS = 450, 4000
"""The basis is kept as a full matrix, and each step prices every source in every period."""
_FIRST_OFFER, _SECONDS_TO_SETTLE = 2.0, 0.4
_PATIENCE = 20
"""How many times as long as SCIP last took for a plan's quantities the search goes on alone."""


def suits_annealing_setups(instance: Instance) -> bool:
    """Say whether a small linear programme gives the quantities of a bill for given set-ups.

    There it beats the annealing of lots, in which a set-up pays only if the quantities on every
    level change with it.
    """
    routes = range(len(instance.step))
    return (
        any(instance.components)
        and any(has_setup(instance, route) for route in routes)
        and not any(instance.least_lot)
        and all(most == inf for most in instance.most_lot)
        and row_count(instance) <= _MOST_ROWS
        and len(routes) * instance.horizon <= _MOST_LOTS
    )


def cool_setups(
    restrictions: Restrictions,
    start: Schedule,
    switch: KernelSwitch,
    context: Context[Plan],
    number: int,
) -> None:
    """Anneal from a valid `start` in the context's time. Each `number` gives another cooling."""
    instance = restrictions.instance
    cooling = cooling_of(instance, start, context.seed + 7919 * number)
    search, offered = cooling.state.search[0], inf
    seconds = context.seconds_left - min(_SECONDS_TO_SETTLE, 0.3 * context.seconds_left)
    began = time.monotonic()
    next_offer = began + _FIRST_OFFER
    for has_ended in switch.slices(context, anneal_setups, *cooling):
        now = time.monotonic()
        # Plans are offered on the way too, as there is no time for their quantities after Ctrl-C.
        is_better = search.best < min(offered, context.objective or inf) * (1 - 1e-7)
        if is_better and (has_ended or now >= next_offer):
            schedule, offered = instance.empty_schedule(), search.best
            schedule.orders = orders_in(cooling.state, BEST)
            restrictions.settle_quantities(schedule, context)
            next_offer = now + _PATIENCE * (time.monotonic() - now)
        if has_ended:
            return
        # A cooling that is too long for its time skips ahead.
        search.done = max(search.done, int(min(1.0, (now - began) / seconds) * search.moves))
