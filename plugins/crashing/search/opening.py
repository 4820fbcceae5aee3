"""The first plans and the first bound of a run."""

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.bounds.relaxation import outline_of
from lotwright.plugins.crashing.instance import Instance
from lotwright.plugins.crashing.model.whole import unsequenced_model
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.cutting import cut_back
from lotwright.plugins.crashing.search.draft import Draft, offer
from lotwright.plugins.crashing.search.listing import listed, most_work_first


def opening_draft(instance: Instance, context: Context[Plan]) -> Draft | None:
    """The relaxation's batches in a sensible order, or None if it has none."""
    offer_simplest(instance, context)
    batches = relaxed_draft(instance, context)
    if batches is None:
        return None
    draft = listed(instance, batches, most_work_first, context.checkpoint)
    offer(instance, cut_back(instance, draft), context)
    return draft


def offer_simplest(instance: Instance, context: Context[Plan]) -> None:
    """A plan that needs no solver, in case the run is cut short."""
    simplest = listed(instance, _lot_for_lot(instance), most_work_first, context.checkpoint)
    offer(instance, cut_back(instance, simplest), context)


def relaxed_draft(instance: Instance, context: Context[Plan]) -> Draft | None:
    """The relaxation's batches, in no order. Its bound, or that no plan exists, is announced."""
    context.announce(bound=_cost_of_materials(instance))
    outline = outline_of(instance, context.checkpoint)
    if outline is None:
        optimise(unsequenced_model(instance, context), context)
        return None
    context.announce(bound=outline.bound)
    return outline.draft


def _cost_of_materials(instance: Instance) -> float:
    """What stock does not cover must be made or lost, at the lowest price of either or more."""
    uncovered = np.maximum(instance.demand.sum(axis=1) - instance.initial_stock, 0.0)
    cheapest = np.minimum(instance.unit_cost, instance.lost_sale_cost).min(axis=1)
    return instance.fixed_cost + float(uncovered @ cheapest)


def _lot_for_lot(instance: Instance) -> Draft:
    """Each period's own demand, at normal times."""
    uncovered = np.maximum(instance.demand.cumsum(axis=1) - instance.initial_stock[:, None], 0.0)
    needed = np.diff(uncovered, axis=1, prepend=0.0)
    zeros = np.zeros((len(instance.operations), len(instance.periods)))
    return Draft(quantity=needed, lost=np.zeros(needed.shape), crash=zeros, priority=zeros)
