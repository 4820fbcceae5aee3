"""The whole model, its objective, and the way between its variables and a plan."""

from collections.abc import Iterator
from functools import partial

from pyscipopt import SCIP_PARAMSETTING, Expr, Model, Variable

from lotwright.core import Context, exceeds
from lotwright.core.scip import ScipModel, Values, new_model
from lotwright.plugins.order_loading.instance import Instance, Way
from lotwright.plugins.order_loading.model.constraints import add_constraints
from lotwright.plugins.order_loading.model.holding import Holding, exact
from lotwright.plugins.order_loading.model.symmetry import break_symmetry
from lotwright.plugins.order_loading.model.variables import Variables, add_variables, total
from lotwright.plugins.order_loading.model.windows import Windows
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.loading import Run, earliest_slots, loading_of, plan_of

_NOISE = 1e-7


def build(
    instance: Instance,
    windows: Windows,
    context: Context[Plan],
    *,
    holding: Holding = exact,
    name: str = "mip",
    has_every_window: bool = True,
) -> ScipModel[Plan]:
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
    )


def _tune(model: Model, instance: Instance, variables: Variables) -> None:
    """Branching closes this model's gap. Cuts and heuristics mostly take its time."""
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
    """(1), but for its last term."""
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
    for choice in variables.choices():
        if value(choice.chosen) < 0.5:
            continue
        units = {}
        for flow in choice.flows:
            amount = round(value(flow.amount)) if instance.whole_units else value(flow.amount)
            if flow.way.order in accepted and amount > _NOISE and exceeds(amount * flow.units, 0):
                units[flow.way] = amount * flow.units
                totals[flow.way.order] += amount * flow.units
        if units:
            stations[choice.window.family.station].append(units)

    def run(units: dict[Way, float]) -> Run:
        return Run(
            {w: u * (instance.quantities[w.order] / totals[w.order]) for w, u in units.items()}
        )

    return plan_of(instance, [[run(units) for units in batches] for batches in stations])


def _encode(
    instance: Instance, variables: Variables, plan: Plan
) -> Iterator[tuple[Variable, float]]:
    """Which orders are accepted and which windows are chosen. SCIP works out the rest."""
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
