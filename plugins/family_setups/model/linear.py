"""The plan by type and family as one linear programme, for the search and for the bound.

It says what `planning.py` says to SCIP, in arrays that are quick to build and to cut into parts.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lotwright.core import LinearRequirement
from lotwright.plugins.family_setups.instance import Flags, Floats, Instance, Integers, Sequences
from lotwright.plugins.family_setups.model.matrix import ABSENT, MatrixBuilder
from lotwright.plugins.family_setups.model.needs import Needs, asks_for_more, possible_hours
from lotwright.plugins.family_setups.model.shares import cheapest_split

_PENALTY_MARGIN = 10.0
_ROOM_FOR_MORE = 4.0


class LinearPlanning:
    """Equations 2 to 10, 15 and 16 under objective 14, with a plant's own `requirements`.

    The attributes that hold columns or rows are arrays by period, and by type or family. A column
    counts `size[type]` of the instance's units, or `hour` hours; the objective counts `money`.
    Nothing here ties `runs` and `setup` to the quantities: callers fix them or add the links.

    With `elastic`, hours, demand and requirements may fall short, in the columns `shortfalls`,
    at prices that are meant to be higher than any gain.
    """

    def __init__(
        self,
        instance: Instance,
        requirements: Sequence[LinearRequirement] = (),
        *,
        elastic: bool = False,
    ) -> None:
        self.instance, self.needs, self.builder = instance, Needs(instance), MatrixBuilder()
        self.period = np.array(instance.periods)[:, None]
        self.type_of = np.array(instance.type_of, dtype=np.int64)
        self._types = np.array(instance.types, dtype=np.int64)
        self._elastic = elastic
        self._shortfalls: list[Integers] = []
        mean = self.needs.net.mean(axis=0)
        self.size: Floats = np.exp2(np.round(np.log2(np.where(mean > 0, mean, 1.0))))
        self.hour = float(2.0 ** round(math.log2(instance.typical_hours)))
        self.unit_time = instance.by_type("unit_time") * self.size / self.hour
        self._set_prices()
        self._set_limits(requirements)
        self._add_production(requirements)
        self._add_balances()
        self._add_workforce()
        self._add_hours()
        self._add_requirements(requirements)
        self.shortfalls = np.concatenate([each[each != ABSENT] for each in self._shortfalls])

    def running(self, sequences: Sequences) -> Flags:
        """Mark the families that each period runs."""
        running = np.zeros(self.runs.shape, dtype=bool)
        for period, order in enumerate(sequences):
            running[period, list(order)] = True
        return running

    def _set_prices(self) -> None:
        """Set `money`, and the prices of falling short."""
        instance, size, hour = self.instance, self.size, self.hour
        waiting = (instance.by_type("holding_cost") + instance.by_type("backorder_cost")) * size
        dearest = instance.by_family("unit_cost").max(axis=0) * size[self.type_of]
        unit = waiting.sum(axis=0) + instance.by_type("subcontract_cost").max(axis=0) * size
        np.add.at(unit, self.type_of, dearest)
        labour = instance.by_type("regular_cost") + instance.by_type("overtime_cost")
        hourly = instance.problem.settings.setup_cost + labour.max(initial=0.0)
        hourly += instance.by_period("hire_cost").max() + instance.by_period("fire_cost").max()
        typical = waiting.mean(axis=0).sum() + hourly * hour
        self.money = float(2.0 ** round(math.log2(typical / 64))) if typical else 1.0
        hourly = hour * (hourly + instance.by_period("wage").sum())
        # No hour saves more than the whole horizon's waiting of the units that it can make.
        speeds = 1 / self.unit_time.mean(axis=0).clip(1e-3)
        self.penalty = (
            _PENALTY_MARGIN * (hourly + (unit * speeds).max(initial=0.0)) / self.money or 1.0
        )

    def _set_limits(self, requirements: Sequence[LinearRequirement]) -> None:
        """Bound every column. Where a rule asks for more, the bounds are only a generous guess."""
        self.limits_are_proven = not asks_for_more(requirements, "made", "workforce")
        self._extra_units, extra_hours = np.zeros(len(self.size)), 0.0
        if not self.limits_are_proven:
            asked = max(
                abs(side / weight)
                for row in requirements
                for side in (row.at_least, row.at_most)
                for weight in row.terms.values()
                if weight and math.isfinite(side)
            )
            units = self.needs.net.sum(axis=0) * self.instance.unit
            self._extra_units = _ROOM_FOR_MORE * (asked + units.max(initial=0.0)) / self.size
            self._extra_units /= self.instance.unit
            making = float((self.unit_time * self._extra_units).sum(axis=1).max()) * self.hour
            extra_hours = _ROOM_FOR_MORE * (asked + making)
        self._most_workforce = (self.needs.most_workforce() + extra_hours) / self.hour
        self.possible_hours = possible_hours(self.instance) / self.hour
        most = self.needs.most_output / self.size + self._extra_units
        fitting = self.possible_hours[:, None] / np.where(self.unit_time > 0, self.unit_time, 1.0)
        self.most_output: Floats = np.where(self.unit_time > 0, np.minimum(most, fitting), most)

    def _add_production(self, requirements: Sequence[LinearRequirement]) -> None:
        """Add production (equations 15 and 16). A family makes `share` of its column in `lot`.

        Where a type is made by all its families or not at all, they share the type's own column.
        """
        instance, add, type_of = self.instance, self.builder, self.type_of
        settings = instance.problem.settings
        least, most = instance.by_family("min_share"), instance.by_family("max_share")
        named = {key[0] for row in requirements for name, key in row.terms if name == "made"}
        together = np.zeros(self.unit_time.shape, dtype=bool)
        self.share = np.ones(least.shape)
        for type_, members in enumerate(instance.members):
            if len(members) == 1:
                together[:, type_] = True
            elif members and named.isdisjoint(instance.family_terms[0][f].family for f in members):
                needed = (least[:, members] > 0).all(axis=1)
                together[:, type_] = needed | settings.all_families_each_period
                for period in np.flatnonzero(together[:, type_]):
                    rows = [instance.family_terms[period][f] for f in members]
                    self.share[period, members] = cheapest_split(rows, [True] * len(rows))
            elif not members:
                self.most_output[:, type_] = 0.0
        unit_cost = instance.by_family("unit_cost") * self.size[type_of] / self.money
        regular, overtime = instance.by_type("regular_cost"), instance.by_type("overtime_cost")
        has_overtime = instance.by_period("overtime_share")[:, None] > 0
        labour = np.where(has_overtime, np.minimum(regular, overtime), regular)
        self._dearer = np.where(has_overtime, overtime - regular, 0.0) * self.hour / self.money
        cost = self.unit_time * labour * self.hour / self.money
        np.add.at(cost.T, type_of, (unit_cost * self.share * together[:, type_of]).T)
        self.output = add.columns(self.period, self.most_output, cost, type_=self._types)
        apart = ~together[:, type_of]
        top = most * self.most_output[:, type_of]
        made = add.columns(self.period, top, unit_cost, type_=type_of, where=apart)
        output = self.output[:, type_of]
        self.lot = np.where(apart, made, output)
        sums = add.rows(self.period, 0, 0, (self.output, -1), where=~together)
        add.put(sums[:, type_of], made)
        add.rows(self.period, 0, math.inf, (made, 1), (output, -least), where=apart & (least > 0))
        add.rows(self.period, -math.inf, 0, (made, 1), (output, -most), where=apart & (most < 1))
        always = float(settings.all_families_each_period)
        self.runs = add.columns(self.period, 1, lower=always, type_=type_of, integer=True)
        longest = np.nan_to_num(instance.setup_time, posinf=0).max(axis=0, initial=0.0).sum()
        price = (labour + settings.setup_cost) * self.hour / self.money
        self.setup = add.columns(self.period, longest / self.hour, price)
        self._most_hours = (self.unit_time * self.most_output).sum(axis=1) + longest / self.hour

    def _add_balances(self) -> None:
        """Add the stock balances (equations 2, 6, 7 and 9), and the rules for the horizon's end."""
        instance, add, size, needs = self.instance, self.builder, self.size, self.needs

        def columns(upper: Floats, price: str, lower: Floats | float = 0.0) -> Integers:
            cost = instance.by_type(price) * size / self.money
            return add.columns(
                self.period, upper, cost, lower=lower, type_=self._types, where=upper > 0
            )

        final = np.zeros(self.output.shape)
        final[-1] = instance.by_type("final_stock")[0] / size
        surplus = self._extra_units * (self.period + 1)
        self.stock = columns(needs.most_stock / size + surplus, "holding_cost", final)
        self.owed = columns(needs.most_owed / size, "backorder_cost")
        worth = np.minimum(instance.allowed("subcontract"), needs.most_output)
        self.bought = columns(worth / size, "subcontract_cost")
        due = np.array(instance.demand, dtype=float) / size
        due[0] -= instance.by_type("initial_stock")[0] / size
        terms = (self.output, 1), (self.bought, 1), (self.owed, 1), (self.stock, -1)
        balance = self.balance = add.rows(self.period, due, due, *terms)
        add.put(balance[1:], self.stock[:-1], 1)
        add.put(balance[1:], self.owed[:-1], -1)
        # Demand can go short wherever it cannot all be owed.
        pressing = needs.most_owed < np.cumsum(needs.net, axis=0) * (1 - 1e-9)
        price = self.penalty * (1 + self.unit_time)
        self._add_shortfall(balance, needs.net.sum(axis=0) / size, price, pressing, self._types)
        space, storage = instance.by_type("space") * size, instance.problem.settings.storage
        if storage is not None and space.any():
            add.put(
                add.rows(self.period, upper=storage / space.max()), self.stock, space / space.max()
            )

    def _add_workforce(self) -> None:
        """Add the workforce (equation 8). Until it may change, its column has equal bounds."""
        instance, add, period = self.instance, self.builder, self.period[:, 0]
        initial, most = instance.problem.settings.initial_hours / self.hour, self._most_workforce
        hire, fire = (instance.by_period(name, -1.0) for name in ("hire_cost", "fire_cost"))
        lower = np.where(np.logical_or.accumulate(fire >= 0), 0.0, initial)
        upper = np.where(np.logical_or.accumulate(hire >= 0), most, initial)
        price = self.hour / self.money
        self.workforce = add.columns(period, upper, instance.by_period("wage") * price, lower=lower)
        hired, fired = (add.columns(period, most, c * price, where=c >= 0) for c in (hire, fire))
        before = np.where(period == 0, initial, 0.0)
        rows = add.rows(period, before, before, (self.workforce, 1), (hired, -1), (fired, 1))
        add.put(rows[1:], self.workforce[:-1], -1)
        if least := instance.problem.least_final_hours / self.hour:
            add.rows(period[-1:], least, math.inf, (self.workforce[-1:], 1))

    def _add_hours(self) -> None:
        """Add the hours (equations 3', 4' and 5).

        Types whose overtime costs alike share a `pool`.
        """
        instance, add, period = self.instance, self.builder, self.period[:, 0]
        usable, share = instance.by_period("allowance"), instance.by_period("overtime_share")
        regular = add.rows(period, -math.inf, 0, (self.workforce, -usable))
        overtime = add.rows(
            period, -math.inf, 0, (self.workforce, -usable * share), where=share > 0
        )
        self._add_shortfall(regular[:, None], self._most_hours[:, None], self.penalty, True, ABSENT)
        self.hours_row = np.repeat(regular[:, None], len(self.size), axis=1)
        self.overtime = np.full(self.output.shape, ABSENT)
        """For each type, the column of its pool."""
        pooled = np.broadcast_to(share[:, None] > 0, self.output.shape)
        pairs = np.stack([np.nonzero(pooled)[0], self._dearer[pooled]], axis=1)
        pools, pool = np.unique(pairs, axis=0, return_inverse=True)
        when, dearer = pools[:, 0].astype(np.int64), pools[:, 1]
        usual = add.columns(when, self._most_hours[when], np.maximum(-dearer, 0))
        extra = add.columns(when, self._most_hours[when], np.maximum(dearer, 0))
        add.put(regular[when], usual)
        add.put(overtime[when], extra)
        self.hours_row[pooled] = add.rows(when, 0, 0, (usual, -1), (extra, -1))[pool.ravel()]
        self.overtime[pooled] = extra[pool.ravel()]
        add.put(self.hours_row, self.output, self.unit_time)
        add.put(self.hours_row, self.setup)

    def _add_requirements(self, requirements: Sequence[LinearRequirement]) -> None:
        """Add a plant's own rules. The columns by which they give belong to no period."""
        instance, add = self.instance, self.builder
        periods = {name: number for number, name in enumerate(instance.problem.period_names)}
        units = (self.size * instance.unit)[self.type_of]

        def term(decision: str, key: Any, weight: float) -> tuple[int, float, int]:
            if decision == "workforce":
                return self.workforce[periods[key]], weight * self.hour, periods[key]
            family, period = instance.family_number[key[0]], periods[key[1]]
            if decision == "runs":
                return self.runs[period, family], weight, period
            return self.lot[period, family], weight * units[family], period

        for rule in requirements:
            terms = [term(name, key, weight) for (name, key), weight in rule.terms.items()]
            columns, weights, when = np.array(terms).reshape(-1, 3).T
            scale = float(np.abs(weights).max(initial=0.0)) or 1.0
            row = add.rows([when.max(initial=0)], rule.at_least / scale, rule.at_most / scale)
            add.put(row, columns.astype(np.int64), weights / scale)
            if rule.penalty is not None or self._elastic:
                price = self.penalty if rule.penalty is None else rule.penalty * scale / self.money
                sides = np.array([rule.at_least, rule.at_most]) / scale
                largest = max(self.most_output.max(initial=1.0), self._most_workforce, 1.0)
                reach = np.abs(sides) + largest * len(terms)
                gives = add.columns(ABSENT, reach, price, where=np.isfinite(sides))
                add.put(row, gives, [1, -1])
                if rule.penalty is None:
                    self._shortfalls.append(gives)

    def _add_shortfall(
        self,
        rows: Integers,
        most: Floats,
        price: Floats | float,
        where: Flags | bool,
        type_: Integers | int,
    ) -> None:
        """Let balances (with a `type_`) be given units, and limits on hours be passed."""
        wanted = np.logical_and(where, self._elastic)
        columns = self.builder.columns(self.period, most, price, type_=type_, where=wanted)
        self.builder.put(rows, columns, -1 if isinstance(type_, int) else 1)
        self._shortfalls.append(columns)
