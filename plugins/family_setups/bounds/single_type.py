"""The cheapest supply of each type alone, where hours have a price but no limit."""

import numpy as np
from attrs import frozen

from lotwright.plugins.family_setups.instance import Flags, Floats

_MADE, _BOUGHT = 0, 1


@frozen(kw_only=True, eq=False)
class SupplyPrices:
    """By period and type. An infinite price rules its option out."""

    setup: Floats
    made: Floats
    bought: Floats
    stock: Floats
    owed: Floats


def cheapest_supply(net: Floats, prices: SupplyPrices) -> tuple[Floats, Floats]:
    """Give the units made and bought, by period and type, that meet the `net` demand at least cost.

    Some best plan serves each stretch of periods from one source within it. A last source, after
    the horizon, stands for what is left owing. A type that cannot be supplied gets nothing.
    """
    periods, types = net.shape
    zero = np.zeros((1, types))
    holding, waiting = _sums(prices.stock), _sums(np.nan_to_num(prices.owed, posinf=0))
    due, held, waited = _sums(net), _sums(net * holding[:-1]), _sums(net * waiting[:-1])
    barred = _sums(np.isinf(prices.owed) * 1.0)
    unit = np.stack([np.vstack([each, zero]) for each in (prices.made, prices.bought)])
    fixed = np.where(np.isinf(unit), np.inf, 0.0)
    fixed[_MADE, :-1] += prices.setup
    unit = np.nan_to_num(unit, posinf=0)
    # The least cost before each period, and up to each source with the backorders that it clears.
    before, opened = np.zeros((periods + 1, types)), np.zeros(unit.shape)
    source, start = np.zeros(before.shape, dtype=int), np.zeros(unit.shape, dtype=int)
    for now in range(periods + 1):
        past = slice(now + 1)
        late = due[now] - due[past]
        cost = before[past] + late * waiting[now] - (waited[now] - waited[past])
        cost = np.where(barred[past] < barred[now], np.inf, cost) + late * unit[:, None, now]
        start[:, now], opened[:, now] = cost.argmin(axis=1), cost.min(axis=1) + fixed[:, now]
        if now < periods:
            early = due[now + 1] - due[past]
            cost = opened[:, past] + early * (unit[:, past] - holding[past]) - held[past]
            cost = (cost + held[now + 1]).transpose(1, 0, 2).reshape(-1, types)
            source[now + 1], before[now + 1] = cost.argmin(axis=0), cost.min(axis=0)
            idle: Flags = (net[now] == 0) & (before[now] <= before[now + 1])
            source[now + 1, idle], before[now + 1, idle] = -1, before[now, idle]
    amounts = np.zeros((2, periods, types))
    for type_ in np.flatnonzero(np.isfinite(opened[_BOUGHT, -1])):
        end = start[_BOUGHT, -1, type_]
        while end > 0:
            if source[end, type_] < 0:
                end -= 1
            else:
                period, kind = divmod(source[end, type_], 2)
                first = start[kind, period, type_]
                amounts[kind, period, type_], end = due[end, type_] - due[first, type_], first
    return amounts[_MADE], amounts[_BOUGHT]


def _sums(values: Floats) -> Floats:
    """Give the sum over the periods before each period, and over all."""
    return np.vstack([np.zeros((1, values.shape[1])), np.cumsum(values, axis=0)])
