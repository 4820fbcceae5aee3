"""Each line's changeovers as matrices."""

from math import inf

import numpy as np
from attrs import frozen

from lotwright.plugins.lot_sizing.problem import Changeover


@frozen(eq=False)
class LineSetups:
    """The families of one line, numbered from 0, and the changeovers between them.

    `time[a][b]` and `cost[a][b]` are those of going from state `a` to family `b`, and infinite if
    that is forbidden. A state is a family, or `len(routes)` for one that the line cannot return
    to: no set-up, or an initial family without a route.
    """

    routes: list[list[int]]
    """The routes of each family."""
    start: int
    """The state before the first period. Without carry_setups, every period starts in it."""
    time: list[list[float]]
    cost: list[list[float]]
    least_time: list[float]
    """The shortest changeover to each family that can occur."""
    least_cost: list[float]
    any_order: bool
    """Whether a changeover depends only on the family that it goes to."""
    is_free: list[bool]
    """For each family, whether running it adds no changeover time or cost, wherever it comes."""


def line_setups(
    line: str,
    families: dict[str, list[int]],
    initial: str | None,
    rows: dict[tuple[str | None, str], list[Changeover]],
    carry: bool,
) -> LineSetups:
    """Give the set-ups of `line`, from its families' routes and the `rows` by line and `to`."""
    count = len(families)
    states: dict[str | None, int] = {name: at for at, name in enumerate(families)}
    start = states.setdefault(initial, count)
    time, cost = np.zeros((2, count + 1, count))
    for to, name in enumerate(families):
        # Later rows overwrite earlier ones, so the row that takes precedence comes last.
        given = [*rows.get((None, name), ()), *rows.get((line, name), ())]
        for row in sorted(given, key=lambda row: row.from_ is not None):
            if row.from_ is None or row.from_ in states:
                before = slice(None) if row.from_ is None else states[row.from_]
                time[before, to] = inf if row.forbidden else row.time
                cost[before, to] = inf if row.forbidden else row.cost
    occurs = ~np.eye(count + 1, count, dtype=np.bool_)
    occurs[count] = start == count
    least_time, least_cost = (np.where(occurs, each, inf).min(axis=0) for each in (time, cost))
    any_order = bool((((time == least_time) & (cost == least_cost)) | ~occurs).all())
    is_free = ((time + cost == 0) | ~occurs).all(axis=0)
    is_free &= is_free.all() or (any_order and not carry)
    np.fill_diagonal(time, 0.0)
    np.fill_diagonal(cost, 0.0)
    return LineSetups(
        list(families.values()),
        start,
        time.tolist(),
        cost.tolist(),
        least_time.tolist(),
        least_cost.tolist(),
        any_order,
        is_free.tolist(),
    )
