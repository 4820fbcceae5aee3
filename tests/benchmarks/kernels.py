"""How long each problem's kernels take to compile, into a cache of their own.

python -m tests.benchmarks.kernels
"""

import os
import subprocess
import sys
import tempfile
import time

from lotwright.core import Registry

if __name__ == "__main__":
    print("| Problem | Compiling |\n| --- | ---: |")
    for kind in Registry().problems():
        with tempfile.TemporaryDirectory() as folder:
            began, environment = time.monotonic(), {**os.environ, "LOTWRIGHT_CACHE": folder}
            command = [sys.executable, "-m", "lotwright.cli", "compile", kind.name]
            if "nothing" not in subprocess.check_output(command, env=environment, text=True):
                print(f"| {kind.name} | {time.monotonic() - began:.0f} s |", flush=True)
