"""Production only where a family runs, with lot-sizing inequalities that tighten the link."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

from pyscipopt import Expr, Variable, quicksum

from lotwright.plugins.family_setups.instance import Instance
from lotwright.plugins.family_setups.model.planning import Cells, Planning

_TYPE_SPAN = 6
_FAMILY_SPAN = 3
_LARGEST_DENOMINATOR = 10**6


class Choices:
    """Whether each family runs, and whether each type is made, in the `free` periods."""

    def __init__(self, planning: Planning, free: range) -> None:
        instance, model = planning.instance, planning.model
        self.planning = planning
        self.free = free
        least = float(instance.settings.all_families_each_period)
        self.runs: Cells = {
            (period, family): model.addVar(f"runs_{period}_{family}", "B", lb=least)
            for period in free
            for family in instance.families
        }
        self.makes: Cells = {
            (period, type_): model.addVar(f"makes_{period}_{type_}", "B", lb=least)
            for period in free
            for type_ in instance.types
            if instance.members[type_]
        }
        if not instance.settings.all_families_each_period:
            needs = [_Needs(instance, type_) for type_ in instance.types]
            for (period, type_), makes in self.makes.items():
                planning.poll()
                model.chgVarBranchPriority(makes, 3)
                self._link(period, type_, needs[type_].most_output(period))

    def tighten(self, fixed: Mapping[int, Sequence[int]]) -> None:
        """Add the inequalities. `fixed` holds the families of the periods that are not free."""
        instance = self.planning.instance
        if instance.settings.all_families_each_period:
            return
        for type_ in (each for each in instance.types if instance.members[each]):
            needs, members = _Needs(instance, type_), set(instance.members[type_])
            makes: list[Variable | bool] = [
                self.makes[t, type_] if t in self.free else not members.isdisjoint(fixed[t])
                for t in instance.periods
            ]
            for period in instance.periods:
                self.planning.poll()
                self._cover_demand(period, type_, needs, makes)
                if period in self.free:
                    self._limit_lots(period, type_, needs)

    def _link(self, period: int, type_: int, most: float) -> None:
        planning, model = self.planning, self.planning.model
        makes, reach = self.makes[period, type_], []
        model.addCons(planning.output[period, type_] <= most * makes)
        for family in planning.instance.members[type_]:
            terms, runs = planning.instance.family_terms[period][family], self.runs[period, family]
            reach.append(terms.max_share * runs)
            if terms.min_share > 0:
                model.addCons(runs >= makes)
            else:
                model.addCons(planning.made[period, family] <= terms.max_share * most * runs)
        model.addCons(quicksum(reach) >= makes)

    def _cover_demand(
        self, first: int, type_: int, needs: "_Needs", makes: Sequence[Variable | bool]
    ) -> None:
        """Until a type is next made, its demand comes from stock, is bought in or is owed."""
        planning = self.planning
        for last in planning.instance.periods[first : first + _TYPE_SPAN]:
            if makes[last] is True:
                return
            span = range(first, last + 1)
            if needs.net[last] > 0 and any(period in self.free for period in span):
                cover = quicksum(
                    needs.between(period, last) * makes[period]
                    + planning.bought[period, type_]
                    + planning.owed[period, type_]
                    for period in span
                )
                if first:
                    cover += self._new_stock(first - 1, type_, needs)
                planning.model.addCons(cover >= needs.between(first, last))

    def _limit_lots(self, period: int, type_: int, needs: "_Needs") -> None:
        """What a run makes beyond the next periods' demand is stocked, or was owed."""
        planning, instance = self.planning, self.planning.instance
        terms = instance.family_terms[period]
        lots = [(planning.output[period, type_], self.makes[period, type_], 1.0)] + [
            (planning.made[period, family], self.runs[period, family], terms[family].max_share)
            for family in instance.members[type_]
            if terms[family].min_share == 0
        ]
        owed = planning.owed[period - 1, type_] if period else needs.initial_backlog
        for last in instance.periods[period : period + _FAMILY_SPAN]:
            beyond = self._new_stock(last, type_, needs) + owed
            for quantity, happens, share in lots:
                wanted = needs.between(period, last) * happens
                planning.model.addCons(quantity <= share * (wanted + beyond))

    def _new_stock(self, period: int, type_: int, needs: "_Needs") -> Expr:
        return self.planning.stock[period, type_] - needs.committed[period]


class _Needs:
    """A type's demand, with its final stock added and its initial stock taken off."""

    def __init__(self, instance: Instance, type_: int) -> None:
        self._instance, self._type = instance, type_
        terms = instance.type_terms[0][type_]
        due = list(accumulate(row[type_] for row in instance.demand))
        self.committed = [max(terms.initial_stock - total, 0.0) for total in due]
        """The stock that is there in any plan: left from the start, or required at the end."""
        self.committed[-1] = max(self.committed[-1], terms.final_stock)
        self.initial_backlog = max(-terms.initial_stock, 0.0)
        due[-1] += terms.final_stock
        self._due = [0.0, *(max(total - max(terms.initial_stock, 0.0), 0.0) for total in due)]
        self.net = [self.between(period, period) for period in instance.periods]

    def between(self, first: int, last: int) -> float:
        return self._due[last + 1] - self._due[first]

    def most_output(self, period: int) -> float:
        """Some best plan makes no more than this, since no cost is negative."""
        instance = self._instance
        most = self._due[-1] + self.initial_backlog
        if period:
            terms = instance.type_terms[period - 1][self._type]
            owed = 0.0 if terms.backorder_cost is None else terms.max_backorder
            if owed is not None:
                most = min(most, self.between(period, instance.periods[-1]) + owed)
        return self._with_rounding(period, most) if instance.settings.whole_units and most else most

    def _with_rounding(self, period: int, most: float) -> float:
        """Shares may force whole units beyond the need.

        If all shares are multiples of 1/step, a split of more than step units for each family
        holds a valid split of step units, which can be taken out of it.
        """
        rows = [self._instance.family_terms[period][f] for f in self._instance.members[self._type]]
        shares = {share for row in rows for share in (row.min_share, row.max_share)}
        fractions = (Fraction(share).limit_denominator(_LARGEST_DENOMINATOR) for share in shares)
        step = min(math.lcm(*(each.denominator for each in fractions)), _LARGEST_DENOMINATOR)
        return max(math.ceil(most) + step, len(rows) * step)
