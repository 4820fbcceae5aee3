"""The whole model, its objective, and the way between its variables and a plan."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Expr, Model, Variable

from lotwright.core import Context, InputError, exceeds
from lotwright.core.scip import ScipModel, Values, new_model, optimise
from lotwright.plugins.order_loading.instance import Instance, Way, instance_of, needs_work
from lotwright.plugins.order_loading.model.constraints import add_constraints
from lotwright.plugins.order_loading.model.holding import Holding, exact
from lotwright.plugins.order_loading.model.symmetry import break_symmetry
from lotwright.plugins.order_loading.model.variables import Variables, add_variables, total
from lotwright.plugins.order_loading.model.windows import MOST_SHIPMENTS, TimeWindows, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.loading import Run, earliest_slots, loading_of, plan_of

_NOISE = 1e-7
_TOO_LARGE = f"The model would have over {MOST_SHIPMENTS:,} possible shipments, which is too many."
GREEDY_INSTEAD = f"{_TOO_LARGE} The plan is a greedy one. Use the method auto."


def whole_model(problem: OrderLoading, context: Context[Plan]) -> ScipModel[Plan]:
    """Return the exact model, or refuse a problem for which it is too large."""
    instance = instance_of(problem)
    if (windows := all_windows(instance, context)) is None:
        raise InputError(f"{_TOO_LARGE} Take fewer orders, or set collapse_setups to no.")
    return build(instance, windows, context)


def solve_model(instance: Instance, windows: TimeWindows, context: Context[Plan]) -> None:
    """Solve the exact model, given all the windows, and announce its plans and bounds."""
    built = build(instance, windows, context)
    optimise(built, context)
    built.model.free()


def build(
    instance: Instance,
    windows: TimeWindows,
    context: Context[Plan],
    *,
    holding: Holding = exact,
    name: str = "mip",
    has_every_window: bool = True,
) -> ScipModel[Plan]:
    """Return the model in which each slot's batch may pick one of its `windows`.

    It leaves out only slots, centres and idle time that no decision sees, so a plant's own rules
    need no other model.
    """
    model = new_model()
    variables = add_variables(model, instance, windows, context)
    add_constraints(model, instance, variables, context)
    if has_every_window:
        break_symmetry(model, variables, context)
    profit = _profit_before_holding(instance, variables)
    if instance.has_holding:
        profit -= holding(model, instance, variables, context)
    model.setObjective(profit, "maximize")
    _tune(model, instance, variables)
    return ScipModel(
        model,
        partial(_decode, instance, variables),
        encode=partial(_encode, instance, variables),
        name=name,
        variables=variables,
        decisions={
            "accepted": partial(_accepted, instance, variables),
            "made": partial(_made, instance, variables),
        },
    )


def _accepted(instance: Instance, variables: Variables) -> dict[str, Any]:
    is_window = instance.problem.open_slots is not None
    free = {order.order: 1.0 for order in instance.orders if not (is_window or needs_work(order))}
    return free | {instance.orders[n].order: var for n, var in variables.accepted.items()}


def _made(instance: Instance, variables: Variables) -> dict[tuple[str, str], Expr]:
    units = defaultdict(list)
    for choice in variables.choices():
        station = instance.stations[choice.window.family.station]
        for flow in choice.flows:
            units[instance.orders[flow.way.order].order, station].append(flow.units * flow.amount)
    return {place: total(terms) for place, terms in units.items()}


def _tune(model: Model, instance: Instance, variables: Variables) -> None:
    """Favour branching, which closes this model's gap, over cuts and heuristics."""
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.OFF if instance.has_holding else SCIP_PARAMSETTING.FAST)
    model.setParams(
        {
            "separating/aggregation/freq": -1,
            "propagating/obbt/freq": -1,
            "presolving/maxrestarts": 0,
            "branching/relpscost/maxreliable": 1,
            "branching/relpscost/sbiterofs": 1000,
            "branching/relpscost/sbiterquot": 0.1,
        }
    )
    for accepted in variables.accepted.values():
        model.chgVarBranchPriority(accepted, 1)


def _profit_before_holding(instance: Instance, variables: Variables) -> Expr:
    """Return the objective (1), but for its last term."""
    revenue = total(instance.orders[n].revenue * var for n, var in variables.accepted.items())
    batches = total(c.window.family.batch_cost * c.chosen for c in variables.choices())
    units = total(
        flow.way.unit_cost * flow.units * flow.amount
        for choice in variables.choices()
        for flow in choice.flows
    )
    return total([instance.free_revenue, revenue, -batches, -units])


def _decode(instance: Instance, variables: Variables, value: Values) -> Plan:
    """Drop what SCIP's tolerance lets through, and make each order's shipments add up."""
    accepted = {order for order, variable in variables.accepted.items() if value(variable) > 0.5}
    stations: list[list[dict[Way, float]]] = [[] for _ in instance.stations]
    totals = dict.fromkeys(accepted, 0.0)
    parts: dict[int, list[tuple[dict[Way, float], Way]]] = defaultdict(list)
    for choice in variables.choices():
        if value(choice.chosen) < 0.5:
            continue
        units: dict[Way, float] = {}
        for flow in choice.flows:
            amount = round(value(flow.amount)) if instance.whole_units else value(flow.amount)
            if flow.way.order in accepted and amount > _NOISE and exceeds(amount * flow.units, 0):
                units[flow.way] = amount * flow.units
                totals[flow.way.order] += amount * flow.units
                parts[flow.way.order].append((units, flow.way))
        if units:
            stations[choice.window.family.station].append(units)

    for order, units_made in totals.items():
        # The largest part takes up the difference, so that whole numbers stay whole.
        if parts[order]:
            units, way = max(parts[order], key=lambda part: part[0][part[1]])
            units[way] += instance.quantities[order] - units_made
    return plan_of(instance, [[Run(units) for units in batches] for batches in stations])


def _encode(
    instance: Instance, variables: Variables, plan: Plan
) -> Iterator[tuple[Variable, float]]:
    """Yield which orders are accepted and which windows are chosen. SCIP works out the rest."""
    loading = loading_of(instance, plan)
    served = {way.order for runs in loading for run in runs for way in run.units}
    yield from ((var, float(order in served)) for order, var in variables.accepted.items())
    for runs, slots in zip(loading, variables.stations, strict=True):
        windows = {
            position: (run.release, run.latest_end)
            for run, position in zip(runs, earliest_slots(runs), strict=True)
        }
        for slot in slots:
            for choice in slot.choices:
                window = choice.window.release, choice.window.latest_end
                yield choice.chosen, float(windows.get(slot.position) == window)
