"""Time and memory of whole commands on the examples: the median of five runs, after a first.

python -m tests.benchmarks.examples
"""

import os
import statistics
import subprocess
import sys
import time

from lotwright.core import Registry

# job-shop's example is too large to prove, so `auto` would run to its time limit.
FLAGS = {"job-shop": " -m dispatch"}
LINES = (
    "--help",
    *(f"solve --example {kind.name}{FLAGS.get(kind.name, '')}" for kind in Registry().problems()),
)
RUNS = 5


def measure(line):
    began = time.monotonic()
    command = subprocess.Popen(
        [sys.executable, "-m", "lotwright.cli", *line.split()], stdout=subprocess.PIPE, text=True
    )
    printed = command.stdout.read()
    *_, usage = os.wait4(command.pid, 0)
    assert printed.startswith(("Feasible" if "-m" in line.split() else "Optimal", "Usage")), printed
    return time.monotonic() - began, usage.ru_maxrss / 1024


if __name__ == "__main__":
    print("| Command | Time | Memory |\n| --- | ---: | ---: |")
    for line in LINES:
        seconds, megabytes = zip(*[measure(line) for _ in range(1 + RUNS)][1:], strict=True)
        print(f"| `{line}` | {statistics.median(seconds):.2f} s | {max(megabytes):.0f} MB |")
