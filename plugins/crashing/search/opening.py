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
from lotwright.plugins.crashing.search.listing import dispatched, most_work_first


def opening_draft(instance: Instance, context: Context[Plan], share: float) -> Draft | None:
    """Give the relaxation's batches in a sensible order, or None if it has none.

    If the relaxation overruns its `share` of the time, each batch is its period's own demand.
    """
    offer_simplest(instance, context)
    batches: Draft | None = _lot_for_lot(instance)
    with context.stage("relax", share) as stage:
        batches = relaxed_draft(instance, stage)
    if batches is None:
        return None
    draft = dispatched(instance, batches, most_work_first, context.checkpoint)
    offer(instance, cut_back(instance, draft), context)
    return draft


def offer_simplest(instance: Instance, context: Context[Plan]) -> None:
    """Offer a plan that needs no solver, in case the run is cut short."""
    simplest = dispatched(instance, _lot_for_lot(instance), most_work_first, context.checkpoint)
    offer(instance, cut_back(instance, simplest), context)


def relaxed_draft(instance: Instance, context: Context[Plan]) -> Draft | None:
    """Give the relaxation's batches in no order, and announce its bound or that no plan exists."""
    context.announce(bound=_cost_of_materials(instance))
    outline = outline_of(instance, context)
    if outline is None and context.stopped:
        return None
    if outline is None:
        optimise(unsequenced_model(instance, context), context)
        return None
    return outline.draft


def _cost_of_materials(instance: Instance) -> float:
    """Bound the cost: what stock does not cover is made or lost, at the lower price at best."""
    uncovered = np.maximum(instance.demand.sum(axis=1) - instance.initial_stock, 0.0)
    cheapest = np.minimum(instance.unit_cost, instance.lost_sale_cost).min(axis=1)
    return instance.fixed_cost + float(uncovered @ cheapest)


def _lot_for_lot(instance: Instance) -> Draft:
    """Give a draft that makes each period's own demand, at normal times."""
    uncovered = np.maximum(instance.demand.cumsum(axis=1) - instance.initial_stock[:, None], 0.0)
    needed = np.diff(uncovered, axis=1, prepend=0.0)
    zeros = np.zeros((len(instance.operations), len(instance.periods)))
    return Draft(quantity=needed, lost=np.zeros(needed.shape), crash=zeros, priority=zeros)
