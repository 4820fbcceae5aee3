"""Each dimension in turn at ten times its usual size: `auto` beside a simple method and the peers.

    python -m tests.benchmarks.tenfold [WORD...]

Every solver has one thread, so that two can run at once. It prints a Markdown table.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor

from lotwright.core import precompile
from tests.benchmarks.against_peers import PROVEN, cells, print_row, run

USUAL = {
    "crashing": {"shape": "plant", "products": 30, "machines": 8, "periods": 26},
    "family-setups": {"shape": "aggregate", "periods": 12, "types": 3, "families_per_type": 4},
    "mixed-lots": {"shape": "lumpy", "parts": 5, "lots": 10, "periods": 30},
    "order-loading": {"shape": "plant", "orders": 50, "products": 10, "workstations": 4}
    | {"centres": 2},
    "process-plan": {"shape": "plant", "products": 40, "resources": 10, "periods": 50}
    | {"designs": 2, "features": 3},
}
SIMPLE_METHODS = {
    "crashing": "dispatch",
    "family-setups": "two-stage",
    "mixed-lots": "hschedule",
    "order-loading": "dispatch",
}
"""process-plan has none: all its methods are exact."""


def row(problem, dimension, seconds):
    options = {"size": "medium", **USUAL[problem], dimension: 10 * USUAL[problem][dimension]}
    ours, *others = (
        run(solver, problem, options, seconds, 1) if solver else {"failure": ""}
        for solver in ("Lotwright", SIMPLE_METHODS.get(problem), "SCIP", "HiGHS")
    )
    objective, _, gap, *_, memory = cells(ours, "")
    found = [each["objective"] for each in others if each.get("objective") is not None]
    sign, own = -1 if ours.get("maximise") else 1, ours.get("objective")
    has_lost = any(own is None or sign * (own - each) > PROVEN * abs(own) for each in found)
    name = f"{problem}, {options[dimension]} {dimension.replace('_', ' ')}"
    took = f"{ours['seconds']:.1f} s" if "seconds" in ours else ""
    theirs = [cells(each, "")[0] for each in others]
    return [name, objective + " (lost)" * has_lost, gap, took, memory, *theirs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=15)
    chosen = parser.parse_args()
    precompile()
    print_row(["Case", "`auto`", "Gap", "Took", "Memory", "Simple method", "SCIP", "HiGHS"])
    print_row(["---", *["---:"] * 7])
    wanted = [
        (problem, dimension)
        for problem, options in USUAL.items()
        for dimension in options
        if dimension != "shape" and all(word in f"{problem} {dimension}" for word in chosen.words)
    ]
    with ThreadPoolExecutor(2) as pool:
        for each in pool.map(lambda case: row(*case, chosen.seconds), wanted):
            print_row(each)


if __name__ == "__main__":
    main()
