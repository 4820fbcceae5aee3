"""A relaxation with no order within a period: what runs when, and what is carried over."""

import math

import numpy as np

from lotwright.plugins.family_setups.bounds.groups import groups_of
from lotwright.plugins.family_setups.bounds.tours import least_setup_hours
from lotwright.plugins.family_setups.instance import Floats, Integers
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.model.matrix import ABSENT

_FAMILY_SPAN = 3
_FEW_FAMILIES, _FEW_ARCS = 5, 2700
"""Up to either, changeovers get columns, which is tighter than charges but much slower."""


class Outline:
    """Adds to `linear` the links between quantities, runs and set-up hours.

    For each period and group of families, `opens` says whether the line starts in the group,
    `enters` how often it comes into it, and `visits` whether any of its families runs.
    """

    def __init__(self, linear: LinearPlanning) -> None:
        self.linear = linear
        self.groups = groups_of(linear.instance.setup_time / linear.hour)
        self._add, self._period = linear.builder, linear.period
        self._count = len(linear.instance.families)
        self._add_groups()
        self._add_neighbours()
        self._add_makes()
        most_arcs = _FEW_ARCS * (2 if self._count <= 2 * _FEW_FAMILIES else 1)
        if self._count <= _FEW_FAMILIES or len(self._period) * self._count**2 <= most_arcs:
            self._add_arcs()
        else:
            self._add_charges()
        self._add_tours()
        self._limit_family_lots()

    def require_setup_cost(self, prices: Floats, least: float) -> None:
        """State the least that the set-ups of any plan cost, at these prices by period and type.

        With equal prices this is Proposition 2. Where that is true, the bound meets the plan of
        the shortest sequence; where it is not, the bound stays below, and the search goes on.
        """
        if least > 0:
            row = self._add.rows([0], least / prices.max() / self.linear.hour)
            self._add.put(row, self.linear.setup, prices / prices.max())

    def _add_groups(self) -> None:
        add, period, groups, count = self._add, self._period, self.groups, self._count
        initial, size = self.linear.instance.initial_family, groups.holds.sum(axis=1)
        single = size == 1
        top = np.ones((len(period) + 1, len(size)))
        if initial is not None:
            top[0] = groups.holds[:, initial]
        states = add.columns(np.arange(len(top))[:, None].clip(1) - 1, top, integer=single)
        self.opens, self._closes = states[:-1], states[1:]
        # Each period states these at both its ends, so that they hold wherever the model is cut.
        for ends in (self.opens, self._closes):
            add.put(add.rows(period, 1, 1, where=count > 0), ends[:, :count])
            sums = add.rows(period, 0, 0, (ends, -1), where=~single)
            add.put(sums[:, self._parents], self._inner(ends))
        self.enters = add.columns(period, size, integer=single)
        self.visits = add.columns(period, 1, where=~single)
        self.visits[:, :count] = self.linear.runs
        for reached in (self.visits, self._closes):
            add.rows(period, 0, math.inf, (self.opens, 1), (self.enters, 1), (reached, -1))
        add.rows(period, 0, math.inf, (self.linear.runs, 1), (self.enters[:, :count], -1))
        add.rows(
            period, 0, math.inf, (self.visits[:, self._parents], 1), (self._inner(self.visits), -1)
        )

    @property
    def _parents(self) -> Integers:
        """The parent of each group that has one."""
        return self.groups.parent[self.groups.parent >= 0]

    def _inner(self, columns: Integers) -> Integers:
        return columns[:, self.groups.parent >= 0]

    def _leaves(self, rows: Integers, groups: Integers, weight: Floats | float) -> None:
        """Add to `rows` how often the line leaves each of these groups."""
        for columns, sign in ((self.opens, 1), (self.enters, 1), (self._closes, -1)):
            self._add.put(rows, columns[:, groups], sign * weight)

    def _add_neighbours(self) -> None:
        """Add the rows that follow from the line being in one place at a time."""
        add, period, parent = self._add, self._period, self.groups.parent
        # If the line stays in one of the outermost groups all period, it visits no other.
        groups = np.flatnonzero(parent < 0)
        stays, still = add.columns(period, np.ones(len(groups))), add.columns(period, 1)
        terms = (stays, 1), (self.enters[:, groups], 1), (self._closes[:, groups], -1)
        add.rows(period, 0, math.inf, *terms)
        add.put(add.rows(period, 0, 0, (still, -1)), stays)
        add.rows(period, -math.inf, 1, (self.visits[:, groups], 1), (still, 1), (stays, -1))
        for outer in np.unique(parent):
            # To enter a group, the line leaves one beside it, or enters the one around it.
            inner = np.flatnonzero(parent == outer)
            for group in inner if len(inner) <= 3 else inner[inner >= self._count]:
                around = self.enters[:, [outer]] if outer >= 0 else ABSENT
                rows = add.rows(period, 0, math.inf, (self.enters[:, [group]], -1), (around, 1))
                self._leaves(rows, inner[inner != group], 1.0)

    def _add_makes(self) -> None:
        """Add columns for whether types are made, which takes runs of enough families."""
        linear, add, period, type_of = self.linear, self._add, self._period, self.linear.type_of
        instance, runs = linear.instance, linear.runs
        several = np.array([len(members) != 1 for members in instance.members], dtype=bool)
        always = float(instance.problem.settings.all_families_each_period)
        self.makes = add.columns(
            period, 1, lower=always * (linear.most_output > 0), integer=True, where=several
        )
        alone = ~several[type_of]
        self.makes[:, type_of[alone]] = runs[:, alone]
        least, most = instance.by_family("min_share"), instance.by_family("max_share")
        add.put(
            add.rows(period, 0, math.inf, (self.makes, -1), where=several)[:, type_of], runs, most
        )
        needed = (least > 0) & ~alone
        add.rows(period, 0, math.inf, (runs, 1), (self.makes[:, type_of], -1), where=needed)
        add.rows(period, 0, math.inf, (self.makes, linear.most_output), (linear.output, -1))
        self._optional = (linear.lot != linear.output[:, type_of]) & ~needed
        top = most * linear.most_output[:, type_of]
        add.rows(period, 0, math.inf, (runs, top), (linear.lot, -1), where=self._optional)
        # A run that could fill its period cannot also have the hours of its own set-up.
        hours = np.nan_to_num(linear.possible_hours, posinf=0)[:, None]
        unit_time, setup = linear.unit_time[:, type_of], self.groups.entering[: self._count]
        fills = alone & (hours > 0) & (unit_time * top + setup > hours)
        terms = (runs, hours), (linear.lot, -unit_time), (self.enters[:, : self._count], -setup)
        add.rows(period, 0, math.inf, *terms, where=fills)

    def _add_arcs(self) -> None:
        """Count set-up hours from a column for each changeover, where those are few enough."""
        linear, add, period, holds = self.linear, self._add, self._period, self.groups.holds
        times = linear.instance.setup_time / linear.hour
        before, after = np.nonzero(np.isfinite(times) & ~np.eye(self._count, dtype=bool))
        arcs = add.columns(period, np.ones(len(before)))
        inward = add.rows(period, 0, 0, (self.enters, -1))
        group, arc = np.nonzero(holds[:, after] & ~holds[:, before])
        add.put(inward[:, group], arcs[:, arc])
        outward = add.rows(period, np.zeros(self._count), 0)
        self._leaves(outward, np.arange(self._count), -1.0)
        add.put(outward[:, before], arcs)
        hours = add.rows(period, 0, 0, (linear.setup, -1))
        add.put(hours[:, linear.type_of[after]], arcs, times[before, after])

    def _add_charges(self) -> None:
        """Count set-up hours from the charges for entering and leaving groups."""
        linear, add, period, groups = self.linear, self._add, self._period, self.groups
        total = add.rows(period, 0)
        add.put(total, linear.setup)
        add.put(total, self.enters, -groups.entering)
        self._leaves(total, np.arange(self._count), -groups.leaving)
        own = add.rows(period, 0, math.inf, (linear.setup, 1))
        for group, holds in enumerate(groups.holds):
            if len(types := np.unique(linear.type_of[holds])) == 1:
                add.put(own[:, types[0]], self.enters[:, group], -groups.entering[group])

    def _add_tours(self) -> None:
        """Require that making a type of several families takes at least their shortest tour."""
        linear, add, period = self.linear, self._add, self._period
        entered, carried = least_setup_hours(linear.instance) / np.array(linear.hour)
        toured = (entered > 0) & (np.bincount(linear.type_of, minlength=len(linear.size)) > 1)
        carries = add.columns(period, 1, where=toured)
        add.rows(period, 0, math.inf, (self.makes, 1), (carries, -1), where=toured)
        opened = add.rows(period, 0, math.inf, (carries, -1), where=toured)
        add.put(opened[:, linear.type_of], self.opens[:, : self._count])
        terms = (linear.setup, 1), (self.makes, -entered), (carries, entered - carried)
        add.rows(period, 0, math.inf, *terms, where=toured)

    def _limit_family_lots(self) -> None:
        """Require that what a run makes beyond the next periods' demand is stocked, or was owed."""
        linear, add, type_of = self.linear, self._add, self.linear.type_of
        share, periods = linear.instance.by_family("max_share"), len(self._period)
        net, committed = (
            (each / linear.size)[:, type_of] for each in (linear.needs.net, linear.needs.committed)
        )
        stock, owed = linear.stock[:, type_of], linear.owed[:, type_of]
        owed = np.vstack([np.full((1, self._count), ABSENT), owed[:-1]])
        due = np.cumsum(net, axis=0)
        for span in range(min(_FAMILY_SPAN, periods)):
            first, last = slice(periods - span), slice(span, None)
            wanted, part = due[last] - due[first] + net[first], share[first]
            terms = (linear.runs[first], part * wanted), (stock[last], part), (owed[first], part)
            add.rows(
                self._period[first],
                part * committed[last],
                math.inf,
                (linear.lot[first], -1),
                *terms,
                where=self._optional[first],
            )
