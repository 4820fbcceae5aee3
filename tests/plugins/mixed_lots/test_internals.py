"""What no result shows: that each shortcut gives what the long way would."""

import subprocess
import sys

import numpy as np
import pytest

from lotwright.core import compiled, generate, load, solve
from lotwright.core.scip import optimise
from lotwright.plugins.mixed_lots.bounds import by_part, sweeps
from lotwright.plugins.mixed_lots.model.grid import grid_of
from tests.plugins.mixed_lots.support import SEEDS, inside_a_run, random_line


def tiny(registry, kind):
    options = {"size": "tiny", "kind": kind}
    return generate("mixed-lots", options=options, registry=registry).to_json()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_model_takes_a_best_plan_at_its_price(registry, seed):
    problem = load(random_line(seed), registry=registry)
    best = solve(problem)

    def work(line, context):
        built = context.build_model()
        solution = built.model.createOrigSol()
        for variable, value in built.encode(best.plan):
            built.model.setSolVal(solution, variable, value)
        assert built.model.checkSol(solution, original=True)
        assert built.model.getSolObjVal(solution) == pytest.approx(best.objective)

    if best.plan is not None:
        inside_a_run(problem.to_json(), work)


@pytest.mark.parametrize("kind", ["mixed", "minutes"])
def test_the_heuristic_reaches_scip_through_the_hook(registry, kind):
    def work(line, context):
        built = context.build_model()
        for name in built.model.getParams():
            if name.startswith(("heuristics/", "separating/")) and name.endswith("/freq"):
                built.model.setParam(name, -1)
        built.model.setParams({"limits/nodes": 1, "branching/mostinf/priority": 10**6})
        assert optimise(built, context).plan is not None

    assert inside_a_run(tiny(registry, kind), work).status == "feasible"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mixed", "minutes", "pigment"])
def test_compiled_sweeps_match_those_on_arrays(registry, monkeypatch, kind):
    document, found = tiny(registry, kind), []
    optimum = solve(document, registry=registry).objective

    def work(line, context):
        grid = grid_of(line, 6)
        bound = by_part.PartBound(line, grid, by_part.part_levels(line, grid, 24))
        bound.prepare(context)
        for _ in range(3):
            bound.tighten(context, optimum + 1)
        found.append(bound._tables.to_go)
        assert 0 < bound.from_opening <= optimum

    monkeypatch.setattr(by_part.KernelSwitch, "_is_compiled", lambda *_: False)
    inside_a_run(document, work)
    monkeypatch.setattr(by_part, "sweep_arrays", compiled(sweeps.sweep_loops))
    inside_a_run(document, work)
    assert np.array_equal(*found)


def test_the_paper_is_proven_without_heavy_imports():
    program = (
        "import sys; from lotwright.core import example, solve;"
        "status = solve(example('mixed-lots')).status;"
        "print(status, *{'numba', 'pyscipopt', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "optimal"
