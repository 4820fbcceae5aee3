"""Why a plant has no plan: the least hours, space or demand that must give."""

from collections.abc import Iterator, Mapping

from attrs import evolve
from pyscipopt import quicksum

from lotwright.core import Context, format_number
from lotwright.core.scip import LeastChange, least_change
from lotwright.plugins.family_setups.bounds.groups import groups_of
from lotwright.plugins.family_setups.instance import Instance, instance_of
from lotwright.plugins.family_setups.model.lot_sizing import Choices
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.subtours import forbid_subtours
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.model.whole import Integrated, arc_count, fits_in_memory
from lotwright.plugins.family_setups.problem import FamilySetups, Plan

_ARCS_EXPLAINED_EXACTLY = 2000
_STALL_NODES = 300
# Of equal changes, the latest shows where the shortage bites.
_DEARER_WHEN_EARLY = 1e-3
_CAPACITY_GIVES = {"hours": 1.0, "space": 1.0}
_DEMAND_GIVES = {"hours": 0.0, "space": 0.0, "demand": 1.0}


def explain(problem: FamilySetups, context: Context[Plan]) -> Iterator[str]:
    """Yield sentences on what must give for the plant to have a plan."""
    instance = instance_of(problem)
    if arc_count(instance) > _ARCS_EXPLAINED_EXACTLY:
        planning = _with_shortest_setups(instance, context)
        planning.model.setParam("limits/nodes", 1)
        change = _give(planning, _CAPACITY_GIVES, context)
        if change and change.amounts:
            yield from _sentences(instance, change, _CAPACITY_GIVES)
            yield "That counts each set-up at its shortest, so more may be needed."
            return
    if not fits_in_memory(instance):
        return
    for weights in (_CAPACITY_GIVES, _DEMAND_GIVES):
        integrated = Integrated(instance, context)
        forbid_subtours(integrated.planning.model, integrated.routing.walks.values())
        change = _give(integrated.planning, weights, context)
        if change is not None:
            yield from _sentences(instance, change, weights)
            return
    context.checkpoint()
    if problem.settings.all_families_each_period and any(row.forbidden for row in problem.setups):
        yield (
            "No order was found that runs every family in every period without a forbidden "
            "changeover. Allow more changeovers, or set all_families_each_period to no."
        )


def _with_shortest_setups(instance: Instance, context: Context[Plan]) -> Planning:
    """Build a model in which all runs but one in each period take their shortest set-up."""
    planning = Planning(instance, context.checkpoint, running={}, whole=())
    runs, model = Choices(planning, instance.periods).runs, planning.model
    shortest = groups_of(instance.setup_time / instance.hour).entering.tolist()
    for period in instance.periods:
        carried = [model.addVar() for _ in instance.families]
        model.addCons(quicksum(carried) <= 1)
        for type_, members in enumerate(instance.members):
            hours = quicksum(shortest[f] * (runs[period, f] - carried[f]) for f in members)
            model.addCons(planning.setup[period, type_] >= hours)
    return planning


def _give(
    planning: Planning, weights: Mapping[str, float], context: Context[Plan]
) -> LeastChange | None:
    periods = len(planning.instance.periods)
    limits = [
        evolve(limit, weight=weights[kind] * (1 + _DEARER_WHEN_EARLY * (periods - period)))
        for (kind, period, _), limit in planning.limits.items()
        if kind in weights
    ]
    quick(planning.model)
    planning.model.setParam("limits/stallnodes", _STALL_NODES)
    return least_change(planning.model, limits, context)


def _sentences(
    instance: Instance, change: LeastChange, weights: Mapping[str, float]
) -> Iterator[str]:
    for (kind, period, type_), amount in change.amounts.items():
        name = instance.problem.periods[period].period
        if not weights[kind]:
            continue
        if kind == "hours":
            hours = format_number(amount * instance.hour)
            yield f"Period {name} needs {hours} more hours than its workforce can give."
        elif kind == "space":
            yield f"Period {name} needs {format_number(amount)} more space than storage gives."
        elif type_ is not None:
            units = format_number(amount * instance.unit[type_])
            yield (
                f"{instance.type_terms[period][type_].type} is {units} units short "
                f"in period {name}, however many hours there are: {_obstacle(instance, type_)}, "
                "and too little can be bought in."
            )


def _obstacle(instance: Instance, type_: int) -> str:
    if instance.members[type_]:
        return "forbidden changeovers keep the line from running the families that it needs"
    return "it has no family to make it"
