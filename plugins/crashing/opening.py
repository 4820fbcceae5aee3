"""The first plans and the first bound of a run."""

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.cutting import cut_back
from lotwright.plugins.crashing.draft import Draft, offer
from lotwright.plugins.crashing.listing import listed, most_work_first
from lotwright.plugins.crashing.model.relaxation import outline_of
from lotwright.plugins.crashing.model.scip import unsequenced_model
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.shop import Shop


def opening_draft(shop: Shop, context: Context[Plan]) -> Draft | None:
    """The relaxation's batches in a sensible order, or None if it has none."""
    offer_simplest(shop, context)
    batches = relaxed_draft(shop, context)
    if batches is None:
        return None
    draft = listed(shop, batches, most_work_first, context.checkpoint)
    offer(shop, cut_back(shop, draft), context)
    return draft


def offer_simplest(shop: Shop, context: Context[Plan]) -> None:
    """A plan that needs no solver, in case the run is cut short."""
    simplest = listed(shop, _lot_for_lot(shop), most_work_first, context.checkpoint)
    offer(shop, cut_back(shop, simplest), context)


def relaxed_draft(shop: Shop, context: Context[Plan]) -> Draft | None:
    """The relaxation's batches, in no order. Its bound, or that no plan exists, is announced."""
    context.announce(bound=_cost_of_materials(shop))
    outline = outline_of(shop, context.checkpoint)
    if outline is None:
        optimise(unsequenced_model(shop, context), context)
        return None
    context.announce(bound=outline.bound)
    return outline.draft


def _cost_of_materials(shop: Shop) -> float:
    """What stock does not cover must be made or lost, at the lowest price of either or more."""
    uncovered = np.maximum(shop.demand.sum(axis=1) - shop.initial_stock, 0.0)
    cheapest = np.minimum(shop.unit_cost, shop.lost_sale_cost).min(axis=1)
    return shop.fixed_cost + float(uncovered @ cheapest)


def _lot_for_lot(shop: Shop) -> Draft:
    """Each period's own demand, at normal times."""
    uncovered = np.maximum(shop.demand.cumsum(axis=1) - shop.initial_stock[:, None], 0.0)
    needed = np.diff(uncovered, axis=1, prepend=0.0)
    zeros = np.zeros((len(shop.operations), len(shop.periods)))
    return Draft(quantity=needed, lost=np.zeros(needed.shape), crash=zeros, priority=zeros)
