"""Sequences with their best quantities, improved in one window of periods and types at a time.

What lies outside a window stays as it is, so that a trial takes as long on any size of plant.
"""

from collections.abc import Callable

import numpy as np
from attrs import evolve, frozen

from lotwright.plugins.family_setups.instance import Flags, Floats, Integers, Sequences
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.model.matrix import ABSENT, Matrix, renumbered
from lotwright.plugins.family_setups.search.moves import Orders
from lotwright.plugins.family_setups.search.tableau import Tableau, column_values, tableau_of
from lotwright.plugins.family_setups.search.trials import Links

# Costs that are slightly unequal keep the simplex method from stalling on ties.
_PERTURBATION = 1e-8
_FAR_REACHING, _REACH = 2, 30
"""How many types stay free beyond a window, and for how many periods to each side."""


@frozen(kw_only=True, eq=False)
class Solution:
    """Sequences, with the values of the programme's columns that go with them."""

    sequences: Sequences
    values: Floats
    cost: float
    """In the programme's money, with the penalties."""
    penalties: float
    """What is charged for breaking rules. A valid plan has none."""
    changeovers: Floats
    """The length of each."""


class Windows:
    """A solution of the elastic programme `matrix`, which `linear` has built."""

    def __init__(self, linear: LinearPlanning, matrix: Matrix, seed: int) -> None:
        instance = linear.instance
        self._linear, self._matrix = linear, matrix
        self._random = np.random.default_rng(seed)
        self._order: Integers = np.zeros(linear.runs.shape, dtype=np.int64)
        self._count: Integers = np.zeros(len(instance.periods), dtype=np.int64)
        self._values: Floats = np.zeros(len(matrix.cost))
        times = np.pad(instance.setup_time / linear.hour, (0, 1))
        self._hours = np.nan_to_num(times, posinf=0)
        self._fine = np.where(np.isinf(times), linear.penalty * (1 + self._hours.max()), 0.0)
        initial = instance.initial_family
        self._initial = len(instance.families) if initial is None else initial
        self._is_set = self._flags(linear.runs, linear.setup)
        self._varies = ((matrix.lower < matrix.upper) | self._flags(linear.lot)) & ~self._is_set
        self._is_handed_on = self._flags(linear.stock, linear.owed, linear.workforce)
        self._lot_families = np.bincount(linear.lot.ravel())[linear.lot]
        shared = (self._lot_families > 1) | (instance.by_family("max_share") < 1)
        self._together = np.asarray(shared.any(axis=0))
        self._rules = np.flatnonzero(self._flags(linear.runs)[matrix.columns])
        firsts = np.searchsorted(matrix.columns[self._rules], linear.runs.ravel())
        self._rule_starts = np.append(firsts, len(self._rules))
        self._fines = 0.0
        self._changeovers = np.zeros(0)

    @property
    def cost(self) -> float:
        """In the programme's money, with the penalties for breaking rules."""
        return float(self._matrix.cost @ self._values) + self._fines

    def solution(self) -> Solution:
        """Give a copy of the solution as it stands."""
        rows = zip(self._order.tolist(), self._count.tolist(), strict=True)
        short = self._linear.shortfalls[self._values[self._linear.shortfalls] > 1e-8]
        return Solution(
            sequences=[order[:count] for order, count in rows],
            values=self._values.copy(),
            cost=self.cost,
            penalties=float(self._matrix.cost[short] @ self._values[short]) + self._fines,
            changeovers=self._changeovers,
        )

    def restart(self, sequences: Sequences, values: Floats) -> None:
        """Go on from these sequences, and from a solution of the programme that suits them."""
        for period, order in enumerate(sequences):
            self._order[period, : len(order)], self._count[period] = order, len(order)
        self._values = values.clip(self._matrix.lower, self._matrix.upper)
        self._set_sequence_columns()

    def raise_penalties(self, factor: float) -> None:
        """Make it dearer to break rules."""
        cost = self._matrix.cost.copy()
        cost[self._linear.shortfalls] *= factor
        self._matrix, self._fine = evolve(self._matrix, cost=cost), self._fine * factor

    def improve(
        self, periods: range, types: Flags, anneal: Callable[[Tableau, Orders, Links], bool]
    ) -> None:
        """Let `anneal` change the runs and quantities of these periods and types."""
        rows, columns = self._window(periods, types)
        lp = tableau_of(self._restricted(rows, columns))
        orders, links = self._orders(periods, types), self._links(rows, columns)
        if anneal(lp, orders, links):
            self._values[columns] = column_values(lp).clip(0)
            self._set_sequence_columns()

    def _flags(self, *columns: Integers) -> Flags:
        flags = np.zeros(len(self._values) + 1, dtype=bool)
        for each in columns:
            flags[each] = True
        return flags[:-1]

    def _set_sequence_columns(self) -> None:
        linear = self._linear
        period, place = np.nonzero(np.arange(self._order.shape[1]) < self._count[:, None])
        family = self._order[period, place]
        before = np.append(self._initial, family)[:-1]
        self._values[self._is_set] = 0.0
        self._values[linear.runs[period, family]] = 1.0
        setup = linear.setup[period, linear.type_of[family]]
        np.add.at(self._values, setup, self._hours[before, family])
        self._fines = float(self._fine[before, family].sum())
        self._changeovers = self._hours[before, family][before != family]

    def _window(self, periods: range, types: Flags) -> tuple[Flags, Flags]:
        """Give the rows and columns that take part.

        A few types keep their quantities free well beyond the window. They pass on the hours
        that it saves or needs, without which a full line would gain nothing from shorter set-ups.
        """
        matrix, linear = self._matrix, self._linear
        reach = range(max(periods.start - _REACH, 0), min(periods.stop + _REACH, len(self._count)))
        inside = self._within(periods, types)
        beyond = self._within(reach, self._far_reaching(periods))
        beyond[linear.lot[self._values[linear.runs] == 0]] = False
        columns = (inside | beyond) & self._varies
        rows = np.zeros(len(matrix.row_lower), dtype=bool)
        rows[matrix.rows[(columns | inside & self._is_set)[matrix.columns]]] = True
        columns[matrix.columns[rows[matrix.rows] & (matrix.period == ABSENT)[matrix.columns]]] = (
            True
        )
        return rows, columns

    def _within(self, periods: range, types: Flags) -> Flags:
        """Mark the columns of these periods and types, but none that later periods start from."""
        matrix = self._matrix
        inside = (matrix.period >= periods.start) & (matrix.period < periods.stop)
        if periods.stop < len(self._count):
            inside &= ~(self._is_handed_on & (matrix.period == periods.stop - 1))
        inside &= np.append(types, True)[matrix.type]
        return inside

    def _far_reaching(self, periods: range) -> Flags:
        """Draw types by the hours of stock or backorders that they hold at the window's ends."""
        linear, values = self._linear, np.append(self._values, 0.0)
        ends = [end - 1 for end in (periods.start, periods.stop) if 0 < end < len(self._count)]
        hours = (values[linear.stock[ends]] + values[linear.owed[ends]]) * linear.unit_time[ends]
        weight = (hours.sum(axis=0) + 1e-9) / self._random.exponential(size=len(linear.size))
        chosen = np.zeros(len(weight), dtype=bool)
        chosen[np.argsort(-weight)[:_FAR_REACHING]] = True
        return chosen

    def _restricted(self, rows: Flags, columns: Flags) -> Matrix:
        matrix, linear, values = self._matrix, self._linear, self._values
        upper = matrix.upper.copy()
        upper[linear.lot[values[linear.runs] == 0]] = 0.0
        part = evolve(matrix, upper=upper).part(rows, columns)
        activity = np.bincount(matrix.rows, matrix.values * values[matrix.columns], len(rows))[rows]
        own = np.bincount(part.rows, part.values * values[columns][part.columns], len(activity))
        # Rounding errors are left as they are, since the window may be unable to mend them.
        fixed = activity.clip(part.row_lower, part.row_upper) - own
        noise = _PERTURBATION * (1 + part.cost) * self._random.random(len(part.cost))
        lower, upper = part.row_lower - fixed, part.row_upper - fixed
        return evolve(part, cost=part.cost + noise, row_lower=lower, row_upper=upper)

    def _orders(self, periods: range, types: Flags) -> Orders:
        linear = self._linear
        may_skip = not linear.instance.problem.settings.all_families_each_period
        return Orders(
            order=self._order.copy(),
            counts=self._count.copy(),
            length=self._hours + (self._fine > 0) * (1 + 4 * self._hours.max()),
            short=float(self._hours.mean()),
            initial=self._initial,
            type_of=linear.type_of,
            together=self._together,
            free=np.flatnonzero(types[linear.type_of] & may_skip),
            first=periods.start,
            stop=periods.stop,
            batch=np.zeros(len(linear.type_of), dtype=np.int64),
            generator=self._random.integers(2**31, size=1).view(
                [("random", np.int64)], np.recarray
            ),
        )

    def _links(self, rows: Flags, columns: Flags) -> Links:
        linear, matrix, row_variable = self._linear, self._matrix, renumbered(rows)
        lot = renumbered(columns)[linear.lot]
        most_changed = int(rows.sum() + columns.sum()) + 2
        return Links(
            order=self._order,
            counts=self._count,
            hours=self._hours,
            fine=self._fine,
            setup_price=matrix.cost[linear.setup],
            hours_row=row_variable[linear.hours_row],
            lot=np.where(lot == ABSENT, ABSENT, lot + rows.sum()),
            lot_limit=matrix.upper[linear.lot],
            lot_families=self._lot_families,
            rule_starts=self._rule_starts,
            rule_rows=row_variable[matrix.rows[self._rules]],
            rule_weights=matrix.values[self._rules],
            more_hours=np.zeros(len(linear.size)),
            more_runs=np.zeros(len(linear.type_of), dtype=np.int64),
            changed=np.zeros(most_changed, dtype=np.int64),
            moved_by=np.zeros((most_changed, 2)),
        )
