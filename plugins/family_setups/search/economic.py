"""When to make each type, by balancing its holding cost against the cost of its set-ups."""

from collections.abc import Iterator

import numpy as np

from lotwright.plugins.family_setups.instance import Flags, Floats
from lotwright.plugins.family_setups.model.linear import LinearPlanning

_LEAST_SETUP_SHARE = 0.1
"""Of the hours, which set-ups may take even on a line that has none to spare."""
_MOST_SETUP_SHARE = 0.5
"""Of the hours of any one period."""
_MOST_DOUBLINGS = 20


def economic_runs(linear: LinearPlanning, prices: Floats) -> Iterator[Flags]:
    """Yield which types each period makes if a set-up hour costs `prices`, and if it costs more.

    The prices are doubled until the set-ups fit into the hours that making leaves.
    """
    instance, net = linear.instance, linear.needs.net
    times = np.where(np.isinf(instance.setup_time), 0.0, instance.setup_time)
    times = np.sort(times, axis=0)[len(times) // 4 + (len(times) > 1)]
    setup = np.bincount(linear.type_of, times, len(instance.types)).astype(float)
    hours = linear.possible_hours * linear.hour
    making = float((instance.by_type("unit_time") * net).sum())
    spare = max(hours.sum() - making, _LEAST_SETUP_SHARE * hours.sum())
    holding = instance.by_type("holding_cost")
    may_wait = linear.needs.most_owed >= net
    for doublings in range(_MOST_DOUBLINGS):
        makes = _part_period(net, holding, prices * setup * 2.0**doublings)
        if (makes @ setup).sum() <= 0.8 * spare:
            break
    yield _spread(makes, setup, hours, may_wait)
    makes = _part_period(net, holding, prices * setup * 2.0 ** (doublings + 2))
    yield _spread(makes, setup, hours, may_wait)


def _part_period(net: Floats, holding: Floats, setup_cost: Floats) -> Flags:
    """Let each run cover later demand until holding it would cost more than a set-up."""
    makes = np.zeros(net.shape, dtype=bool)
    rate, held = np.zeros(net.shape[1]), np.full(net.shape[1], np.inf)
    for period, wanted in enumerate(net):
        held += rate * wanted
        anew = makes[period] = (wanted > 0) & (held > setup_cost[period])
        held[anew] = rate[anew] = 0.0
        rate += holding[period]
    return makes


def _spread(makes: Flags, setup: Floats, hours: Floats, may_wait: Flags) -> Flags:
    """Put off the runs whose set-ups do not fit into their period, where the demand may wait."""
    for period, row in enumerate(makes):
        overdue = np.roll(np.flatnonzero(row & may_wait[period]), period)
        taken = setup[row & ~may_wait[period]].sum() + np.cumsum(setup[overdue])
        late = overdue[taken > _MOST_SETUP_SHARE * hours[period]]
        row[late] = False
        makes[period + 1 : period + 2, late] = True
    return makes
