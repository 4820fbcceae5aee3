"""Making a draft fit the limits at once, by making less."""

import numpy as np
from attrs import evolve

from lotwright.core import TOLERANCE
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.search.draft import Draft, earliest_starts


def cut_back(instance: Instance, draft: Draft) -> Draft:
    """Cut a draft back to budget, capacity and deadline.

    It may lose sales that must not be lost.
    """
    draft = evolve(draft, crash=draft.crash_within_budget(instance))
    lengths = draft.lengths(instance)
    loads = instance.total_by_machine(lengths)
    overloaded = loads > instance.capacity * (1 + TOLERANCE / 10)
    fits = np.divide(instance.capacity, loads, out=np.ones(loads.shape), where=overloaded)
    share = fits.min(axis=0, initial=1.0)
    ends = earliest_starts(instance, lengths, draft.priority) + lengths
    completion = ends.max(axis=0, initial=0.0) @ share
    if completion > instance.deadline * (1 + TOLERANCE / 10):
        share *= instance.deadline / completion
    quantity = draft.quantity * share
    if instance.problem.settings.whole_units:
        quantity = np.floor(quantity + TOLERANCE)
    return evolve(draft, quantity=quantity, lost=_lost(instance, quantity, draft.lost))


def _lost(instance: Instance, quantity: Floats, given_up: Floats) -> Floats:
    """Give the sales that were given up anyway, or more where stock runs out."""
    lost = (
        np.floor(given_up + TOLERANCE) if instance.problem.settings.whole_units else given_up.copy()
    )
    stock = instance.initial_stock
    for period in instance.periods:
        surplus = stock + quantity[:, period] - instance.demand[:, period]
        lost[:, period] = np.maximum(lost[:, period], -surplus)
        stock = surplus + lost[:, period]
    return lost
