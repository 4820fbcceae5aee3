"""The integrated model: the plan and the sequence together (the paper's P*)."""

from collections.abc import Callable, Iterator, Sequence

from attrs import frozen
from pyscipopt import Variable

from lotwright.core import Context
from lotwright.core.scip import ScipModel
from lotwright.plugins.family_setups.instance import Instance, Sequences
from lotwright.plugins.family_setups.model.decoding import decode
from lotwright.plugins.family_setups.model.lot_sizing import Choices
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.routing import Arc, Routing, allowed_arcs
from lotwright.plugins.family_setups.model.subtours import forbid_subtours
from lotwright.plugins.family_setups.model.tuning import lean
from lotwright.plugins.family_setups.problem import Plan, Plant

_ARCS_OF_A_SMALL_PROBLEM = 400
_MOST_ARCS = 150_000


@frozen
class Neighbourhood:
    """Plans that keep `sequences` outside the `free` periods, and use only `arcs` inside them."""

    sequences: Sequences
    free: range
    arcs: Sequence[Arc]


class Integrated:
    """The model before its sub-tours are ruled out, in one way or another."""

    def __init__(
        self, instance: Instance, poll: Callable[[], None], near: Neighbourhood | None = None
    ) -> None:
        self.instance = instance
        self._near = near or Neighbourhood(
            [[] for _ in instance.periods], instance.periods, allowed_arcs(instance)
        )
        self._fixed = {
            t: self._near.sequences[t] for t in instance.periods if t not in self._near.free
        }
        self.planning = Planning(instance, poll, running=self._fixed)
        self.choices = Choices(self.planning, self._near.free)
        self.routing = self._add_routing()
        self._add_setup_hours()

    def tighten(self) -> None:
        self.choices.tighten(self._fixed)

    def as_scip_model(self, name: str) -> ScipModel[Plan]:
        fixed = self._near.sequences
        return ScipModel(
            self.planning.model,
            lambda value: decode(self.planning, value, self.routing.sequences(value, fixed)),
            encode=self._encode,
            name=name,
            variables=self,
        )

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
        yield from self.routing.values(instance.sequences_of(plan))
        quantities = {(run.period, run.family): run.quantity for run in plan.runs}
        made = {
            (t, f): quantities.get((period.period, instance.family_terms[t][f].family), 0.0)
            for t, period in enumerate(instance.plant.periods)
            for f in instance.families
        }
        for (period, type_), makes in self.choices.makes.items():
            output = sum(made[period, family] for family in instance.members[type_])
            yield makes, float(output > 0 or instance.settings.all_families_each_period)
        if instance.settings.whole_units:
            yield from ((self.planning.made[key], round(units)) for key, units in made.items())


def model_with_cuts(
    instance: Instance, poll: Callable[[], None], near: Neighbourhood | None = None
) -> ScipModel[Plan]:
    """The model to solve, whose sub-tours a constraint handler cuts off."""
    integrated = Integrated(instance, poll, near)
    integrated.tighten()
    forbid_subtours(integrated.planning.model, integrated.routing.walks.values())
    lean(integrated.planning.model, whole_units=instance.settings.whole_units)
    return integrated.as_scip_model("integrated" if near is None else "neighbourhood")


def whole_model(plant: Plant, context: Context[Plan]) -> ScipModel[Plan]:
    """The model to export, which needs no callback."""
    integrated = Integrated(Instance(plant), context.checkpoint)
    integrated.tighten()
    integrated.routing.forbid_subtours_by_rank()
    return integrated.as_scip_model("complete")


def arc_count(instance: Instance) -> int:
    return len(instance.periods) * len(instance.families) * (len(instance.families) - 1)


def is_small(instance: Instance) -> bool:
    return arc_count(instance) <= _ARCS_OF_A_SMALL_PROBLEM


def fits_in_memory(instance: Instance) -> bool:
    return arc_count(instance) <= _MOST_ARCS
