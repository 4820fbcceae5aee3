"""Handing a plan to SCIP as a first solution."""

from collections.abc import Iterable

from pyscipopt import Model, Variable


def add_start(model: Model, values: Iterable[tuple[Variable, float]]) -> None:
    """Give SCIP the `values` as a whole solution if they are one, and else to complete."""
    pairs = list(values)
    if len(pairs) >= model.getNVars(False):
        solution = model.createOrigSol()
        for variable, value in pairs:
            model.setSolVal(solution, variable, value)
        # addSol accepts infeasible solutions, and drops them later without a word.
        if model.checkSol(solution, printreason=False, original=True):
            model.addSol(solution)
            return
        model.freeSol(solution)
        pairs = [pair for pair in pairs if pair[0].vtype() != "CONTINUOUS"]
    if pairs:
        partial = model.createPartialSol()
        for variable, value in pairs:
            model.setSolVal(partial, variable, value)
        model.setParam("heuristics/completesol/maxunknownrate", 1.0)
        model.setParam("heuristics/completesol/freq", 0)
        model.addSol(partial)
