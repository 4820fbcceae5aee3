"""Why a plant has no plan: which line lacks how much time, or which item is short, and when."""

from collections.abc import Iterator
from math import inf

from lotwright.core import Context
from lotwright.core import format_number as number
from lotwright.core.scip import Limit, least_change
from lotwright.plugins.lot_sizing.instance import Instance, instance_of
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.programme import InScip
from lotwright.plugins.lot_sizing.model.scope import everything
from lotwright.plugins.lot_sizing.model.whole import model_size
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan

_LARGEST_EXPLAINED_EXACTLY = 1500
_STALL_NODES = 300
_MOST_SENTENCES = 10
# Of equal changes, the latest shows where the shortage bites.
_DEARER_WHEN_EARLY = 1e-2
_TIME_AGAINST_MATERIAL = 1e-3

_Change = dict[tuple[str, int, int], float]


def explain(problem: LotSizing, context: Context[Plan]) -> Iterator[str]:
    """Yield the least extra time that would give a plan, or else the material that is lacking."""
    instance = instance_of(problem)
    is_small = model_size(instance) <= _LARGEST_EXPLAINED_EXACTLY
    for is_exact in (True,) if is_small else (False, True):
        change = _give(instance, context, is_exact, time_only=True)
        if change is None:
            change = _give(instance, context, is_exact, time_only=False)
        if change:
            in_order = sorted(change, key=lambda name: (name[0] == "time", name[2]))
            yield from (_sentence(instance, *n, change[n]) for n in in_order[:_MOST_SENTENCES])
            if (more := len(change) - _MOST_SENTENCES) > 0:
                yield f"There are {more:,} more shortages like these."
            if not is_exact:
                yield "That leaves out most changeovers and lot sizes, so more may be needed."
            return


def _give(
    instance: Instance, context: Context[Plan], is_exact: bool, *, time_only: bool
) -> _Change | None:
    formulation = Formulation(
        instance,
        everything(instance),
        ceilings_of(instance, "need"),
        context.checkpoint,
        changeovers="exact" if is_exact else "least",
        elastic=True,
    )
    scip = InScip(formulation.programme, context.checkpoint, integral=is_exact)
    longest = float(instance.capacity.max(initial=0.0)) or 1.0
    limits, units = [], {}
    for name, constraint, unit in scip.named:
        kind, index, t = name
        if kind == "time":
            weight = (1.0 if time_only else _TIME_AGAINST_MATERIAL) / longest
        elif time_only:
            continue
        else:
            # A shortage is put down to the component rather than to what is made of it.
            typical = instance.need[index] / instance.horizon or instance.unit[index]
            weight = 0.5 ** min(instance.level[index], 6) / float(typical)
        weight *= 1 + _DEARER_WHEN_EARLY * (1 - t / instance.horizon)
        limits.append(Limit(constraint, name, weight=100 * weight * unit))
        units[name] = unit
    scip.model.setParam("limits/stallnodes", _STALL_NODES)
    change = least_change(scip.model, limits, context)
    return None if change is None else {n: x * units[n] for n, x in change.amounts.items()}


def _sentence(instance: Instance, kind: str, index: int, t: int, amount: float) -> str:
    period = instance.periods[t]
    if kind == "time":
        return (
            f"Line {instance.lines[index]} needs {number(amount)} more time in period {period}, "
            f"beyond its {number(instance.capacity[index, t])} with overtime."
        )
    item = instance.items[index]
    if kind == "safety":
        return f"The safety_stock of {item} is {number(amount)} above its max_stock in {period}."
    if kind == "surplus":
        return (
            f"{item} has {number(amount)} more in period {period} than can be used or kept within "
            "its max_stock."
        )
    role = "Component" if instance.parents[index] else "Item"
    return (
        f"{role} {item} is {number(amount)} short in period {period}, however much time the lines "
        f"have: {_obstacle(instance, index, t)}."
    )


def _obstacle(instance: Instance, item: int, t: int) -> str:
    routes, lead = instance.routes_of[item], instance.lead[item]
    can_buy = bool(instance.most_bought[item].any())
    if not routes and not can_buy:
        return "it can be neither made nor bought"
    if t < lead:
        return f"with its lead_time of {lead}, nothing made or bought arrives so soon"
    reasons = []
    if routes and any(instance.most_lot[route] < inf for route in routes):
        reasons.append("max_lot limits its runs")
    if routes and (instance.most_stock[item] < inf).any():
        reasons.append("max_stock limits what can be kept")
    if any(inf in row for r in routes for row in instance.setups[instance.route_line[r]].time):
        reasons.append("changeovers on its line are forbidden")
    if routes and not reasons:
        reasons.append("its components cannot be had in time")
    if can_buy:
        reasons.append("too little can be bought by then")
    return ", and ".join(reasons)
