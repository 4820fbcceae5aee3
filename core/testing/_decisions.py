"""Comparing the decisions that a model states with those of the plans that it gives."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from pyscipopt import Expr

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.problem import Problem
from lotwright.core._solving.context import Context, Controls
from lotwright.core._solving.ledger import Ledger

_AGREEMENT = 1e-4
_MOST_SOLUTIONS = 5


def disagreements(problem: Problem, seconds: float) -> Iterator[str]:
    """Look at SCIP's poorer solutions too, where a decision that is only bounded would be slack."""
    kind, data = problem.kind, problem.data
    assert kind.model is not None
    # Any requirement makes a builder give the model that constraints get.
    idle = LinearRequirement(text="nothing", constraint="conformance", terms={})
    ledger = Ledger(kind, data, "The model", requirements=[idle])
    context: Context[Any] = Context(ledger, Controls(registry=problem.registry), math.inf)
    built = kind.model(data, context)
    possible = {each.name: set(each.combinations(data)) for each in kind.decisions}
    for name, keys in possible.items():
        if name not in built.decisions:
            yield f"The model lacks the decision {name}."
            return
        for key in built.decisions[name].keys() - keys:
            yield f"The model has {name}[{key!r}], which is not among its combinations."
    model = built.model
    model.setParams({"limits/time": seconds, "limits/totalnodes": 200})
    model.optimize()
    for solution in model.getSols()[:_MOST_SOLUTIONS]:
        plan = built.decode(partial(model.getSolVal, solution))
        for decision in kind.decisions if plan is not None else ():
            name, values = decision.name, decision.values(data, ledger.as_record(plan))
            for key in values.keys() - possible[name]:
                yield f"A plan has {name}[{key!r}], which is not among its combinations."
            for key in possible[name]:
                stated = model.getSolVal(solution, Expr() + built.decisions[name].get(key, 0.0))
                found = values.get(key, 0.0)
                if not math.isclose(stated, found, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT):
                    yield f"{name}[{key!r}] is {stated:g} in the model, and {found:g} in its plan."
