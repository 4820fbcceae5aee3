"""Each problem's `auto` beside its best textbook model in SCIP and HiGHS, or in CP-SAT.

    python -m tests.benchmarks.against_peers [WORD...]

It prints a Markdown table. Words choose the cases whose names hold them all. A peer's clock starts
once its model is built; Lotwright's includes building, and loading its compiled code.
"""

import argparse
import json
import os
import subprocess
import sys

from lotwright.core import Registry, format_number, precompile
from tests.benchmarks.contestants import peers_of

HEADINGS = ("Case", "Solver", "Objective", "Bound", "Gap", "Proof", "Matches peers", "Memory")
PROVEN = 1.01e-6
BUILDING_SECONDS = 30


def cases(words):
    """Each chosen case as (problem, case, the peers that can take it)."""
    for kind in Registry().problems():
        module = peers_of(kind.name)
        needs = {"SCIP": "textbook_model", "HiGHS": "textbook_model", "CP-SAT": "solve_with_cp_sat"}
        peers = [peer for peer, function in needs.items() if hasattr(module, function)]
        for case in module.CASES:
            if all(word in f"{kind.name} {case}" for word in words):
                yield kind.name, case, peers


def run(solver, problem, case, seconds, threads, seed=0):
    """A case is the name of one of the peers' cases, or the generator's options."""
    options = peers_of(problem).CASES[case] if isinstance(case, str) else case
    arguments = [solver, problem, json.dumps(options), str(seconds), str(threads), str(seed)]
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
    parser.add_argument("--threads", type=int, default=2, help="for every solver")
    chosen = parser.parse_args()
    precompile()
    print_row(HEADINGS)
    print_row(["---", "---", *["---:"] * 6])
    for problem, case, peers in cases(chosen.words):
        ours, *theirs = (
            run(solver, problem, case, chosen.seconds, chosen.threads)
            for solver in ("Lotwright", *peers)
        )
        match = "" if "failure" in ours else time_to_match(ours, theirs)
        print_row([f"{problem} {case}", "Lotwright", *cells(ours, match)])
        for solver, outcome in zip(peers, theirs, strict=True):
            print_row(["", solver, *cells(outcome, "")])


if __name__ == "__main__":
    main()
