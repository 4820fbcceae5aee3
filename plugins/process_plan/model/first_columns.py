"""The lots with which the master begins: those that are best, or nearly, at estimated prices."""

from collections import defaultdict
from typing import TypeAlias

import numpy as np

from lotwright.plugins.process_plan.model.arrays import Integers
from lotwright.plugins.process_plan.model.lots import Lot
from lotwright.plugins.process_plan.model.pricing import Quote

_Detours: TypeAlias = dict[tuple[int, int], list[tuple[float, int, int]]]
"""By design and period: the extra cost, place in the route and operation of each."""


def likely_lots(quote: Quote, temperature: float) -> list[Lot]:
    """Give a lot for each demand, from which the simplex method starts.

    Where periods cost much the same, the best lots would all crowd into one. So a tabled product's
    period is drawn as in `SoftDual`.
    """
    instance, timing = quote.instance, quote.instance.timing
    made = quote.best_made.copy()
    noise = np.random.default_rng(0).gumbel(scale=temperature, size=timing.tables.shape)
    drawn = timing.tables + quote.product[timing.tabled, None, :] - noise
    made[timing.tabled] = drawn.argmin(axis=2)
    lost = (quote.lost < quote.supply).tolist()
    return [
        Lot(product, due)
        if lost[product][due]
        else quote.best_lot_in(product, due, made.item(product, due))
        for product, due in np.argwhere(instance.wanted).tolist()
    ]


def lots_in_every_period(quote: Quote) -> list[Lot]:
    """Give the best lot for each link of a rated product, so that carries alone can move work."""
    instance = quote.instance
    links = instance.network.links
    rated = links.rows(~instance.timing.tabled[links.product])
    return [quote.best_lot_in(product, due, made) for product, made, due, _ in rated]


def near_lots(quote: Quote, margin: float, most: int) -> list[Lot]:
    """Give up to `most` lots with an excess of at most `margin`, the nearest first.

    Each has its design's best route, or departs from it in one feature.
    """
    instance = quote.instance
    links, link_excess = instance.network.links, quote.link_excess(instance)
    near = _some(np.flatnonzero(link_excess <= margin), most)
    dues: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    for (product, made, due, _), excess in zip(
        links.rows(near), link_excess[near].tolist(), strict=True
    ):
        dues[product, made].append((due, excess))
    detours, found = _detours(quote, margin, most), []
    for made, design in _some(np.argwhere(quote.design_excess <= margin), most).tolist():
        product, route = int(instance.by_product.owner[design]), quote.route(design, made)
        dearer = quote.dearer_design.item(made, design)
        routes = [(dearer, route)] + [
            (dearer + extra, (*route[:at], operation, *route[at + 1 :]))
            for extra, at, operation in detours.get((design, made), ())
            if operation != route[at]
        ]
        found += [
            (excess + extra, Lot(product, due, made, design, each))
            for due, excess in dues.get((product, made), ())
            for extra, each in routes
            if excess + extra <= margin
        ]
    found.sort(key=lambda pair: pair[0])
    return [lot for _, lot in found[:most]]


def _detours(quote: Quote, margin: float, most: int) -> _Detours:
    instance = quote.instance
    made, operation = np.nonzero(quote.operation_excess <= margin)
    feature = instance.by_feature.owner[operation]
    slot = made * quote.feature.shape[1] + feature
    contested = _some(np.flatnonzero(np.bincount(slot)[slot] > 1), most)
    made, operation, feature = made[contested], operation[contested], feature[contested]
    design = instance.by_design.owner[feature]
    extra = quote.operation[made, operation] - quote.feature[made, feature]
    place: Integers = feature - instance.by_design.edges[design]
    detours: _Detours = {}
    keys = zip(design.tolist(), made.tolist(), strict=True)
    each = zip(extra.tolist(), place.tolist(), operation.tolist(), strict=True)
    for key, detour in zip(keys, each, strict=True):
        detours.setdefault(key, []).append(detour)
    return detours


def _some(candidates: Integers, most: int) -> Integers:
    """Give all candidates, or a sample where costs tie and nearly every one is near the best."""
    if len(candidates) <= 2 * most:
        return candidates
    return np.random.default_rng(0).choice(candidates, 2 * most, replace=False)
