"""The integrated model: the plan and the sequence together (the paper's P*)."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen
from pyscipopt import Variable

from lotwright.core import Context
from lotwright.core.scip import ScipModel, Values
from lotwright.plugins.family_setups.instance import Instance, Sequences, instance_of
from lotwright.plugins.family_setups.model.decoding import decode
from lotwright.plugins.family_setups.model.lot_sizing import Choices
from lotwright.plugins.family_setups.model.needs import asks_for_more
from lotwright.plugins.family_setups.model.planning import Cells, Planning
from lotwright.plugins.family_setups.model.routing import Arc, Routing, allowed_arcs
from lotwright.plugins.family_setups.model.subtours import forbid_subtours
from lotwright.plugins.family_setups.model.tuning import lean
from lotwright.plugins.family_setups.problem import FamilySetups, Plan

_MOST_ARCS = 150_000


@frozen
class Restriction:
    """Plans that keep `sequences` outside the `free` periods, and use only `arcs` inside them."""

    sequences: Sequences
    free: range
    arcs: Sequence[Arc]


class Integrated:
    """The model before its sub-tours are ruled out, in one way or another."""

    def __init__(
        self, instance: Instance, context: Context[Plan], near: Restriction | None = None
    ) -> None:
        self.instance = instance
        self._near = near or Restriction(
            [[] for _ in instance.periods], instance.periods, allowed_arcs(instance)
        )
        self._fixed = {
            t: self._near.sequences[t] for t in instance.periods if t not in self._near.free
        }
        rules = context.requirements
        self._listed: Cells | None = None
        self.planning = Planning(
            instance, context.checkpoint, running=self._fixed, any_split=bool(rules)
        )
        self.choices = Choices(
            self.planning, self._near.free, any_amount=asks_for_more(rules, "made")
        )
        self.routing = self._add_routing()
        self._add_setup_hours()

    def tighten(self) -> None:
        self.choices.tighten(self._fixed)

    def as_scip_model(self, name: str) -> ScipModel[Plan]:
        walks = self.routing.walks.values()
        return ScipModel(
            self.planning.model,
            self._decode,
            encode=self._encode,
            name=name,
            variables=self,
            decisions={"runs": self._runs, **self.planning.decisions()},
            groups={"period": [[*w.runs, *w.entered, *w.arcs.values()] for w in walks]},
        )

    def _runs(self) -> Mapping[tuple[str, str], Variable | int]:
        """Give the decision `runs`, which is whether the plan lists a family in a period.

        A walk counts the family carried in as run in any case, so this needs its own variables.
        """
        planning, model = self.planning, self.planning.model
        self._listed = dict(self.choices.runs)
        if not self.instance.problem.settings.all_families_each_period:
            for (period, family), runs in self.choices.runs.items():
                listed = self._listed[period, family] = model.addVar(
                    f"listed_{period}_{family}", "B"
                )
                model.addCons(listed >= self.routing.walks[period].entered[family])
                model.addCons(listed <= runs)
                self.choices.only_if(listed, period, family)
        fixed = {planning.key(t, f): 1 for t, order in self._fixed.items() for f in order}
        return {**fixed, **{planning.key(*cell): each for cell, each in self._listed.items()}}

    def _decode(self, value: Values) -> Plan:
        sequences = list(self.routing.sequences(value, self._near.sequences))
        if (listed := self._listed) is not None:
            for period in self.routing.walks:
                sequences[period] = [f for f in sequences[period] if value(listed[period, f]) > 0.5]
        return decode(self.planning, value, sequences, keep_empty_runs=listed is not None)

    def _add_routing(self) -> Routing:
        instance, free = self.instance, self._near.free
        carried = instance.carried(self._near.sequences)
        return Routing(
            self.planning.model,
            instance,
            {t: [self.choices.runs[t, family] for family in instance.families] for t in free},
            self._near.arcs,
            self.planning.poll,
            opening=carried[free.start] if free.start else instance.initial_family,
            closing=carried[free.stop] if free.stop in instance.periods else None,
        )

    def _add_setup_hours(self) -> None:
        planning, sequences = self.planning, self._near.sequences
        for period, fixed_hours in enumerate(self.instance.setup_hours(sequences)):
            planning.poll()
            if period in self._near.free:
                for type_, hours in enumerate(self.routing.setup_hours(period)):
                    planning.model.addCons(planning.setup[period, type_] == hours)
            else:
                planning.fix_setup_hours(period, fixed_hours)

    def _encode(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        instance = self.instance
        sequences = instance.sequences_of(plan)
        yield from self.routing.values(sequences)
        if self._listed and not instance.problem.settings.all_families_each_period:
            yield from ((each, float(f in sequences[t])) for (t, f), each in self._listed.items())
        quantities = {(run.period, run.family): run.quantity for run in plan.runs}
        made = {
            (t, f): quantities.get((period.period, instance.family_terms[t][f].family), 0.0)
            for t, period in enumerate(instance.problem.periods)
            for f in instance.families
        }
        for (period, type_), makes in self.choices.makes.items():
            output = sum(made[period, family] for family in instance.members[type_])
            yield makes, float(output > 0 or instance.problem.settings.all_families_each_period)
        if instance.problem.settings.whole_units:
            yield from ((self.planning.made[key], round(units)) for key, units in made.items())


def model_with_cuts(
    instance: Instance, context: Context[Plan], near: Restriction | None = None
) -> ScipModel[Plan]:
    """Build the model to solve, whose sub-tours a constraint handler cuts off."""
    integrated = Integrated(instance, context, near)
    integrated.tighten()
    forbid_subtours(integrated.planning.model, integrated.routing.walks.values())
    lean(integrated.planning.model, whole_units=instance.problem.settings.whole_units)
    return integrated.as_scip_model("integrated" if near is None else "neighbourhood")


def whole_model(problem: FamilySetups, context: Context[Plan]) -> ScipModel[Plan]:
    """Build the model to export, which needs no callback."""
    integrated = Integrated(instance_of(problem), context)
    integrated.tighten()
    integrated.routing.forbid_subtours_by_rank()
    return integrated.as_scip_model("complete")


def arc_count(instance: Instance) -> int:
    """Count the changeovers for which the integrated model has a variable."""
    return len(instance.periods) * len(instance.families) * (len(instance.families) - 1)


def fits_in_memory(instance: Instance) -> bool:
    """Say whether the integrated model is small enough to build."""
    return arc_count(instance) <= _MOST_ARCS
