"""What a set-up hour costs, by period and type. Sequences are compared at these prices."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences
from lotwright.plugins.family_setups.model.fixed import fixed_planning
from lotwright.plugins.family_setups.problem import Plan


def regular_prices(instance: Instance) -> Floats:
    """If every set-up takes regular hours, and they are not scarce."""
    labour = [
        [period.wage + terms.regular_cost for terms in types]
        for period, types in zip(instance.plant.periods, instance.type_terms, strict=True)
    ]
    return _with_setup_cost(instance, np.array(labour))


def marginal_prices(
    instance: Instance, sequences: Sequences, context: Context[Plan]
) -> Floats | None:
    """What one more hour would add to the best plan around `sequences`, if there is a plan."""
    planning = fixed_planning(instance, sequences, context.checkpoint, whole=())
    model, prices = planning.model, None
    # Rows that SCIP has simplified have no duals.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.disablePropagation()
    run = optimise(ScipModel(model, lambda _: None, name="prices"), context.apart(), proves=False)
    if run.status == "solved":
        duals = [
            [model.getDualsolLinear(planning.hours_worked[t, m]) for m in instance.types]
            for t in instance.periods
        ]
        prices = _with_setup_cost(instance, -np.array(duals) / instance.hour)
    model.free()
    return prices


def _with_setup_cost(instance: Instance, labour: Floats) -> Floats:
    prices = labour + instance.settings.setup_cost
    # Hours that cost nothing still take capacity.
    return np.maximum(prices, 1e-3 * prices.max(initial=0.0) or 1.0)
