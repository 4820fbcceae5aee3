"""The paper's benchmark (section 5): plan by type without set-ups, then make room for them."""

import math
from collections.abc import Callable, Sequence

from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context, listed
from lotwright.core.scip import ScipModel, Values, optimise
from lotwright.plugins.family_setups.instance import Instance, Sequences, instance_of
from lotwright.plugins.family_setups.methods.two_stage import sequence_everything
from lotwright.plugins.family_setups.model.decoding import decode
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.options import HierarchicalOptions
from lotwright.plugins.family_setups.problem import FamilySetups, Plan
from lotwright.plugins.family_setups.rolling import joined, plant_after
from lotwright.plugins.family_setups.search.lot_split import split_by_lot_size

_STALL_NODES = 200


@frozen
class _Aggregate:
    """The first period of the plan by type, in the model's units."""

    workforce: float
    output: Sequence[float]
    bought: Sequence[float]
    regular: Sequence[float]
    overtime: Sequence[float]


_Step = Callable[[Planning, _Aggregate, Sequence[float]], bool]
"""Restricts how a period makes room for its set-up hours. False if it plainly cannot."""


def solve_with_backlog(
    problem: FamilySetups, options: HierarchicalOptions, context: Context[Plan]
) -> None:
    """Announce the plan of Rule I."""
    _solve(problem, options, context, [_displace, _adjust, _replan])


def solve_with_adjustment(
    problem: FamilySetups, options: HierarchicalOptions, context: Context[Plan]
) -> None:
    """Announce the plan of Rule II."""
    _solve(problem, options, context, [_adjust, _replan])


def _displace(planning: Planning, aggregate: _Aggregate, setup_hours: Sequence[float]) -> bool:
    """Apply Rule I: each type keeps its hours and purchases, and set-ups displace production."""
    instance, model = planning.instance, planning.model
    planning.fix(planning.workforce[0], aggregate.workforce)
    for type_, hours in enumerate(setup_hours):
        output, unit_time = aggregate.output[type_], instance.type_terms[0][type_].unit_time
        if hours > output * unit_time:
            return False
        output -= hours / unit_time if hours else 0.0
        whole = instance.problem.settings.whole_units
        planning.fix(planning.output[0, type_], math.floor(output + TOLERANCE) if whole else output)
        planning.fix(planning.bought[0, type_], aggregate.bought[type_])
        model.chgVarUb(planning.regular[0, type_], aggregate.regular[type_])
        model.chgVarUb(planning.overtime[0, type_], aggregate.overtime[type_])
    return True


def _adjust(planning: Planning, aggregate: _Aggregate, setup_hours: Sequence[float]) -> bool:
    """Apply Rule II: the cheapest mix of idle hours, overtime, subcontracting and backorders."""
    planning.fix(planning.workforce[0], aggregate.workforce)
    for type_ in planning.instance.types:
        planning.model.chgVarUb(planning.output[0, type_], aggregate.output[type_])
        planning.model.chgVarLb(planning.bought[0, type_], aggregate.bought[type_])
    return True


def _replan(planning: Planning, aggregate: _Aggregate, setup_hours: Sequence[float]) -> bool:
    """Restrict nothing, as a last resort."""
    return True


_DEPARTURES: dict[_Step, str] = {
    _adjust: "Rule I was not allowed in {}, so Rule II's step was taken there.",
    _replan: "The planned workforce left no room for the set-ups in {}, so it was planned anew.",
}


def _solve(
    problem: FamilySetups,
    options: HierarchicalOptions,
    context: Context[Plan],
    steps: Sequence[_Step],
) -> None:
    remarks: list[str] = []
    try:
        for sequences, _ in sequence_everything(instance_of(problem), options, context):
            plan, said = _plan_periods(problem, sequences, options, steps, context)
            before = context.objective
            context.announce(plan)
            if before is None or context.objective != before:
                remarks = said
    finally:
        # They are about the plan that is kept, which may be the draft's.
        for remark in remarks:
            context.show(remark)


def _plan_periods(
    problem: FamilySetups,
    sequences: Sequences,
    options: HierarchicalOptions,
    steps: Sequence[_Step],
    context: Context[Plan],
) -> tuple[Plan | None, list[str]]:
    """Give the plan, and where it departs from the rule."""
    plan = Plan(runs=())
    taken: dict[_Step, list[str]] = {step: [] for step in steps}
    for period, name in enumerate(problem.period_names):
        rest = instance_of(plant_after(problem, plan, period))
        outcome = _plan_period(rest, sequences[period], steps, context)
        if outcome is None:
            context.checkpoint()
            return None, [f"Planning a period at a time led to no plan for {name}. Try auto."]
        step, part = outcome
        taken[step].append(name)
        plan = joined(plan, split_by_lot_size(rest, part) if options.split == "lot-size" else part)
    return plan, [
        _DEPARTURES[step].format(f"period{'s' * (len(names) > 1)} {listed(names)}")
        for step in steps[1:]
        if (names := taken[step])
    ]


def _plan_period(
    rest: Instance, order: Sequence[int], steps: Sequence[_Step], context: Context[Plan]
) -> tuple[_Step, Plan] | None:
    """Plan the first period of `rest` by the first of `steps` that leaves later ones a plan."""
    planning = _without_setups(rest, context)
    value = _optimum(planning, context)
    if value is None:
        return None
    figures = (planning.output, planning.bought, planning.regular, planning.overtime)
    output, bought, regular, overtime = (
        [max(value(cells[0, type_]), 0.0) for type_ in rest.types] for cells in figures
    )
    aggregate = _Aggregate(value(planning.workforce[0]), output, bought, regular, overtime)
    if rest.problem.settings.whole_units:
        aggregate = evolve(aggregate, output=[*map(round, output)], bought=[*map(round, bought)])
    setup_hours = rest.setup_hours([order])[0]
    for step in steps:
        planning.model.free()
        planning = _without_setups(rest, context)
        planning.fix_setup_hours(0, setup_hours)
        if step(planning, aggregate, setup_hours) and (value := _optimum(planning, context)):
            part = decode(planning, value, [order], keep_empty_runs=True)
            planning.model.free()
            return step, part
    return None


def _without_setups(rest: Instance, context: Context[Plan]) -> Planning:
    """Build equations 1 to 10, in which a type's unit cost is that of its cheapest split."""
    everyone = dict.fromkeys(rest.periods, rest.families)
    planning = Planning(rest, context.checkpoint, running=everyone, whole=[0])
    for hours in planning.setup.values():
        planning.fix(hours, 0.0)
    quick(planning.model)
    planning.model.setParams({"limits/stallnodes": _STALL_NODES, "numerics/feastol": 1e-8})
    return planning


def _optimum(planning: Planning, context: Context[Plan]) -> Values | None:
    built: ScipModel[Plan] = ScipModel(planning.model, lambda _: None, name="aggregate")
    return optimise(built, context.apart(), proves=False).values
