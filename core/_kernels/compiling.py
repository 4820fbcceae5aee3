"""Hot loops that run as plain Python at once, and as machine code once Numba has compiled them.

Compiling takes seconds and cannot be interrupted, so a child process does it and leaves the result
in the user's cache folder. A run that ends first loses nothing: the child finishes on its own.
"""

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from lotwright.core._solving.context import Context

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_POLL_SECONDS = 0.05
_lock = threading.RLock()
_twins: dict[tuple[FunctionType, bool, bool], Any] = {}
_children: dict[str, subprocess.Popen[bytes]] = {}
_ready: set[str] = set()


def kernel(function: FunctionT) -> FunctionT:
    """Mark a module-level function as written in Numba's subset. It stays plain Python.

    It may call other kernels by their bare names. Numba freezes the constants that it reads, and
    notices changes only in files that hold a kernel.
    """
    vars(function)["_lotwright_kernel"] = True
    return function


def compiled(function: FunctionT, *, allocates: bool = True) -> FunctionT:
    """A kernel as machine code. Unless `compile_kernels` has said True, calling it may compile.

    If it and its callees make no arrays, `allocates=False` spares them counting references, which
    can take most of the time of kernels that hand tuples of arrays to each other.
    """
    return cast(FunctionT, _twin(cast(FunctionType, function), allocates, is_entry=True))


def compile_kernels(warm_up: Callable[[], object], context: Context[Any], *, wait: bool) -> bool:
    """Whether the kernels that `warm_up` calls are ready; if not, start compiling them.

    `warm_up` is a module-level function that calls `compiled(...)` kernels once, on tiny arguments
    of the real types. With `wait`, False comes only when the context has stopped.
    """
    name = f"{warm_up.__module__}:{warm_up.__qualname__}"
    while name not in _ready:
        with _lock:
            if _is_cached(warm_up) or not _is_compiling(name):
                if context.stopped:
                    return False
                warm_up()
                _ready.add(name)
                break
        if not wait or context.stopped:
            return False
        time.sleep(_POLL_SECONDS)
    return True


def _is_compiling(name: str) -> bool:
    """Start the child if need be. False once it has ended, or if it cannot be started."""
    if name not in _children:
        program = f"import sys; from {__name__} import _compile; _compile(sys.argv[1])"
        try:
            _children[name] = subprocess.Popen(
                [sys.executable, "-P", "-c", program, name],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "LOTWRIGHT_CACHE": str(cache_folder())},
                start_new_session=True,
            )
        except OSError:
            return False
    return _children[name].poll() is None


def _compile(name: str) -> None:
    module, _, function = name.partition(":")
    warm_up = getattr(import_module(module), function)
    marker = _marker(warm_up)
    with marker.with_suffix(".lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            # Runs that start together, as in a sweep, share one compilation.
            fcntl.flock(lock, fcntl.LOCK_EX)
        if not _is_cached(warm_up):
            warm_up()
            files = {warm_up.__code__.co_filename, *(f.__code__.co_filename for f, *_ in _twins)}
            draft = marker.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps({file: _stamp(file) for file in files}))
            draft.replace(marker)


def _is_cached(warm_up: Callable[[], object]) -> bool:
    try:
        stamps = json.loads(_marker(warm_up).read_text())
        return all(_stamp(file) == stamp for file, stamp in stamps.items())
    except (OSError, ValueError):
        return False


def _marker(warm_up: Callable[[], object]) -> Path:
    return _kernel_folder() / f"{_digest(warm_up.__code__.co_filename, warm_up.__qualname__)}.json"


def _twin(function: FunctionType, allocates: bool, *, is_entry: bool) -> Any:
    """A twin that only other twins call needs no wrapper and no cache, which saves compiling."""
    with _lock:
        key = function, allocates, is_entry
        if key not in _twins:
            numba = import_module("numba")
            names = dict(function.__globals__)
            copy = FunctionType(function.__code__, names, function.__name__, function.__defaults__)
            usual = numba.config.CACHE_DIR
            if is_entry:
                numba.config.CACHE_DIR = str(_folder_for(function) / f"allocates-{allocates}")
            try:
                _twins[key] = numba.njit(
                    cache=is_entry,
                    no_cpython_wrapper=not is_entry,
                    no_cfunc_wrapper=True,
                    _nrt=allocates,
                    nogil=True,
                    error_model="numpy",
                )(copy)
            finally:
                numba.config.CACHE_DIR = usual
            for name, callee in _callees(function).items():
                names[name] = _twin(callee, allocates, is_entry=False)
        return _twins[key]


def _callees(function: FunctionType) -> dict[str, FunctionType]:
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {
        name: each
        for name, each in used.items()
        if isinstance(each, FunctionType) and hasattr(each, "_lotwright_kernel")
    }


def _folder_for(function: FunctionType) -> Path:
    """Numba notices changes in a kernel's own file only, so the folder stands for its callees'."""
    reached, waiting = {function}, [function]
    while waiting:
        new = set(_callees(waiting.pop()).values()) - reached
        reached |= new
        waiting += new
    files = sorted({each.__code__.co_filename for each in reached})
    home = _kernel_folder() / _digest(function.__code__.co_filename, function.__qualname__)
    folder = home / _digest(*(f"{file}{_stamp(file)}" for file in files))
    if not folder.exists():
        for outdated in home.glob("*"):
            if outdated != folder:
                shutil.rmtree(outdated, ignore_errors=True)
    return folder


@cache
def _kernel_folder() -> Path:
    tools = (metadata.version("numba"), metadata.version("numpy"), sys.version, platform.node())
    folder = cache_folder() / "kernels" / _digest(*tools)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def cache_folder() -> Path:
    """LOTWRIGHT_CACHE or the user's cache folder; a temporary one if that cannot be written."""
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("LOTWRIGHT_CACHE") or user_cache_path("lotwright"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="lotwright-"))
    return folder.resolve()


def _stamp(file: str) -> list[int]:
    status = Path(file).stat()
    return [status.st_mtime_ns, status.st_size]


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:16]
