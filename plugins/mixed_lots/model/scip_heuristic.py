"""HSCHEDULE inside SCIP: it completes the first runs on which a node's LP solution has settled."""

from typing import Any

from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur

from lotwright.core import Context
from lotwright.core.scip import ScipModel
from lotwright.plugins.mixed_lots.model.whole import PathModel
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.look_ahead import completed
from lotwright.plugins.mixed_lots.search.offers import offer

_ITERATIONS_BETWEEN_CALLS = 1000
"""Of the simplex method. Unlike seconds, they repeat from run to run."""


def attach(built: ScipModel[Plan], problem: MixedLots, context: Context[Plan]) -> None:
    """Add the heuristic to the model, unless the plant has rules, of which it knows nothing."""
    if context.requirements:
        return
    built.model.includeHeur(
        _Completion(built.variables, problem, context),
        "hschedule",
        "completes the settled first runs",
        "H",
        timingmask=SCIP_HEURTIMING.AFTERLPNODE,
    )


class _Completion(Heur):
    def __init__(self, variables: PathModel, problem: MixedLots, context: Context[Plan]) -> None:
        self._variables, self._problem, self._context = variables, problem, context
        self._tried: set[Plan] = set()
        self._next_call = 0

    def heurexec(self, heurtiming: int, nodeinfeasible: bool) -> dict[str, Any]:
        model, paths, take = self.model, self._variables.paths, self._variables.take
        if nodeinfeasible or model.getNLPIterations() < self._next_call:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._next_call = model.getNLPIterations() + _ITERATIONS_BETWEEN_CALLS
        path = paths.follow(lambda arc: model.getSolVal(None, take[arc]))
        first_runs = paths.plan(path)
        if not path or first_runs in self._tried:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._tried.add(first_runs)
        network = paths.network
        until = network.cell(paths.arcs.head[path[-1]]) / network.grid.cells_per_period
        plan = completed(self._problem, first_runs, float(until), self._context)
        offer(self._problem, plan, self._context)
        solution = model.createOrigSol(self)
        for variable, value in self._variables.values(plan):
            model.setSolVal(solution, variable, value)
        found = model.trySol(solution, printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}
