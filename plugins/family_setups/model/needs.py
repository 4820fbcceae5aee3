"""What each type must be supplied with, and the most that is worth making, holding or hiring."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from lotwright.core import LinearRequirement
from lotwright.plugins.family_setups.instance import Floats, Instance

_LARGEST_DENOMINATOR = 10**6


class Needs:
    """Demand with the final stock added and the initial stock taken off, by period and type.

    No cost is negative, so some best plan keeps within `most_output`, `most_stock` and
    `most_workforce`, unless a plant's own rule asks for more: see `asks_for_more`.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        initial, final = (instance.by_type(name)[0] for name in ("initial_stock", "final_stock"))
        due = np.cumsum(np.array(instance.demand, dtype=float), axis=0)
        self.committed: Floats = np.maximum(initial - due, 0.0)
        """The stock that is there in any plan: left from the start, or required at the end."""
        self.committed[-1] = np.maximum(self.committed[-1], final)
        due[-1] += final
        self._due = np.vstack([np.zeros(len(initial)), np.maximum(due - initial, 0.0)])
        self.net: Floats = np.diff(self._due, axis=0)
        self.most_owed: Floats = np.minimum(instance.allowed("backorder"), self._due[1:])
        self.most_owed[-1, (final > 0) | instance.problem.settings.clear_backorders] = 0.0
        to_come = self._due[-1] - self._due
        self.most_stock: Floats = self.committed + to_come[1:]
        self.most_output: Floats = to_come[:-1].copy()
        """It holds for fractional units. For whole ones, see `most_whole_output`."""
        self.most_output[1:] += self.most_owed[:-1]

    def between(self, first: int, last: int, type_: int) -> float:
        """Give a type's net demand from period `first` to period `last`, both included."""
        return float(self._due[last + 1, type_] - self._due[first, type_])

    def most_whole_output(self, period: int, type_: int) -> float:
        """Give the most that is worth making where shares may force whole units beyond the need.

        If all shares are multiples of 1/step, a split of more than step units for each family
        holds a valid split of step units, which can be taken out of it.
        """
        if not (most := float(self.most_output[period, type_])):
            return 0.0
        rows = [self._instance.family_terms[period][f] for f in self._instance.members[type_]]
        shares = {share for row in rows for share in (row.min_share, row.max_share)}
        fractions = (Fraction(share).limit_denominator(_LARGEST_DENOMINATOR) for share in shares)
        step = min(math.lcm(*(each.denominator for each in fractions)), _LARGEST_DENOMINATOR)
        return max(math.ceil(most) + step, len(rows) * step)

    def most_workforce(self) -> float:
        """Give the hours with which any period could make all that is worth making in it."""
        instance, times = self._instance, self._instance.setup_time
        hours = (instance.by_type("unit_time") * self.most_output).sum(axis=1)
        hours += np.where(np.isfinite(times), times, 0.0).max(axis=0, initial=0.0).sum()
        # Where overtime is the cheaper, it may pay to have room to book every hour as overtime.
        overtime = instance.by_period("overtime_share")
        usable = instance.by_period("allowance") * np.where(overtime > 0, overtime.clip(0, 1), 1)
        enough = (hours[usable > 0] / usable[usable > 0]).max(initial=0.0)
        problem = instance.problem
        return max(float(enough), problem.settings.initial_hours, problem.least_final_hours)


def possible_hours(instance: Instance) -> Floats:
    """Give the most hours that each period can work: infinite from the first that may hire."""
    may_have_hired = np.logical_or.accumulate(instance.by_period("hire_cost", -1.0) >= 0)
    usable = instance.by_period("allowance") * (1 + instance.by_period("overtime_share"))
    fixed = usable * instance.problem.settings.initial_hours
    return np.where(may_have_hired & (usable > 0), math.inf, fixed)


def asks_for_more(requirements: Sequence[LinearRequirement], *decisions: str) -> bool:
    """Say whether lowering one of these `decisions` could break one of a plant's own rules."""
    return any(
        math.isfinite(row.at_least if weight > 0 else row.at_most)
        for row in requirements
        for (decision, _), weight in row.terms.items()
        if weight and decision in decisions
    )
