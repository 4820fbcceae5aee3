"""Production only where a family runs, with lot-sizing inequalities that tighten the link."""

import math
from collections.abc import Mapping, Sequence

from pyscipopt import Expr, Variable, quicksum

from lotwright.plugins.family_setups.model.needs import Needs, possible_hours
from lotwright.plugins.family_setups.model.planning import Cells, Planning

_TYPE_SPAN = 6
_FAMILY_SPAN = 3


class Choices:
    """Whether each family runs, and whether each type is made, in the `free` periods.

    With `any_amount`, a run may make more than is worth making, as a plant's own rule may ask.
    """

    def __init__(self, planning: Planning, free: range, *, any_amount: bool = False) -> None:
        instance, model = planning.instance, planning.model
        self.planning = planning
        self.free = free
        self._needs = Needs(instance)
        self._possible_hours = possible_hours(instance) if any_amount else None
        least = float(instance.problem.settings.all_families_each_period)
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
        if not instance.problem.settings.all_families_each_period:
            for (period, type_), makes in self.makes.items():
                planning.poll()
                model.chgVarBranchPriority(makes, 3)
                self._link(period, type_)

    def tighten(self, fixed: Mapping[int, Sequence[int]]) -> None:
        """Add the inequalities. `fixed` holds the families of the periods that are not free."""
        instance = self.planning.instance
        if instance.problem.settings.all_families_each_period:
            return
        for type_ in (each for each in instance.types if instance.members[each]):
            members = set(instance.members[type_])
            makes: list[Variable | bool] = [
                self.makes[t, type_] if t in self.free else not members.isdisjoint(fixed[t])
                for t in instance.periods
            ]
            for period in instance.periods:
                self.planning.poll()
                self._cover_demand(period, type_, makes)
                if period in self.free:
                    self._limit_lots(period, type_)

    def only_if(self, switch: Variable, period: int, family: int) -> None:
        """Let a family make something in a period only if `switch` is 1."""
        instance = self.planning.instance
        most = self._most_output(period, instance.type_of[family])
        share = instance.family_terms[period][family].max_share
        self._limit(self.planning.made[period, family], share * most if share else 0.0, switch)

    def _limit(self, quantity: Variable, most: float, switch: Variable) -> None:
        if math.isfinite(most):
            self.planning.model.addCons(quantity <= most * switch)
        else:
            self.planning.model.addConsIndicator(quantity <= 0, switch, activeone=False)

    def _most_output(self, period: int, type_: int) -> float:
        instance = self.planning.instance
        if self._possible_hours is not None:
            unit_time = instance.type_terms[period][type_].unit_time
            return float(self._possible_hours[period]) / unit_time if unit_time else math.inf
        if instance.problem.settings.whole_units:
            return self._needs.most_whole_output(period, type_)
        return float(self._needs.most_output[period, type_])

    def _link(self, period: int, type_: int) -> None:
        planning, model = self.planning, self.planning.model
        makes, reach = self.makes[period, type_], []
        self._limit(planning.output[period, type_], self._most_output(period, type_), makes)
        for family in planning.instance.members[type_]:
            terms, runs = planning.instance.family_terms[period][family], self.runs[period, family]
            reach.append(terms.max_share * runs)
            if terms.min_share > 0:
                model.addCons(runs >= makes)
            else:
                self.only_if(runs, period, family)
        model.addCons(quicksum(reach) >= makes)

    def _cover_demand(self, first: int, type_: int, makes: Sequence[Variable | bool]) -> None:
        """Require that demand is met from stock, bought or owed until its type is next made."""
        planning, needs = self.planning, self._needs
        for last in planning.instance.periods[first : first + _TYPE_SPAN]:
            if makes[last] is True:
                return
            span = range(first, last + 1)
            if needs.net[last, type_] > 0 and any(period in self.free for period in span):
                cover = quicksum(
                    needs.between(period, last, type_) * makes[period]
                    + planning.bought[period, type_]
                    + planning.owed[period, type_]
                    for period in span
                )
                if first:
                    cover += self._new_stock(first - 1, type_)
                planning.model.addCons(cover >= needs.between(first, last, type_))

    def _limit_lots(self, period: int, type_: int) -> None:
        """Require that what a run makes beyond the next periods' demand is stocked, or was owed."""
        planning, instance = self.planning, self.planning.instance
        terms = instance.family_terms[period]
        lots = [(planning.output[period, type_], self.makes[period, type_], 1.0)] + [
            (planning.made[period, family], self.runs[period, family], terms[family].max_share)
            for family in instance.members[type_]
            if terms[family].min_share == 0
        ]
        owed = planning.owed[period - 1, type_] if period else 0.0
        for last in instance.periods[period : period + _FAMILY_SPAN]:
            beyond = self._new_stock(last, type_) + owed
            for quantity, happens, share in lots:
                wanted = self._needs.between(period, last, type_) * happens
                planning.model.addCons(quantity <= share * (wanted + beyond))

    def _new_stock(self, period: int, type_: int) -> Expr:
        return self.planning.stock[period, type_] - float(self._needs.committed[period, type_])
