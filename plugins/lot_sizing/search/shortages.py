"""Deciding what is lost and what is owed, once runs and purchases are settled."""

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.plugins.lot_sizing.instance import Floats, Instance, Schedule


def give_up(instance: Instance, schedule: Schedule) -> None:
    """Lose the latest sales that leave no more owed than may be."""
    if not instance.most_lost.any():
        return
    missing = instance.least_stock - instance.net_stock(schedule)
    for item in np.flatnonzero(instance.most_lost.any(axis=1)).tolist():
        short, lost = missing[item], schedule.lost[item]
        for t in np.flatnonzero(short > instance.most_owed[item]).tolist():
            for earlier in range(t, -1, -1):
                if (excess := short[t] - instance.most_owed[item, t]) <= 0:
                    break
                amount = min(excess, instance.most_lost[item, earlier] - lost[earlier])
                lost[earlier] += amount
                short[earlier:] -= amount


def owe_the_rest(instance: Instance, schedule: Schedule, kept: Floats, most: Floats) -> None:
    """Owe the least, up to `most`, that leaves `kept` in stock and borrows no component."""
    owed = np.clip(kept - instance.net_stock(schedule), 0.0, most)
    waiting = instance.due - schedule.lost
    for t in range(instance.horizon - 1, 0, -1):
        owed[:, t - 1] = np.maximum(owed[:, t - 1], owed[:, t] - waiting[:, t])
    # What rounding leaves would be listed as a shortage.
    owed[owed < np.maximum(0.1 * TOLERANCE, 1e-10 * instance.unit[:, None])] = 0.0
    schedule.backlog = np.minimum(owed, instance.most_owed)
