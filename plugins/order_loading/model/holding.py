"""The cost of waiting at the centres: exactly, and by the paper's two linear stand-ins."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import Any, TypeAlias

from pyscipopt import Expr, Model, Variable

from lotwright.core import Context, RowIndex
from lotwright.plugins.order_loading.instance import Instance, Way
from lotwright.plugins.order_loading.model.constraints import latest_end
from lotwright.plugins.order_loading.model.variables import Flow, SlotVariables, Variables, total

Holding: TypeAlias = Callable[[Model, Instance, Variables, Context[Any]], Expr]
"""Adds what it needs to the model, and gives the cost."""


def exact(model: Model, instance: Instance, variables: Variables, context: Context[Any]) -> Expr:
    """Charge the last term of equation 1.

    Only the wait before the window's latest end is bilinear.
    """
    scale, costs = variables.scale, []
    for slot in variables.slots():
        context.checkpoint()
        costs += [
            flow.way.holding_cost * flow.units * wait * flow.amount
            for choice in slot.choices
            for flow in choice.flows
            if (wait := flow.way.latest_end - choice.window.latest_end)
        ]
        held = {way: flows for way, flows in _flows_by_way(slot).items() if way.holding_cost}
        if not held:
            continue
        longest = max(c.window.latest_end - c.window.release for c in slot.choices) / scale.unit
        early = model.addVar(ub=max(0.0, longest))
        # Without a batch nothing waits, so `early` need not cover the gap.
        close = slot.end.getUbOriginal()
        model.addCons(early >= latest_end(scale, slot) - slot.end - close * (1 - slot.is_used))
        for way, flows in held.items():
            amount = model.addVar(ub=max(flow.most for flow in flows))
            model.addCons(amount == total(flow.amount for flow in flows))
            product = model.addVar()
            model.addCons(product >= amount * early)
            costs.append(way.holding_cost * flows[0].units * scale.unit * product)
    return total(costs)


def average_stock(
    model: Model, instance: Instance, variables: Variables, context: Context[Any]
) -> Expr:
    """Charge each shipment's wait on half its order, shared among centres (10 to 14, mended)."""
    costs, centres = [], len(_centres(instance))
    for way, wait in _waits(model, variables, context):
        stock = instance.quantities[way.order] / 2 / centres
        costs.append(way.holding_cost * stock * variables.scale.unit * wait)
    return total(costs)


def earliness(
    model: Model, instance: Instance, variables: Variables, context: Context[Any]
) -> Expr:
    """Charge each order's longest wait at the centres' mean holding cost (15 and 16, mended)."""
    longest = {order: model.addVar(f"earliness_o{order}") for order in instance.candidates}
    for way, wait in _waits(model, variables, context):
        model.addCons(longest[way.order] >= wait)
    costs, centres, storage = [], _centres(instance), RowIndex(instance.problem.centres)
    for order, wait in longest.items():
        rows = (storage.get(centre, instance.orders[order].product) for centre in centres)
        rate = fmean(row.holding_cost if row else 0.0 for row in rows)
        costs.append(rate * instance.quantities[order] * variables.scale.unit * wait)
    return total(costs)


def _centres(instance: Instance) -> list[str]:
    problem = instance.problem
    return sorted({lane.centre for lane in problem.inbound} | {c.centre for c in problem.centres})


def _flows_by_way(slot: SlotVariables) -> dict[Way, list[Flow]]:
    flows = defaultdict(list)
    for choice in slot.choices:
        for flow in choice.flows:
            flows[flow.way].append(flow)
    return flows


def _waits(
    model: Model, variables: Variables, context: Context[Any]
) -> Iterator[tuple[Way, Variable]]:
    """Yield each possible shipment's wait in scaled time, which may be zero if it is not sent."""
    scale = variables.scale
    for slot in variables.slots():
        context.checkpoint()
        sure_waits = defaultdict(list)
        for choice in slot.choices:
            for flow in choice.flows:
                sure = (flow.way.latest_end - choice.window.latest_end) / scale.unit
                sure_waits[flow.way].append(sure / flow.most * flow.amount)
        for way, flows in _flows_by_way(slot).items():
            sent, wait = model.addVar(vtype="B"), model.addVar()
            model.addCons(total(flow.amount / flow.most for flow in flows) <= sent)
            model.addCons(wait >= scale.time(way.latest_end) * sent - slot.end)
            model.addCons(wait >= total(sure_waits[way]))
            yield way, wait
