"""Shortening sequences that are too long for dynamic programming, by iterated local search."""

import random
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences

_Path: TypeAlias = NDArray[np.intp]
"""Rows of a cost matrix. The first and the last stay where they are."""

_KICKS_PER_RUN = 5
_MOST_KICKS = 400
_LEAST_GAIN = 1e-9


def reordered(
    instance: Instance, sequences: Sequences, prices: Floats, seed: int, stopped: Callable[[], bool]
) -> Sequences | None:
    """Give the same runs in an order that costs no more, or None if that is forbidden."""
    draw, orders = random.Random(seed), [list(order) for order in sequences]
    busy = [period for period, order in enumerate(orders) if order]
    runs = sum(map(len, orders))
    before = instance.initial_family
    for period, following in zip(busy, [*busy[1:], None], strict=False):
        order = orders[period]
        after = None if following is None else orders[following][0]
        closing_price = 0.0 if after is None else float(prices[following, after])
        costs = _costs(instance, before, order, after, [*prices[period, order], closing_price])
        kicks = round(len(order) * min(_KICKS_PER_RUN, _MOST_KICKS / runs))
        orders[period] = [order[row - 1] for row in _search(costs, kicks, draw, stopped)[1:-1]]
        before = orders[period][-1]
    return orders if np.isfinite(instance.total_setup_hours(orders)) else None


def _costs(
    instance: Instance,
    before: int | None,
    order: Sequence[int],
    after: int | None,
    prices: Sequence[float],
) -> Floats:
    """Give the costs among a period's runs and its neighbours.

    A forbidden changeover costs 1, and any allowed path costs less.
    """
    # The extra row and column stand for no neighbour.
    stops = [-1 if family is None else family for family in (before, *order, after)]
    times = np.pad(instance.setup_time, (0, 1))[np.ix_(stops, stops)]
    costs = np.nan_to_num(times, posinf=0) * np.array([0.0, *prices])
    return np.where(np.isinf(times), 1.0, costs / (len(stops) * costs.max() or 1.0))


def _search(costs: Floats, kicks: int, draw: random.Random, stopped: Callable[[], bool]) -> _Path:
    def length(path: _Path) -> float:
        return float(costs[path[:-1], path[1:]].sum())

    best = _descend(costs, np.arange(len(costs)), stopped)
    for _ in range(kicks if len(costs) > 4 else 0):
        if stopped():
            break
        # Three stretches in reverse order, which no single swap undoes.
        head, one, two, three, tail = np.split(best, sorted(draw.sample(range(1, len(best)), 4)))
        kicked = _descend(costs, np.concatenate([head, three, two, one, tail]), stopped)
        best = min(kicked, best, key=length)
    return best


def _descend(costs: Floats, path: _Path, stopped: Callable[[], bool]) -> _Path:
    while not stopped():
        along = costs[path][:, path]
        moved = _best_reversal(along)
        if moved is None and (moved := _best_swap(along)) is None:
            break
        path = path[moved]
    return path


def _best_reversal(along: Floats) -> _Path | None:
    """Give the places after turning one stretch round, if that saves anything."""
    forward = along.diagonal(1)
    turning = np.cumsum(along.diagonal(-1) - forward)
    opened, closed = forward + turning, along.diagonal(-1) - turning
    change = np.triu(along[:-1, :-1] + along[1:, 1:] - opened[:, None] - closed, 2)
    first, last = divmod(int(change.argmin()), len(change))
    if change[first, last] > -_LEAST_GAIN:
        return None
    places = np.arange(len(along))
    return np.concatenate([places[: first + 1], places[last:first:-1], places[last + 1 :]])


def _best_swap(along: Floats) -> _Path | None:
    """Give the places after swapping two neighbouring stretches, if that saves anything."""
    # What it adds to lead one link to where another now goes. A saving needs one below zero.
    added = along[:-1, 1:] - along.diagonal(1)[:, None]
    first, second = np.nonzero(added < -_LEAST_GAIN)
    if not len(first):
        return None
    count = len(added)
    onward = (np.arange(count) - first[:, None]) % count > ((second - first) % count)[:, None]
    change = (added[first, second][:, None] + added[second] + added.T[first]) * onward
    pair, third = divmod(int(change.argmin()), count)
    if change[pair, third] > -_LEAST_GAIN:
        return None
    cuts = sorted((first[pair] + 1, second[pair] + 1, third + 1))
    head, one, two, tail = np.split(np.arange(len(along)), cuts)
    return np.concatenate([head, two, one, tail])
