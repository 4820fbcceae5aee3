"""Each problem's `auto` beside its plain model in SCIP and HiGHS, and CP-SAT on job shops.

    python -m tests.benchmarks.against_peers [WORD...]

It prints a Markdown table. Words choose the cases whose names hold them all. A peer's clock starts
once its model is built; Lotwright's includes building, and loading its compiled code.
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from lotwright.core import format_number
from tests.benchmarks.kernels import compile_all

PROBLEMS = ("mixed-lots", "process-plan", "order-loading", "family-setups", "crashing")
SIZES = ("small", "medium", "large")
HEADINGS = ("Case", "Solver", "Objective", "Bound", "Gap", "Proof", "Matches peers", "Memory")
PROVEN = 1.01e-6
BUILDING_SECONDS = 45


def cases():
    for problem in PROBLEMS:
        for size in SIZES:
            yield f"{problem} {size}", problem, {"size": size}, 0, ("SCIP", "HiGHS")
    for seed in range(3):
        options = {"size": "medium", "job_shop": True}
        yield f"job shop 10 × 10, seed {seed}", "crashing", options, seed, ("CP-SAT",)


def run(solver, problem, options, seed, seconds):
    arguments = [solver, problem, json.dumps(options), str(seed), str(seconds)]
    try:
        done = subprocess.run(
            [sys.executable, "-m", "tests.benchmarks.contestants", *arguments],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            timeout=seconds + BUILDING_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return {"failure": f"no answer in {seconds + BUILDING_SECONDS:g} s"}
    return {"failure": "failed"} if done.returncode else json.loads(done.stdout.splitlines()[-1])


def time_to_match(ours, peers):
    sign = -1 if ours["maximise"] else 1
    targets = [sign * peer["objective"] for peer in peers if peer.get("objective") is not None]
    target = min(targets, default=float("inf"))
    for seconds, objective in ours["trail"]:
        if objective is not None and sign * objective <= target + PROVEN * max(1, abs(target)):
            return f"{seconds:.1f} s"
    return "never"


def cells(outcome, match):
    if "failure" in outcome:
        return [outcome["failure"], *[""] * 5]
    objective, bound = outcome["objective"], outcome["bound"]
    gap = None if None in (objective, bound) else abs(objective - bound) / max(1, abs(objective))
    proven = gap is not None and gap <= PROVEN
    return [
        *("none" if figure is None else format_number(figure) for figure in (objective, bound)),
        "" if gap is None else "0" if proven else "over 100%" if gap > 1 else f"{gap:.2%}",
        f"{outcome['seconds']:.1f} s" if proven else "",
        match,
        f"{outcome['megabytes']:,.0f} MB",
    ]


def print_row(row):
    print("| " + " | ".join(row) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--jobs", type=int, default=1, help="solvers at once; at most one a core")
    chosen = parser.parse_args()
    compile_all()
    print_row(HEADINGS)
    print_row(["---", "---", *["---:"] * 6])
    with ThreadPoolExecutor(chosen.jobs) as pool:
        started = {
            name: {s: pool.submit(run, s, *case, chosen.seconds) for s in ("Lotwright", *peers)}
            for name, *case, peers in cases()
            if all(word in name for word in chosen.words)
        }
        for name, futures in started.items():
            outcomes = {solver: future.result() for solver, future in futures.items()}
            ours = outcomes.pop("Lotwright")
            match = "" if "failure" in ours else time_to_match(ours, outcomes.values())
            print_row([name, "Lotwright", *cells(ours, match)])
            for solver, outcome in outcomes.items():
                print_row(["", solver, *cells(outcome, "")])


if __name__ == "__main__":
    main()
