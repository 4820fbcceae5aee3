"""The best plan around given sequences, which is a linear programme unless units are whole."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lotwright.core import Context, LinearRequirement
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.family_setups.instance import Flags, Floats, Instance, Sequences
from lotwright.plugins.family_setups.model.decoding import Amounts, decode, plan_of
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.model.matrix import ABSENT
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.problem import Plan


class SequencePlanner:
    """One programme for many sequences, each solved from the solution of the one before."""

    def __init__(self, instance: Instance, requirements: Sequence[LinearRequirement] = ()) -> None:
        self.instance = instance
        self.linear = LinearPlanning(instance, requirements, elastic=True)
        self.matrix = self.linear.builder.matrix()
        self._programme = self.matrix.programme()
        self._counts_runs = any(name == "runs" for row in requirements for name, _ in row.terms)

    def solution(self, sequences: Sequences, context: Context[Plan]) -> Floats | None:
        """Give the best values of the columns.

        Demand, hours and requirements may fall short in them.
        """
        self._fix(self.linear.running(sequences), self.instance.setup_hours(sequences))
        return self._programme.values if self._solve(context, elastic=True) else None

    def cost_without_setups(self, context: Context[Plan]) -> float | None:
        """Give the least cost in the programme's money, with no set-ups and free shortfalls."""
        linear = self.linear
        self._fix(np.ones(linear.runs.shape, dtype=bool), np.zeros(linear.setup.shape))
        runs = linear.runs.ravel()
        self._programme.set_bounds(runs, self.matrix.lower[runs], self.matrix.upper[runs])
        if not self._solve(context, elastic=True):
            return None
        values = np.array(self._programme.values)
        values[linear.shortfalls] = 0.0
        return float(self.matrix.cost @ values)

    def announce(self, sequences: Sequences, context: Context[Plan], *, nodes: int = 1) -> bool:
        """Announce the best plan around `sequences`, and say whether there is one.

        It is left unmade if a better plan is known. For whole units, SCIP stops after so many
        `nodes` with no better plan.
        """
        hours = self.instance.setup_hours(sequences)
        self._fix(self.linear.running(sequences), hours)
        if not np.isfinite(hours).all() or not self._solve(context, elastic=False):
            return False
        known = context.objective
        if known is not None and self._programme.objective * self.linear.money > known * (1 + 1e-9):
            return True
        amounts = self._amounts(np.append(self._programme.values, 0.0))
        plan = plan_of(self.instance, sequences, amounts, keep_empty_runs=self._counts_runs)
        if not self.instance.problem.settings.whole_units and not context.evaluate(plan).violations:
            context.announce(plan)
            return True
        built = fixed_model(self.instance, sequences, context)
        built.model.setParam("limits/stallnodes", nodes)
        found = optimise(built, context, proves=False).plan is not None
        built.model.free()
        return found

    def hour_prices(self) -> Floats:
        """Give what one more set-up hour would add to the last solution, by period and type."""
        linear = self.linear
        return np.asarray(self._programme.reduced_costs[linear.setup] * linear.money / linear.hour)

    def _fix(self, running: Flags, setup_hours: ArrayLike) -> None:
        linear, programme = self.linear, self._programme
        hours = np.nan_to_num(np.array(setup_hours, dtype=float), posinf=0).ravel() / linear.hour
        programme.set_bounds(linear.setup.ravel(), hours, hours)
        programme.set_bounds(linear.runs.ravel(), running.ravel() * 1.0, running.ravel() * 1.0)
        upper, lots = self.matrix.upper.copy(), np.unique(linear.lot)
        upper[linear.lot[~running]] = 0.0
        programme.set_bounds(lots, np.zeros(len(lots)), upper[lots])

    def _solve(self, context: Context[Plan], *, elastic: bool) -> bool:
        short = self.linear.shortfalls
        self._programme.set_bounds(short, np.zeros(len(short)), self.matrix.upper[short] * elastic)
        return self._programme.solve(context) == "solved"

    def _amounts(self, values: Floats) -> Amounts:
        """Read a solution from `values`, which ends in a zero for the columns that are absent."""
        linear, hour = self.linear, self.linear.hour / self.instance.hour
        worked = linear.unit_time * values[linear.output] + values[linear.setup]
        overtime, left = np.zeros(worked.shape), values.copy()
        for period, type_ in np.argwhere(linear.overtime != ABSENT):
            pool = linear.overtime[period, type_]
            overtime[period, type_] = min(left[pool], worked[period, type_])
            left[pool] -= overtime[period, type_]
        return Amounts(
            made=(values[linear.lot] * linear.share * linear.size[linear.type_of]).tolist(),
            bought=(values[linear.bought] * linear.size).tolist(),
            overtime=(overtime * hour).tolist(),
            workforce=(values[linear.workforce] * hour).tolist(),
        )


def fixed_model(
    instance: Instance, sequences: Sequences, context: Context[Plan]
) -> ScipModel[Plan]:
    """Build a SCIP model of the best plan around `sequences`, which can keep units whole."""
    planning = Planning(
        instance,
        context.checkpoint,
        running=dict(enumerate(sequences)),
        any_split=bool(context.requirements),
    )
    for period, hours in enumerate(instance.setup_hours(sequences)):
        planning.fix_setup_hours(period, hours)
    quick(planning.model)
    keep = bool(context.requirements)
    runs = {planning.key(t, family): 1 for t, order in enumerate(sequences) for family in order}
    return ScipModel(
        planning.model,
        lambda value: decode(planning, value, sequences, keep_empty_runs=keep),
        name="fixed-sequence",
        decisions={"runs": runs, **planning.decisions()},
    )
