"""A bound that takes no time: the best margins that fit in all the workstations' hours."""

import math

from lotwright.core import exceeds
from lotwright.plugins.order_loading.instance import Instance, Way

_LEEWAY = 1e-5


def capacity_bound(instance: Instance) -> float | None:
    """Return a fractional knapsack's value, with each order bearing its least share of a set-up.

    Return None if the required orders alone need more hours than there are.
    """
    family_units = dict.fromkeys(instance.families, 0.0)
    opens, closes = [math.inf] * len(instance.stations), [0.0] * len(instance.stations)
    for order in instance.candidates:
        for family in {way.family for way in instance.ways[order]}:
            family_units[family] += instance.quantities[order]
        for way in instance.ways[order]:
            opens[way.family.station] = min(opens[way.family.station], way.release)
            closes[way.family.station] = max(closes[way.family.station], way.latest_end)

    def batches_per_unit(way: Way) -> float:
        return 1 / min(way.family.max_batch, family_units[way.family])

    profit = instance.free_revenue
    hours = sum(max(0.0, close - open_) for open_, close in zip(opens, closes, strict=True))
    optional = []
    for order in instance.candidates:
        quantity, ways = instance.quantities[order], instance.ways[order]
        cost = min(way.unit_cost + way.family.batch_cost * batches_per_unit(way) for way in ways)
        time = min(w.family.unit_time + w.family.setup_time * batches_per_unit(w) for w in ways)
        margin = instance.orders[order].revenue - quantity * cost
        if instance.orders[order].required or (margin > 0 and time == 0):
            profit, hours = profit + margin, hours - quantity * time
        elif margin > 0:
            optional.append((margin / (quantity * time), quantity * time))
    if exceeds(-hours, _LEEWAY * sum(closes)):
        return None
    for rate, time in sorted(optional, reverse=True):
        profit += rate * max(0.0, min(time, hours))
        hours -= time
    return profit
