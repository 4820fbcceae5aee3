"""Hot loops that run as plain Python, and have a twin in machine code that Numba compiles."""

import os
import shutil
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

from lotwright.core._kernels.cache import digest, file_digest, kernel_folder, mark_used

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_STEADY_DATE = 1e9
_lock = threading.RLock()
_twins: dict[tuple[FunctionType, bool, bool], Any] = {}


def kernel(function: FunctionT) -> FunctionT:
    """Mark a module-level `function` as written in Numba's subset, and give it back unchanged.

    It may call other kernels by their bare names. Numba freezes the constants that it reads.
    """
    vars(function)["_lotwright_kernel"] = True
    return function


def compiled(function: FunctionT, *, allocates: bool = True) -> FunctionT:
    """Give a kernel `function` as machine code, which runs outside the GIL.

    Unless `compile_kernels` has said True, calling it may compile. If it and its callees make no
    arrays, `allocates=False` spares them counting references, which can take most of the time of
    kernels that hand tuples of arrays to each other.
    """
    return cast(FunctionT, _twin(cast(FunctionType, function), allocates, is_entry=True))


def files_of_twins() -> set[str]:
    """Give the source files of the kernels that this process has asked for."""
    return {function.__code__.co_filename for function, *_ in _twins}


def _twin(function: FunctionType, allocates: bool, *, is_entry: bool) -> Any:
    """Give a kernel's compiled twin. One that only twins call is spared a wrapper and a cache."""
    with _lock:
        key = function, allocates, is_entry
        if key not in _twins:
            numba = import_module("numba")
            names, code = dict(function.__globals__), function.__code__
            is_cached = is_entry and Path(code.co_filename).is_file()
            if is_cached:
                code = code.replace(co_filename=str(_source_in_cache(function, allocates)))
            # This option is private to Numba. Without it kernels are slower, and still right.
            counting = {"_nrt": allocates} if _has_option("_nrt") else {}
            _twins[key] = numba.njit(
                cache=is_cached,
                no_cpython_wrapper=not is_entry,
                no_cfunc_wrapper=True,
                nogil=True,
                # A call copies every array of a tuple, which took half the time of some searches.
                forceinline=not is_entry,
                error_model="numpy",
                **counting,
            )(FunctionType(code, names, function.__name__, function.__defaults__))
            _compile_once_for_all_constants(_twins[key], numba)
            for name, callee in _callees(function).items():
                names[name] = _twin(callee, allocates, is_entry=False)
        return _twins[key]


def _compile_once_for_all_constants(twin: Any, numba: ModuleType) -> None:
    """Keep Numba from compiling a callee again for each constant that it is given, such as `True`.

    The method that is replaced is private to Numba. Without it compiling is slower, and as right.
    """
    usual = getattr(twin, "get_call_template", None)

    def template(arguments: Any, keywords: Any) -> Any:
        assert usual is not None
        try:
            return usual(tuple(map(numba.types.unliteral, arguments)), keywords)
        except numba.TypingError:
            return usual(arguments, keywords)

    if usual is not None:
        twin.get_call_template = template


def _has_option(name: str) -> bool:
    try:
        return hasattr(import_module("numba.core.cpu").CPUTargetOptions, name)
    except (ImportError, AttributeError):
        return False


def _globals_read(function: FunctionType) -> dict[str, Any]:
    known = function.__globals__
    return {name: known[name] for name in function.__code__.co_names if name in known}


def _callees(function: FunctionType) -> dict[str, FunctionType]:
    return {
        name: each
        for name, each in _globals_read(function).items()
        if isinstance(each, FunctionType) and hasattr(each, "_lotwright_kernel")
    }


def _source_in_cache(function: FunctionType, allocates: bool) -> Path:
    """Copy a kernel's file into the cache, beside which Numba then keeps the machine code.

    Numba notices only the date of a kernel's own file. The copy's folder is named after the
    content of its callees' files and of its constants too, and the copy's date never changes.
    """
    reached, waiting = {function}, [function]
    while waiting:
        new = set(_callees(waiting.pop()).values()) - reached
        reached |= new
        waiting += new
    facts = {file_digest(file) for file in {each.__code__.co_filename for each in reached}}
    for each in reached:
        facts.update(
            f"{name}={value.tolist() if hasattr(value, 'tolist') else value!r}"
            for name, value in _globals_read(each).items()
            if not callable(value) and not isinstance(value, ModuleType)
        )
    source = Path(function.__code__.co_filename)
    # Numba's cache names the module, which differs for a file as a plugin and as a script.
    home = kernel_folder() / digest(str(source), function.__module__, function.__qualname__)
    folder = home / digest(*sorted(facts))
    copy = folder / f"{source.stem}_{'allocating' if allocates else 'plain'}.py"
    if not copy.exists():
        for outdated in set(home.glob("*")) - {folder}:
            shutil.rmtree(outdated, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        draft = Path(shutil.copyfile(source, folder / f"{os.getpid()}.draft"))
        os.utime(draft, (_STEADY_DATE, _STEADY_DATE))
        draft.replace(copy)
    mark_used(home)
    return copy
