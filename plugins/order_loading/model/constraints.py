"""The model's constraints, a function for each family."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from pyscipopt import Expr, Model

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import Instance, padded
from lotwright.plugins.order_loading.model.variables import (
    Choice,
    Scale,
    SlotVariables,
    Variables,
    total,
    units_per_amount,
)

_MOST_INTERVAL_STARTS = 12
_MOST_INTERVAL_ENDS = 60


def add_constraints(
    model: Model, instance: Instance, variables: Variables, context: Context[Any]
) -> None:
    """Add every family of constraints to the model."""
    _deliver_whole_orders(model, instance, variables)
    for slot in variables.slots():
        context.checkpoint()
        _serve_only_from_batches(model, slot)
        for choice in slot.choices:
            _limit_batch_size(model, instance, choice)
    for slots in variables.stations:
        _run_in_slot_order(model, variables.scale, slots, context)
        _limit_work_in_intervals(model, variables.scale, slots, context)


def _deliver_whole_orders(model: Model, instance: Instance, variables: Variables) -> None:
    """Deliver orders whole (17; with collapsing, 2 and 3), each unit charged to its own order."""
    amounts = defaultdict(list)
    for choice in variables.choices():
        for flow in choice.flows:
            amounts[flow.way.order].append(flow.amount)
    for order, accepted in variables.accepted.items():
        whole = instance.quantities[order] / units_per_amount(instance, order)
        model.addCons(total(amounts[order]) == whole * accepted, f"whole_o{order}")


def _serve_only_from_batches(model: Model, slot: SlotVariables) -> None:
    """Serve orders only from batches that are made (equation 8), at most one in a slot."""
    if len(slot.choices) > 1:
        model.addCons(slot.is_used <= 1)
    for choice in slot.choices:
        for _, own in groupby(choice.flows, lambda flow: flow.way.order):
            flows = list(own)
            model.addCons(total(flow.amount for flow in flows) <= flows[0].most * choice.chosen)


def _limit_batch_size(model: Model, instance: Instance, choice: Choice) -> None:
    """Limit a batch by `max_batch`, and by what its window has time for."""
    window = choice.window
    room = instance.room(window.family, padded(window.latest_end) - window.release)
    most = {flow.way.order: flow.most * flow.units for flow in choice.flows}
    if len(most) > 1 and sum(most.values()) > room:
        unit = max(flow.units for flow in choice.flows)
        size = total(flow.units / unit * flow.amount for flow in choice.flows)
        model.addCons(size <= room / unit * choice.chosen)


def _run_in_slot_order(
    model: Model, scale: Scale, slots: Sequence[SlotVariables], context: Context[Any]
) -> None:
    """Run batches in slot order (equations 4 to 7), by workstation rather than by centre."""
    free: Any = 0.0
    for slot in slots:
        context.checkpoint()
        work = total(choice.work for choice in slot.choices)
        model.addCons(slot.end >= free + work)
        if any(choice.window.release > scale.origin for choice in slot.choices):
            release = total(scale.time(c.window.release) * c.chosen for c in slot.choices)
            model.addCons(slot.end >= release + work)
        model.addCons(slot.end <= latest_end(scale, slot))
        free = slot.end


def latest_end(scale: Scale, slot: SlotVariables) -> Expr:
    """Give the latest end of the window chosen or, without a batch, of the slot."""
    close = slot.end.getUbOriginal()
    earlier = ((scale.time(c.window.latest_end) - close) * c.chosen for c in slot.choices)
    return total([close, *earlier])


def _limit_work_in_intervals(
    model: Model, scale: Scale, slots: Sequence[SlotVariables], context: Context[Any]
) -> None:
    """Require that batches whose windows lie inside an interval fit in it. This only tightens."""
    alike = defaultdict(list)
    for slot in slots:
        for choice in slot.choices:
            window = choice.window
            alike[scale.time(window.release), scale.time(window.latest_end)].append(choice.work)
    work = {}
    for (release, end), works in alike.items():
        context.checkpoint()
        work[release, end] = model.addVar(ub=max(0.0, end - release))
        model.addCons(work[release, end] == total(works))
    for start in _spread({release for release, _ in work}, _MOST_INTERVAL_STARTS):
        later = [window for window in work if window[0] >= start]
        for end in _spread({end for _, end in later}, _MOST_INTERVAL_ENDS):
            context.checkpoint()
            inside = [window for window in later if window[1] <= end]
            if len(inside) > 1 and min(inside)[0] == start:
                model.addCons(total(work[window] for window in inside) <= end - start)


def _spread(times: set[float], most: int) -> list[float]:
    """Pick at most so many evenly, with the first and the last."""
    ordered = sorted(times)
    if len(ordered) <= most:
        return ordered
    return [ordered[index * (len(ordered) - 1) // (most - 1)] for index in range(most)]
