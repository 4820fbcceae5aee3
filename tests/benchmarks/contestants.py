"""One solver on one generated problem, in a process of its own. It prints one line of JSON."""

import json
import math
import re
import sys
import tempfile
import time
from functools import partial
from importlib import import_module
from pathlib import Path

from lotwright.core import generate, solve


def lotwright(problem, seconds, threads, method="auto", seed=0):
    trail = []
    result = solve(
        problem,
        method,
        time_limit=seconds,
        threads=threads,
        seed=seed,
        progress=lambda now: trail.append((now.seconds, now.objective)),
    )
    trail.append((result.seconds, result.objective))
    return result.objective, result.bound, result.seconds, trail


def peers_of(name):
    return import_module(f"tests.benchmarks.peers.{name.replace('-', '_')}")


def textbook_model(problem):
    model = peers_of(problem.name).textbook_model(problem.data)
    model.hideOutput()
    return model


def scip(problem, seconds, threads):
    model = textbook_model(problem)
    model.setParams({"limits/time": seconds, "limits/gap": 1e-6, "parallel/maxnthreads": threads})
    # Its threads race copies of one search tree, which a linear programme does not have.
    races = threads > 1 and model.getNBinVars() + model.getNIntVars() > 0
    began = time.monotonic()
    model.solveConcurrent() if races else model.optimize()
    objective = model.getObjVal() if model.getNSols() else None
    return objective, model.getDualbound(), time.monotonic() - began, []


def highs(problem, seconds, threads):
    import highspy

    model = textbook_model(problem)
    if any(constraint.getConshdlrName() != "linear" for constraint in model.getConss()):
        return None
    whole = model.getNBinVars() + model.getNIntVars() > 0
    solver = highspy.Highs()
    options = {"output_flag": False, "threads": threads, "time_limit": seconds, "mip_rel_gap": 1e-6}
    for name, value in {**options, **({} if whole else {"solver": "ipm"})}.items():
        solver.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "model.mps"))
        model.writeProblem(path, genericnames=True, verbose=False)
        model.free()
        solver.readModel(path)
    began = time.monotonic()
    solver.run()
    info, solved = solver.getInfo(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    objective = info.objective_function_value if feasible else None
    bound = info.mip_dual_bound if whole else objective if solved else None
    return objective, bound, time.monotonic() - began, []


def cp_sat(problem, seconds, threads):
    solve_with_cp_sat, began = peers_of(problem.name).solve_with_cp_sat, time.monotonic()
    return *solve_with_cp_sat(problem, seconds, threads), time.monotonic() - began, []


PEERS = {"SCIP": scip, "HiGHS": highs, "CP-SAT": cp_sat}


def finite(number):
    return number if number is not None and math.isfinite(number) and abs(number) < 1e19 else None


def peak_megabytes():
    """On Linux. `getrusage` would count the parent's peak too."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def main(solver, name, options, seconds, threads, seed):
    """A solver that is no peer is the name of a method. Only Lotwright takes the seed."""
    problem = generate(name, options=json.loads(options))
    method = "auto" if solver == "Lotwright" else solver
    contestant = PEERS.get(solver, partial(lotwright, method=method, seed=int(seed)))
    outcome = contestant(problem, float(seconds), int(threads))
    if outcome is None:
        return {"failure": "not linear"}
    objective, bound, elapsed, trail = outcome
    return {
        "objective": finite(objective),
        "bound": finite(bound),
        "seconds": elapsed,
        "trail": trail,
        "maximise": problem.maximise,
        "megabytes": peak_megabytes(),
    }


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
