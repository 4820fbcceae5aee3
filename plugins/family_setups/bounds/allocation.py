"""Which period supplies which demand, and the cuts that tie that to the runs and changeovers.

A period supplies a share of a demand only as far as its type is made then. A stretch of periods
supplies it only as far as the line visits the type's group in the first, or enters it in a later
one. Without that, the relaxation keeps a fraction of the line on each group, and never changes.
"""

import math

import numpy as np

from lotwright.plugins.family_setups.bounds.outline import Outline
from lotwright.plugins.family_setups.instance import Flags, Floats, Integers
from lotwright.plugins.family_setups.model.matrix import ABSENT, Matrix, MatrixBuilder

_LEAST_VIOLATION = 0.02
_NOISE = 1e-7


class Allocation:
    """Adds to an outline, for each net demand, the share supplied by the end of each period.

    Arrays are by demand, and by place in the band of periods around it. Only periods in the band
    need a run, so what comes from further off costs its holding or backorders alone.
    """

    def __init__(self, outline: Outline, early: Integers, late: Integers) -> None:
        """Add the shares. The band reaches `early` and `late` periods to each side, by type."""
        linear, add = outline.linear, outline.linear.builder
        net, last = linear.needs.net / linear.size, len(linear.period) - 1
        net[net < _NOISE] = 0.0
        made = np.array([bool(members) for members in linear.instance.members], dtype=bool)
        due, type_ = (each[:, None] for each in np.nonzero((net > 0) & made))
        amount, offset = net[due, type_], np.arange(-early.max() - 1, late.max() + 1)
        self._period = due + offset
        period = self._period.clip(0, last)
        near = (self._period == period) & (offset >= -early[type_] - 1) & (offset <= late[type_])
        # Before it is due a column is the share in stock, and from then on the share still owed.
        kept = np.where(offset < 0, linear.stock[period, type_], linear.owed[period, type_])
        self._share = add.columns(period, 1, where=near & (kept != ABSENT))
        self._sign = np.broadcast_to(np.where(offset < 0, 1.0, -1.0), near.shape)
        self._base = np.broadcast_to(1.0 * (offset >= 0), near.shape)
        self._inside: Flags = near & (offset >= -early[type_])
        for columns, least, side in (
            (linear.stock, linear.needs.committed / linear.size, offset < 0),
            (linear.owed, 0.0, offset >= 0),
        ):
            rows = add.rows(linear.period, least, math.inf, (columns, 1), where=columns != ABSENT)
            add.put(rows[period, type_], self._share, -amount * side)
        rows = add.rows(linear.period, net * made, math.inf, (linear.output, 1), (linear.bought, 1))
        self._put_supply(add, np.where(self._inside, rows[period, type_], ABSENT), -amount)
        buys = self._inside & (linear.bought[period, type_] != ABSENT)
        self._bought = add.columns(period, 1, where=buys)
        rows = add.rows(
            linear.period, 0, math.inf, (linear.bought, 1), where=linear.bought != ABSENT
        )
        add.put(rows[period, type_], self._bought, -amount)
        self._makes = outline.makes[period, type_]
        self._levels = [
            (
                outline.visits[period, group[type_]],
                outline.enters[period, group[type_]],
                group[type_] >= 0,
            )
            for group in _groups_around(outline)
        ]
        demand, place = np.nonzero(self._inside & (offset == 0))
        self._add_cuts(add, demand, place, place, self._makes, self._makes)

    def cuts(self, values: Floats, periods: range) -> Matrix:
        """Give the cuts within `periods` that `values` breaks. It ends in a 0 for `ABSENT`."""
        add = MatrixBuilder()
        supplied = self._base + self._sign * values[self._share]
        made = np.diff(supplied, prepend=0.0) - values[self._bought]
        inside = self._inside & (self._period >= periods.start) & (self._period < periods.stop)
        demand, place = np.nonzero(inside & (made > values[self._makes] + _LEAST_VIOLATION))
        self._add_cuts(add, demand, place, place, self._makes, self._makes)
        for visits, enters, exists in self._levels:
            usable = np.where(inside & exists, made, -np.inf)
            excess, first, last = _best_stretches(usable - values[visits], usable - values[enters])
            demand = np.flatnonzero(excess > _LEAST_VIOLATION)
            self._add_cuts(add, demand, first[demand], last[demand], visits, enters)
        return add.matrix()

    def _put_supply(self, add: MatrixBuilder, rows: Integers, weight: Floats) -> None:
        """Add to `rows` the share that each period supplies, less the constant 1 when it is due."""
        add.put(rows, self._share, weight * self._sign)
        add.put(rows[:, 1:], self._share[:, :-1], -weight * self._sign[:, :-1])

    def _add_cuts(
        self,
        add: MatrixBuilder,
        demand: Integers,
        first: Integers,
        last: Integers,
        visits: Integers,
        enters: Integers,
    ) -> None:
        """Let the places `first` to `last` supply a `demand` only if the line is there."""
        end, before = (demand, last), (demand, first - 1)
        rows = add.rows(
            self._period[end],
            self._base[end] - self._base[before],
            math.inf,
            (self._share[end], -self._sign[end]),
            (self._share[before], self._sign[before]),
            (visits[demand, first], 1),
        )[:, None]
        places = np.arange(self._period.shape[1])
        within = (places >= first[:, None]) & (places <= last[:, None])
        add.put(rows, self._bought[demand], 1.0 * within)
        add.put(rows, enters[demand], 1.0 * (within & (places > first[:, None])))


def _groups_around(outline: Outline) -> list[Integers]:
    """Give by type the least group that holds all its families; then its parent, and so on."""
    groups, levels = outline.groups, []
    group = np.full(len(outline.linear.size), -1)
    for type_, members in enumerate(outline.linear.instance.members):
        if members and (holding := groups.holds[:, members].all(axis=1)).any():
            group[type_] = holding.argmax()
    while (group >= 0).any():
        levels.append(group)
        group = np.where(group >= 0, groups.parent[group], -1)
    return levels


def _best_stretches(opening: Floats, further: Floats) -> tuple[Floats, Integers, Integers]:
    """Give for each row the greatest sum of one `opening` and the `further` values just after it.

    With it come its first and last place, which differ.
    """
    best, running = np.full((2, len(opening)), -np.inf)
    first, last, start = np.zeros((3, len(opening)), dtype=np.int64)
    for place in range(opening.shape[1]):
        running = running + further[:, place]
        better = running > best
        best[better], first[better], last[better] = running[better], start[better], place
        anew = opening[:, place] > running
        running[anew], start[anew] = opening[anew, place], place
    return best, first, last
