"""process-plan's `auto` beside HiGHS's interior-point method on the compact model.

    python -m tests.benchmarks.process_plan_vs_highs [FILE...] [--seconds 600]

Without files it takes the generator's `medium` and `large` problems, of 100 and 300 products. Each
solver has a process of its own and one thread. Neither clock includes imports or reading the input.
HiGHS's starts once its model is built; Lotwright's includes building, and checking the plan.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from lotwright.core import format_number, generate, load
from tests.benchmarks.contestants import SOLVERS, peak_megabytes

HEADINGS = ("Case", "Optimum", "Lotwright", "HiGHS", "Times as fast", "Goal", "Memory", "Verdict")
SPEED_GOALS = {300: 20, 100: 10}
"""From this many products up, Lotwright is to be this many times as fast."""
MEGABYTES_GOAL = 1024
AGREEMENT = 2e-6


def measure(solver, path, seconds):
    import_module("lotwright.plugins.process_plan.methods.auto")
    problem = load(path)
    objective, bound, elapsed, _ = SOLVERS[solver](problem, seconds)
    return {
        "optimum": objective if agree(objective, bound) else None,
        "seconds": elapsed,
        "products": len(problem.data.products),
        "megabytes": peak_megabytes(),
    }


def measure_apart(solver, path, seconds):
    arguments = [str(path), "--seconds", str(seconds), "--only", solver]
    printed = subprocess.check_output(
        [sys.executable, "-m", __spec__.name, *arguments],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )
    return json.loads(printed.splitlines()[-1])


def agree(one, other):
    return None not in (one, other) and math.isclose(
        one, other, rel_tol=AGREEMENT, abs_tol=AGREEMENT
    )


def compare(path, seconds):
    """Prints a row, and says whether the goals hold."""
    ours, peer = (measure_apart(solver, path, seconds) for solver in ("Lotwright", "HiGHS"))
    goal = next((times for least, times in SPEED_GOALS.items() if ours["products"] >= least), 0)
    ratio, peer_finished = peer["seconds"] / ours["seconds"], peer["optimum"] is not None
    faults = {
        "no proof": ours["optimum"] is None,
        "the optima differ": peer_finished and not agree(ours["optimum"], peer["optimum"]),
        "too slow" if peer_finished else "give HiGHS longer": ratio < goal,
        "too much memory": ours["megabytes"] >= MEGABYTES_GOAL,
    }
    over = "" if peer_finished else "over "
    print_row(
        path.stem,
        "" if ours["optimum"] is None else format_number(ours["optimum"]),
        f"{ours['seconds']:.2f} s",
        f"{over}{peer['seconds']:.2f} s",
        f"{over}{ratio:.1f}",
        str(goal or ""),
        f"{ours['megabytes']:,.0f} MB",
        ", ".join(fault for fault, found in faults.items() if found) or "holds",
    )
    return not any(faults.values())


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def generated(folder):
    for size in ("medium", "large"):
        path = Path(folder, f"{size}.json")
        document = generate("process-plan", options={"size": size}).to_json()
        path.write_text(json.dumps(document), encoding="utf-8")
        yield path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=600, help="each solver's time limit")
    parser.add_argument("--only", choices=["Lotwright", "HiGHS"], help="run one, and print JSON")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = chosen.files or generated(folder)
        if chosen.only:
            for path in paths:
                print(json.dumps(measure(chosen.only, path, chosen.seconds)))
            return
        print_row(*HEADINGS)
        print_row("---", *["---:"] * 6, "---")
        held = [compare(path, chosen.seconds) for path in paths]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
