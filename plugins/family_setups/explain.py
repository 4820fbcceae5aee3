"""Why a plant has no plan: the least hours, space or demand that must give."""

from collections.abc import Iterator, Mapping

from attrs import evolve

from lotwright.core import Context, format_number
from lotwright.core.scip import LeastChange, least_change
from lotwright.plugins.family_setups.bounds.outline import Outline
from lotwright.plugins.family_setups.instance import Instance
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.subtours import forbid_subtours
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.model.whole import Integrated, arc_count
from lotwright.plugins.family_setups.problem import Plan, Plant

_ARCS_EXPLAINED_EXACTLY = 2000
_STALL_NODES = 300
_SHARE_OF_TIME = 0.5
# Of equal changes, the latest shows where the shortage bites.
_DEARER_WHEN_EARLY = 1e-3
_CAPACITY_GIVES = {"hours": 1.0, "space": 1.0}
_DEMAND_GIVES = {"hours": 0.0, "space": 0.0, "demand": 1.0}


def explain(plant: Plant, context: Context[Plan]) -> Iterator[str]:
    instance = Instance(plant)
    if arc_count(instance) > _ARCS_EXPLAINED_EXACTLY:
        change = _give(Outline(instance, context.checkpoint).planning, _CAPACITY_GIVES, context)
        if change and change.amounts:
            yield from _sentences(instance, change, _CAPACITY_GIVES)
            yield "That counts each set-up at its shortest, so more may be needed."
            return
    for weights in (_CAPACITY_GIVES, _DEMAND_GIVES):
        integrated = Integrated(instance, context.checkpoint)
        forbid_subtours(integrated.planning.model, integrated.routing.walks.values())
        change = _give(integrated.planning, weights, context)
        if change is not None:
            yield from _sentences(instance, change, weights)
            if not change.proven:
                yield "The search was cut short, so a smaller change may also be enough."
            return
    context.checkpoint()
    if plant.settings.all_families_each_period and any(row.forbidden for row in plant.setups):
        yield (
            "No order was found that runs every family in every period without a forbidden "
            "changeover. Allow more changeovers, or set all_families_each_period to no."
        )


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
    planning.model.setParam("limits/time", _SHARE_OF_TIME * context.seconds_left)
    return least_change(planning.model, limits, context)


def _sentences(
    instance: Instance, change: LeastChange, weights: Mapping[str, float]
) -> Iterator[str]:
    for (kind, period, type_), amount in change.amounts.items():
        name = instance.plant.periods[period].period
        if not weights[kind]:
            continue
        if kind == "hours":
            hours = format_number(amount * instance.hour)
            yield f"Period {name} needs {hours} more hours than its workforce can give."
        elif kind == "space":
            yield f"Period {name} needs {format_number(amount)} more space than storage gives."
        else:
            yield (
                f"{instance.type_terms[period][type_].type} is {format_number(amount)} units short "
                f"in period {name}, however many hours there are: {_obstacle(instance, type_)}, "
                "and too little can be bought in."
            )


def _obstacle(instance: Instance, type_: int) -> str:
    if instance.members[type_]:
        return "forbidden changeovers keep the line from running the families that it needs"
    return "it has no family to make it"
