"""Rows that leave each loading just one way to be stated, so that SCIP meets it only once."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from pyscipopt import Model, quicksum

from lotwright.core import Context
from lotwright.plugins.order_loading.model.variables import SlotVariables, Variables


def break_symmetry(model: Model, variables: Variables, context: Context[Any]) -> None:
    """Rule out plans that only repeat others. It is valid only in a model that has every window."""
    for slots in variables.stations:
        _take_earliest_slots(model, slots, context)
    for slot in variables.slots():
        context.checkpoint()
        _take_own_windows(model, variables, slot)


def _take_earliest_slots(
    model: Model, slots: Sequence[SlotVariables], context: Context[Any]
) -> None:
    """Let a batch pass over its family's previous slot only if another batch is in the way."""
    positions = [slot.position for slot in slots]
    for index, slot in enumerate(slots):
        context.checkpoint()
        own = slot.choices[0].window.family.positions
        if rank := own.index(slot.position):
            between = slots[bisect_left(positions, own[rank - 1]) : index]
            model.addCons(slot.is_used <= quicksum(other.is_used for other in between))


def _take_own_windows(model: Model, variables: Variables, slot: SlotVariables) -> None:
    """Require that a window's latest end is that of an accepted order."""
    for choice in slot.choices:
        window = choice.window
        orders = sorted({way.order for way in window.ways if way.latest_end == window.latest_end})
        model.addCons(choice.chosen <= quicksum(variables.accepted[order] for order in orders))
