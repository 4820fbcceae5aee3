"""Cuts for the programme by periods, which stop it making a little of everything at once."""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from lotwright.plugins.mixed_lots.bounds.entries import joined_entries
from lotwright.plugins.mixed_lots.bounds.period_model import PeriodModel
from lotwright.plugins.mixed_lots.instance import Floats, Instance

_Cut: TypeAlias = tuple[list[tuple[Any, Any]], float]
"""Columns with their coefficients, and the least that they add up to."""

_LONGEST = 16
_VIOLATION = 1e-2


def add_cuts(instance: Instance, model: PeriodModel) -> int:
    """Add the cuts that the last solution breaks, and give their number."""
    values = model.lp.values
    late = values[model.under] + model.step * values[model.missed]
    # Until the opening, kept runs make the need fall.
    first = max(math.ceil(instance.opening.time) - model.first, 0)
    least = _VIOLATION * np.abs(model.demand).mean(axis=0) + 1e-6
    cuts = [
        cut
        for kind in (demand_cuts, staying_cuts, run_cuts)
        for cut in kind(instance, model, first, late, least)
    ]
    for terms, side in cuts:
        _, columns, factors = joined_entries(*((0, *term) for term in terms))
        model.lp.add_row(zip(columns.tolist(), factors.tolist(), strict=True), side)
    return len(cuts)


def demand_cuts(
    instance: Instance, model: PeriodModel, first: int, late: Floats, least: Floats
) -> Iterator[_Cut]:
    """Yield the (l, S) inequalities, in their form for backlog, that are broken by `least` or more.

    A part's demand in period t is in stock at an earlier delivery k, or is late at t, unless the
    line is set up for one of the part's lots at some time between the two.
    """
    values, holds = model.lp.values, (instance.contents > 0).astype(float)
    ready = values[model.set_up[:, :-1]] @ holds
    entered = np.vstack([np.zeros(instance.parts), values[model.entered] @ holds]).cumsum(axis=0)
    for k in range(first, len(model.demand)):
        ahead = slice(k, k + _LONGEST)
        demand, cover = model.demand[ahead], ready[k] + entered[1:][ahead] - entered[k]
        lack = np.where(demand > 0, demand * (1 - cover) - late[1:][ahead], 0.0).clip(0.0)
        for part in np.flatnonzero(lack.sum(axis=0) - values[model.over[k]] > least):
            later, terms = _unmade(model, k, part, lack[:, part] > 0)
            lots = np.flatnonzero(holds[:, part])
            terms.append((model.set_up[k, lots], later[0]))
            terms.append((model.entered[k : k + len(later), lots], later[:, None]))
            yield terms, later[0]


def staying_cuts(
    instance: Instance, model: PeriodModel, first: int, late: Floats, least: Floats
) -> Iterator[_Cut]:
    """Yield the like inequalities which say that the line must leave a lot that lacks the part.

    They rule out rounds of set-ups that are not joined to the lot for which the line is set up.
    """
    values, lacks = model.lp.values, instance.contents == 0
    left = np.vstack([np.zeros(instance.lots), values[model.left[:, :-1]]]).cumsum(axis=0)
    for k in range(first, len(model.demand)):
        lot, ahead = values[model.set_up[k, :-1]].argmax(), slice(k, k + _LONGEST)
        demand = model.demand[ahead].clip(0.0) * lacks[lot]
        stays = values[model.set_up[k, lot]] - left[1:, lot][ahead] + left[k, lot]
        lack = (demand * stays[:, None] - late[1:][ahead]).clip(0.0) * (demand > 0)
        for part in np.flatnonzero(lack.sum(axis=0) - values[model.over[k]] > least):
            later, terms = _unmade(model, k, part, lack[:, part] > 0)
            stay = (model.set_up[k, lot], -later[0]), (model.left[k : k + len(later), lot], later)
            yield [*terms, *stay], 0.0


def _unmade(
    model: PeriodModel, k: int, part: Any, chosen: Any
) -> tuple[Floats, list[tuple[Any, Any]]]:
    """Give the `chosen` periods' demand from each period on, and its stock and backlog."""
    later = (model.demand[k : k + len(chosen), part] * chosen)[::-1].cumsum()[::-1]
    ends = k + 1 + np.flatnonzero(chosen)
    return later[later > 0], [
        (model.over[k, part], 1.0),
        (model.under[ends, part], 1.0),
        (model.missed[ends, part], model.step[part]),
    ]


def run_cuts(
    instance: Instance, model: PeriodModel, first: int, late: Floats, least: Floats
) -> Iterator[_Cut]:
    """Yield the inequalities on minimum runs that are broken by `least` or more.

    What a shortest run makes beyond the demand up to a later delivery is in stock at that delivery,
    but for the backlog with which the run began.
    """
    values, counts = model.lp.values, instance.min_count.min(axis=0)
    spans = np.ceil((counts - 1) * instance.lot_time)
    output = counts[:, None] * instance.contents / instance.part_units
    for last in range(first, len(model.demand)):
        periods = np.arange(max(first, last + 1 - _LONGEST), last + 1)
        demand = model.demand[periods][::-1].cumsum(axis=0)[::-1]
        is_over = periods[:, None] + spans <= last
        beyond = (output - demand[:, None]).clip(0.0) * is_over[:, :, None]
        stock = np.einsum("tl,tlp->tp", values[model.entered[periods]], beyond) - late[periods]
        for part in np.flatnonzero(
            stock.clip(0.0).sum(axis=0) - values[model.over[last + 1]] > least
        ):
            chosen = stock[:, part] > 0
            terms = [
                (model.over[last + 1, part], 1.0),
                (model.under[periods[chosen], part], 1.0),
                (model.missed[periods[chosen], part], model.step[part]),
                (model.entered[periods[chosen]], -beyond[chosen, :, part]),
            ]
            yield terms, 0.0
