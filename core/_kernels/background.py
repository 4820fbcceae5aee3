"""Compiling in a child process, as it takes seconds and cannot be interrupted.

The child leaves the result in the cache folder. A run that ends first loses nothing: the child
finishes on its own.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from lotwright.core._contract.errors import blaming
from lotwright.core._kernels.cache import (
    cache_folder,
    digest,
    file_digest,
    kernel_folder,
    mark_used,
    prune,
)
from lotwright.core._kernels.compiling import files_of_twins
from lotwright.core._registry.plugin_loading import FILE_MODULE_PREFIX, import_file
from lotwright.core._registry.registry import Registry
from lotwright.core._solving.context import Context
from lotwright.core._solving.ledger import LOG

_WarmUp = Callable[[], object]

_POLL_SECONDS = 0.05
_lock = threading.RLock()
_children: dict[_WarmUp, subprocess.Popen[bytes] | None] = {}
"""In the order of asking; None while one waits for its turn."""
_finished: set[_WarmUp] = set()
_ready: set[_WarmUp] = set()


def compile_kernels(warm_up: Callable[[], object], context: Context[Any], *, wait: bool) -> bool:
    """Say whether the kernels that `warm_up` calls are ready; if not, start compiling them.

    `warm_up` is a module-level function that calls `compiled(...)` kernels once, on tiny arguments
    of the real types. With `wait`, False comes only when the `context` has stopped. Compilations
    take turns, in the order in which they were asked for.
    """
    while warm_up not in _ready:
        with _lock:
            if warm_up not in _ready and not _is_compiling(warm_up):
                if context.stopped:
                    return False
                warm_up()
                _ready.add(warm_up)
        if warm_up not in _ready:
            if not wait or context.stopped:
                return False
            time.sleep(_POLL_SECONDS)
    return True


def precompile(problems: Iterable[str] = (), *, registry: Registry | None = None) -> list[str]:
    """Compile now the kernels that the methods of `problems` (by default, all) would need.

    It gives the names of their warm-ups. `registry` holds the plugins; by default, the installed.
    """
    registry = registry or Registry()
    problems = [problems] if isinstance(problems, str) else problems
    kinds = [registry.problem(name) for name in problems] or registry.problems()
    methods = [method for kind in kinds for method in registry.methods(kind.name)]
    names = list(dict.fromkeys(name for method in methods for name in method.warm_ups))
    for name in names:
        module, _, function = name.partition(":")
        with blaming(f"Compiling {name}"):
            _compile(getattr(import_module(module), function))
    return names


def _is_compiling(warm_up: _WarmUp) -> bool:
    """Ask for a child if need be. False once it has ended, or if none can do the work."""
    if warm_up not in _children:
        # A child could reach a script's function only by running the script.
        if warm_up.__module__ == "__main__" or _is_cached(warm_up):
            return False
        _children[warm_up] = None
    for each, child in _children.items():
        if each not in _finished:
            child = _children[each] = child or _start_child(each)
            if child is not None and child.poll() is None:
                break
            _finished.add(each)
    return warm_up not in _finished


def _start_child(warm_up: _WarmUp) -> subprocess.Popen[bytes] | None:
    LOG.info("compiling %s, which is done once for this machine", warm_up.__module__)
    program = f"import sys; sys.path[:] = sys.argv[4:]; import {__name__} as m; m._work_as_child()"
    place = [warm_up.__module__, warm_up.__qualname__, warm_up.__code__.co_filename]
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", program, *place, *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "LOTWRIGHT_CACHE": str(cache_folder())},
            start_new_session=True,
        )
    except OSError:
        return None


def _work_as_child() -> None:
    name, function, file = sys.argv[1:4]
    module = import_file(Path(file)) if name.startswith(FILE_MODULE_PREFIX) else import_module(name)
    _compile(getattr(module, function))


def _compile(warm_up: _WarmUp) -> None:
    marker = _marker(warm_up)
    with marker.with_suffix(".lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            # Runs that start together, as in a sweep, share one compilation.
            fcntl.flock(lock, fcntl.LOCK_EX)
        if not _is_cached(warm_up):
            warm_up()
            files = {warm_up.__code__.co_filename, *files_of_twins()}
            draft = marker.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps({file: file_digest(file) for file in files}))
            draft.replace(marker)
    prune()


def _is_cached(warm_up: _WarmUp) -> bool:
    try:
        digests = json.loads(_marker(warm_up).read_text())
        mark_used(_marker(warm_up))
        return all(file_digest(file) == known for file, known in digests.items())
    except (OSError, ValueError):
        return False


def _marker(warm_up: _WarmUp) -> Path:
    name = digest(warm_up.__code__.co_filename, warm_up.__module__, warm_up.__qualname__)
    return kernel_folder() / f"{name}.json"
