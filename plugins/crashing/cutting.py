"""Making a draft fit the limits at once, by making less."""

import numpy as np
from attrs import evolve

from lotwright.core import TOLERANCE
from lotwright.plugins.crashing.draft import Draft, earliest_starts
from lotwright.plugins.crashing.shop import Floats, Shop


def cut_back(shop: Shop, draft: Draft) -> Draft:
    """The draft within budget, capacity and deadline. It may lose sales that must not be lost."""
    draft = evolve(draft, crash=draft.crash_within_budget(shop))
    lengths = draft.lengths(shop)
    loads = shop.total_by_machine(lengths)
    overloaded = loads > shop.capacity * (1 + TOLERANCE / 10)
    fits = np.divide(shop.capacity, loads, out=np.ones(loads.shape), where=overloaded)
    share = fits.min(axis=0, initial=1.0)
    ends = earliest_starts(shop, lengths, draft.priority) + lengths
    completion = ends.max(axis=0, initial=0.0) @ share
    if completion > shop.deadline * (1 + TOLERANCE / 10):
        share *= shop.deadline / completion
    quantity = draft.quantity * share
    if shop.problem.settings.whole_units:
        quantity = np.floor(quantity + TOLERANCE)
    return evolve(draft, quantity=quantity, lost=_lost(shop, quantity, draft.lost))


def _lost(shop: Shop, quantity: Floats, given_up: Floats) -> Floats:
    """The sales that were given up anyway, or more where stock runs out."""
    lost = np.floor(given_up + TOLERANCE) if shop.problem.settings.whole_units else given_up.copy()
    stock = shop.initial_stock
    for period in shop.periods:
        surplus = stock + quantity[:, period] - shop.demand[:, period]
        lost[:, period] = np.maximum(lost[:, period], -surplus)
        stock = surplus + lost[:, period]
    return lost
