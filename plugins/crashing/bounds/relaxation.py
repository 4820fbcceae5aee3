"""The problem without the order of work: a linear programme for a bound and a first draft."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE
from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.prices import PeriodCut
from lotwright.plugins.crashing.model.programme import Row, merged
from lotwright.plugins.crashing.model.simplex import Simplex
from lotwright.plugins.crashing.model.variables import Variables, new_variables
from lotwright.plugins.crashing.search.draft import Draft

_MARGIN = 1e-5


@frozen(kw_only=True, eq=False)
class Relaxation:
    variables: Variables
    charged: Integers
    """For each step and period, the column that crashing is charged on."""
    load_rows: dict[tuple[int, int], int]


@frozen(kw_only=True, eq=False)
class Outline:
    """The relaxation's best solution."""

    draft: Draft
    bound: float
    stock: Floats
    span: Floats


def relaxation_of(instance: Instance, floors: Sequence[PeriodCut] = ()) -> Relaxation:
    variables = new_variables(instance)
    constraints.balance_stock(variables)
    load_rows = constraints.limit_loads(variables)
    constraints.limit_crashed_units(variables)
    constraints.limit_completion(variables)
    constraints.cover_machines_and_routes(variables)
    charged = variables.crashed if instance.per_batch else constraints.charge_unit_times(variables)
    constraints.limit_spending(variables, charged)
    for floor in floors:
        floor.add_to(variables, charged)
    return Relaxation(variables=variables, charged=charged, load_rows=load_rows)


def outline_of(instance: Instance, checkpoint: Callable[[], None]) -> Outline | None:
    """None if the relaxation seems to have no solution. That is no proof."""
    variables = relaxation_of(instance).variables
    simplex = Simplex(variables.programme, checkpoint)
    values = simplex.solve()
    if values is None:
        return None
    return Outline(
        draft=variables.draft(values, np.zeros(variables.crashed.shape)),
        bound=instance.fixed_cost + simplex.bound(),
        stock=values[variables.stock],
        span=values[variables.span],
    )


def tightened(
    instance: Instance, floors: Sequence[PeriodCut], cost: float, checkpoint: Callable[[], None]
) -> Instance:
    """The shop with the bounds that the relaxation puts on plans that cost no more than `cost`."""
    variables = relaxation_of(instance, floors).variables
    simplex = Simplex(variables.programme, checkpoint)
    size = max(1.0, abs(cost))
    terms = merged(enumerate(simplex.cost / size))
    simplex.add_rows([Row(terms, -np.inf, (cost - instance.fixed_cost) / size + _MARGIN)])
    usual_cost = float(np.abs(simplex.cost).max()) or 1.0

    def extremes(columns: Integers, sign: float) -> Floats:
        found = np.full(columns.shape, -sign * np.inf)
        for cell, column in np.ndenumerate(columns):
            objective = np.zeros(len(simplex.cost))
            objective[column] = sign * usual_cost
            simplex.set_cost(objective)
            if simplex.solve() is not None:
                extreme = sign * simplex.bound() / usual_cost
                found[cell] = extreme - sign * _MARGIN * (1 + abs(extreme))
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
