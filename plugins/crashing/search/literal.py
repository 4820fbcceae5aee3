"""The paper's solving procedure as printed: the model solved for X and for P in turn."""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.bounds.relaxation import relaxation_of
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.model.whole import model_of
from lotwright.plugins.crashing.options import AlternatingOptions
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import draft_of

_SHARE_OF_AN_ITERATION = 0.4


def alternate_as_printed(
    instance: Instance,
    options: AlternatingOptions,
    record: Callable[[str, Plan, float], None],
    context: Context[Plan],
) -> None:
    """Alternate as the paper prints it, and `record` each iteration's choice, plan and cost."""
    crash = np.zeros((len(instance.operations), len(instance.periods)))  # Step 0
    quantity, plan, before = instance.least, None, np.inf
    for iteration in range(options.iterations):
        own = context.apart()
        own.announce(plan)
        with own.stage("iteration", _SHARE_OF_AN_ITERATION) as stage:
            if iteration % 2 == 0:
                _choose_quantities(instance, crash, stage)  # Step 1
            else:
                _choose_unit_times(instance, quantity, stage)  # Step 2
        plan, cost = own.plan, own.objective
        if plan is None or cost is None:
            context.warn("The first iteration, at normal unit times, found no plan.")
            return
        context.announce(plan)
        record("unit times" if iteration % 2 else "quantities", plan, cost)
        if before - cost <= options.tolerance * abs(cost):  # The stopping rule
            return
        draft, before = draft_of(instance, plan), cost
        crash, quantity = draft.crash, draft.quantity


def _choose_quantities(instance: Instance, crash: Floats, context: Context[Plan]) -> None:
    """Solve the model with each step crashed by a fixed share, which makes it linear."""
    relaxation = relaxation_of(instance)
    variables = relaxation.variables
    for step in instance.crashable:
        for period, share in enumerate(crash[step].tolist()):
            quantity = variables.quantity[instance.product[step], period]
            terms = [(variables.crashed[step, period], 1.0), (quantity, -share)]
            variables.programme.add_row(terms, lower=0.0, upper=0.0)
            if not instance.per_batch:
                terms = [(relaxation.charged[step, period], 1.0)]
                variables.programme.add_row(terms, lower=share, upper=share)
    optimise(model_of(relaxation, context), context, proves=False)


def _choose_unit_times(instance: Instance, quantity: Floats, context: Context[Plan]) -> None:
    """Solve the model with the quantities fixed, which makes it linear too."""
    fixed = evolve(instance, least=quantity, most=quantity)
    optimise(model_of(relaxation_of(fixed), context), context, proves=False)
