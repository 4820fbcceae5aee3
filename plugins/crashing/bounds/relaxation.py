"""The problem without the order of work: a linear programme for a bound and a first draft."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.crashing.bounds.batches import generated_draft
from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.prices import PeriodCut
from lotwright.plugins.crashing.model.variables import Variables, new_variables
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft

_MARGIN = 1e-5
_MOST_STEPS_IN_ONE_PROGRAMME = 1_500
"""Counted in every period. Beyond it, column generation is far quicker."""


@frozen(kw_only=True, eq=False)
class Relaxation:
    """Every rule but the order of work and the plant's own rules."""

    variables: Variables
    charged: Integers
    """For each step and period, the column that crashing is charged on."""
    load_rows: dict[tuple[int, int], int]


@frozen(kw_only=True, eq=False)
class Outline:
    """The relaxation's best solution."""

    draft: Draft
    span: Floats
    """The length of each period."""


def relaxation_of(instance: Instance, cuts: Sequence[PeriodCut] = ()) -> Relaxation:
    """Build the relaxation, with these `cuts` added."""
    variables = new_variables(instance)
    constraints.balance_stock(variables)
    load_rows = constraints.limit_loads(variables)
    constraints.limit_crashed_units(variables)
    constraints.limit_completion(variables)
    constraints.cover_machines_and_routes(variables)
    charged = variables.crashed if instance.per_batch else constraints.charge_unit_times(variables)
    constraints.limit_spending(variables, charged)
    for cut in cuts:
        cut.add_to(variables, charged)
    return Relaxation(variables=variables, charged=charged, load_rows=load_rows)


def outline_of(instance: Instance, context: Context[Plan]) -> Outline | None:
    """Solve the relaxation. None if it seems to have no solution, which is no proof.

    Its bound is announced, even if time runs out first.
    """
    large = len(instance.operations) * len(instance.periods) > _MOST_STEPS_IN_ONE_PROGRAMME
    if large and np.isfinite(instance.longest).all() and np.isfinite(instance.most).all():
        found = generated_draft(instance, context)
        return None if found is None else Outline(draft=found[0], span=found[1])
    variables = relaxation_of(instance).variables
    constraints.keep_requirements(variables)
    lp = variables.programme.for_simplex()
    try:
        if lp.solve(context) != "solved":
            return None
    finally:
        context.announce(bound=instance.fixed_cost + lp.bound())
    return Outline(
        draft=variables.draft(lp.values, np.zeros(variables.crashed.shape)),
        span=lp.values[variables.span],
    )


def tightened(
    instance: Instance, cuts: Sequence[PeriodCut], cost: float, context: Context[Plan]
) -> Instance:
    """Give the instance with the relaxation's bounds on all plans that cost no more than `cost`."""
    variables = relaxation_of(instance, cuts).variables
    constraints.keep_requirements(variables)
    programme, size = variables.programme, max(1.0, abs(cost))
    terms = [(column, each / size) for column, each in enumerate(programme.cost)]
    programme.add_row(terms, upper=(cost - instance.fixed_cost) / size + _MARGIN)
    lp = programme.for_simplex()
    lp.set_costs(np.arange(len(terms)), 0.0)

    def extremes(columns: Integers, sign: float) -> Floats:
        found = np.full(columns.shape, -sign * np.inf)
        for cell, column in np.ndenumerate(columns):
            lp.set_costs(column, sign)
            if lp.solve(context) == "solved":
                extreme = sign * lp.bound()
                found[cell] = extreme - sign * _MARGIN * (1 + abs(extreme))
            lp.set_costs(column, 0.0)
        return found

    least, most = extremes(variables.quantity, 1.0), extremes(variables.quantity, -1.0)
    if instance.problem.settings.whole_units:
        least, most = np.ceil(least - TOLERANCE), np.floor(most + TOLERANCE)
    return evolve(
        instance,
        least=np.maximum(instance.least, least),
        most=np.minimum(instance.most, most),
        longest=np.minimum(instance.longest, extremes(variables.span, -1.0)),
    )
