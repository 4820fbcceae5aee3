"""How much sooner two processes finish a sweep of 1 s solves than one does.

    python -m tests.benchmarks.sweep_speedup [--scenarios 20]

The whole command is timed, start-up included. Each solve is a fixed amount of arithmetic, sized to
take a second here. Solves that ran to a time limit would look twice as fast even on one core.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time

from attrs import frozen

from lotwright.core import Method, hookimpl
from tests import bakery

GOAL = 1.7

lotwright_problems = bakery.lotwright_problems


@frozen
class Work:
    steps: int = 0


def grind(steps):
    return sum(step * step % 7 for step in range(steps))


def solve_slowly(problem, options, context):
    grind(options.steps)
    bakery.solve_exactly(problem, None, context)


@hookimpl
def lotwright_methods():
    yield Method(name="slow", problem="bakery", description="", solve=solve_slowly, options=Work)


def steps_in_a_second():
    began, steps = time.process_time(), 10_000_000
    grind(steps)
    return round(steps / (time.process_time() - began))


def seconds_for(jobs, scenarios, steps):
    line = f"sweep --example bakery -m slow --option steps={steps} --jobs {jobs} --json"
    line += f" --vary oven_hours=10:{9 + scenarios}:1"
    with tempfile.TemporaryDirectory() as store:
        files = ["--plugin", __file__, "--store", store]
        began = time.monotonic()
        printed = subprocess.check_output(
            [sys.executable, "-m", "lotwright.cli", *line.split(), *files]
        )
        seconds = time.monotonic() - began
    assert [row["objective"] for row in json.loads(printed)["scenarios"]] == [20] * scenarios
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=20)
    scenarios, steps = parser.parse_args().scenarios, steps_in_a_second()
    one, two = (seconds_for(jobs, scenarios, steps) for jobs in (1, 2))
    print(f"{scenarios} scenarios: {one:.1f} s on one process, {two:.1f} s on two.")
    print(f"That is {one / two:.2f} times as fast; the goal is {GOAL}.")
    sys.exit(one / two < GOAL)


if __name__ == "__main__":
    main()
