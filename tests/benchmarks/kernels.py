"""Compiles every kernel into the cache, so that a benchmark does not time a first run.

python -m tests.benchmarks.kernels
"""

import time
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import lotwright.plugins
from lotwright.core import compile_kernels

PLUGINS = Path(lotwright.plugins.__file__).parent


def compile_all():
    """The seconds that each module's kernels took."""
    seconds = {}
    for file in sorted(PLUGINS.rglob("*.py")):
        if "\ndef warm_up(" in file.read_text(encoding="utf-8"):
            name = ".".join(file.relative_to(PLUGINS).with_suffix("").parts)
            warm_up, began = import_module(f"lotwright.plugins.{name}").warm_up, time.monotonic()
            compile_kernels(warm_up, SimpleNamespace(stopped=False), wait=True)
            seconds[name] = time.monotonic() - began
    return seconds


if __name__ == "__main__":
    for name, seconds in compile_all().items():
        print(f"{name}: {seconds:.1f} s")
