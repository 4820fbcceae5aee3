"""Whether every method keeps its time limit, and answers Ctrl-C, on a large problem.

    python -m tests.benchmarks.deadlines [WORD...]

Whole commands are timed, with a plan written to a file. Words choose problems and methods.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lotwright.core import Registry, generate, precompile, save


def run(source, method, time_limit, interrupt_at=None):
    """Seconds from the limit, or from Ctrl-C, to the end of the command; and the saved status."""
    plan = source.with_name("plan.json")
    plan.unlink(missing_ok=True)
    arguments = ["solve", source, "-m", method, "--time-limit", str(time_limit), "-o", plan]
    began = time.monotonic()
    command = subprocess.Popen(
        [sys.executable, "-m", "lotwright.cli", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A background job would inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        command.wait(interrupt_at)
    except subprocess.TimeoutExpired:
        command.send_signal(signal.SIGINT)
        command.wait()
    late = time.monotonic() - began - (interrupt_at or time_limit)
    status = json.loads(plan.read_bytes())["status"] if plan.exists() else None
    return max(0.0, late), status or f"exit {command.returncode}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=5)
    chosen, registry = parser.parse_args(), Registry()
    precompile()
    print("| Problem | Method | Past the limit | Status | After Ctrl-C | Status |")
    print("| --- | --- | ---: | --- | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for kind in registry.problems():
            source = Path(folder, f"{kind.name}.json")
            save(generate(kind.name, options={"size": "large"}, registry=registry), source)
            for method in (each.name for each in registry.methods(kind.name)):
                if all(word in f"{kind.name} {method}" for word in chosen.words):
                    limited = run(source, method, chosen.seconds)
                    interrupted = run(source, method, 600, 0.7 * chosen.seconds)
                    cells = (f"{late:.1f} s | {status}" for late, status in (limited, interrupted))
                    print(f"| {kind.name} | {method} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
