"""Splitting a type's quantity into families by equations 11 to 13."""

import numpy as np
from attrs import evolve

from lotwright.core import TOLERANCE
from lotwright.plugins.family_setups.instance import Floats, Instance
from lotwright.plugins.family_setups.problem import Plan


def split_by_lot_size(instance: Instance, plan: Plan) -> Plan:
    """Split each type anew in a `plan` that runs every family, in the first period alone."""
    quantities = {run.family: run.quantity for run in plan.runs}
    for members in instance.members:
        rows = [instance.family_terms[0][family] for family in members]
        total = sum(quantities[row.family] for row in rows)
        if total > 0:
            lots = lot_sizes(
                total,
                total * np.array([row.min_share for row in rows]),
                total * np.array([row.max_share for row in rows]),
                np.array([_mean_setup_time(instance, family) for family in members]),
                whole=instance.problem.settings.whole_units,
            )
            quantities.update(zip((row.family for row in rows), lots.tolist(), strict=True))
    return evolve(plan, runs=tuple(evolve(r, quantity=quantities[r.family]) for r in plan.runs))


def lot_sizes(
    total: float, least: Floats, most: Floats, setup_cost: Floats, *, whole: bool
) -> Floats:
    """Give the lots within bounds that add up to `total` and minimise Σ setup_cost × most / lot.

    Each is the same multiple of the root of its numerator, as far as its bounds allow.
    """
    numerator = setup_cost * most
    # Families that are free to set up take what the others cannot.
    numerator = np.maximum(numerator, 1e-12 * numerator.max() or 1.0)
    if whole:
        least = np.ceil(least - TOLERANCE * np.maximum(least, 1))
        most = np.floor(most + TOLERANCE * np.maximum(most, 1))
    root = np.sqrt(numerator)
    corners = np.sort(np.concatenate([least / root, most / root]))
    totals = np.clip(corners[:, None] * root, least, most).sum(axis=1)
    lots: Floats = np.clip(np.interp(total, totals, corners) * root, least, most)
    if whole:
        lots = np.floor(lots + TOLERANCE)
        for _ in range(round(total - lots.sum())):
            gain = numerator / np.maximum(lots * (lots + 1), TOLERANCE)
            lots[np.where(lots < most, gain, -1).argmax()] += 1
    return lots


def _mean_setup_time(instance: Instance, family: int) -> float:
    """Give the mean set-up time into a family.

    It stands for the cost, which a type's hours share.
    """
    times = np.delete(instance.setup_time[:, family], family)
    allowed = times[np.isfinite(times)]
    return float(allowed.mean()) if len(allowed) else 0.0
