"""A thousand solves of all problems in one process, which must not grow in memory or threads.

python -m tests.benchmarks.many_solves [--solves N]
"""

import argparse
import re
import time
from collections import Counter
from itertools import cycle
from pathlib import Path

from lotwright.core import Registry, generate, precompile, render, solve


def status(name):
    """One of Linux's figures for this process."""
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=1000)
    count, registry = parser.parse_args().solves, Registry()
    precompile()
    methods = [each for kind in registry.problems() for each in registry.methods(kind.name)]
    statuses, began = Counter(), time.monotonic()
    print("| Solves | Memory | Threads |\n| ---: | ---: | ---: |")
    for number, method in zip(range(1, count + 1), cycle(methods)):
        problem = generate(method.problem, seed=number, options={"size": "tiny"}, registry=registry)
        result = solve(problem, method.name, time_limit=0.3)
        render(result, "html")
        statuses[result.status] += 1
        if number % (count // 5) == 0:
            print(f"| {number:,} | {status('VmRSS') / 1024:,.0f} MB | {status('Threads')} |")
    print(f"\n{dict(statuses)} in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main()
