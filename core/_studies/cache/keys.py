"""The key under which a result is kept: a digest of its data, options, versions and source files.

What a function in memory does can change with any attribute or global, so a trial that depends on
one has no key, and its result is never reused.
"""

import hashlib
import json
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path
from types import FunctionType, ModuleType

from lotwright.core._contract.records import Reporter
from lotwright.core._registry.registry import Registry
from lotwright.core._studies.cache.sources import (
    Sources,
    given_plugins,
    is_users_own,
    modules_named,
)
from lotwright.core._studies.definition.trial import Trial

_LIBRARIES = ("numba", "numpy", "pyscipopt")
_IMPORTED_AT = time.time()


def keys_of(trials: Sequence[Trial], registry: Registry, sources: Sources) -> list[str | None]:
    """Give each trial's key, or None where files and plain data do not settle its result."""

    def texts(modules: Sequence[str]) -> list[object]:
        return [sources.files[each][1] if each in sources.files else each for each in modules]

    def key_of(trial: Trial) -> str | None:
        if trial.named_code is None:
            return None
        scales = [(each.table, each.column, each.where, each.factor) for each in trial.scales]
        named = [(choice, texts(modules_named(choice))) for choice in trial.named_code]
        request = [trial.settings, scales, trial.method, trial.arguments, named]
        return _digest([code, inputs[id(trial.document)], request, trial.rule and trial.rule.name])

    given, own = list(given_plugins(registry)), list(_own_modules_in_memory(sources))
    in_memory = (record for module, plugin in given if not module for record in plugin.provides)
    try:
        if any(not isinstance(each, Reporter) for each in in_memory) or any(map(_is_edited, own)):
            return [None] * len(trials)
        code = _digest(
            [
                [sys.version_info[:2], *map(version, _LIBRARIES)],
                [each.version for each in registry.plugins if each.state == "loaded"],
                sorted(sources.packages.items()),
                texts([module for module, _ in given if module]),
                [_values(vars(module)) for module in own],
            ]
        )
        documents = {id(trial.document): trial.document for trial in trials}
        inputs = {identity: _digest(document) for identity, document in documents.items()}
        return list(map(key_of, trials))
    except (TypeError, OSError, RecursionError):
        return [None] * len(trials)


def _own_modules_in_memory(sources: Sources) -> Iterator[ModuleType]:
    """Give the user's modules that plugins and rules import, and the caller may have changed."""
    for name, module in sorted(sys.modules.items()):
        file = name.partition(".")[0] in sources.packages and getattr(module, "__file__", None)
        if file and is_users_own(name, file):
            yield module


def _is_edited(module: ModuleType) -> bool:
    """Say whether the module's file may be newer than the code that this process runs."""
    return Path(module.__file__ or "").stat().st_mtime > _IMPORTED_AT


def _values(value: object, depth: int = 6) -> object:
    """Give the data that a module's global holds, without any code."""
    if isinstance(value, str | bytes | int | float | date | None):
        return repr(value)
    if isinstance(value, ModuleType) or not depth:
        return None
    if isinstance(value, Mapping):
        items = ((name, each) for name, each in value.items() if not str(name).startswith("__"))
        return [(repr(name), _values(each, depth - 1)) for name, each in items]
    if isinstance(value, list | tuple | set | frozenset):
        parts = [_values(each, depth - 1) for each in value]
        return parts if isinstance(value, Sequence) else sorted(map(str, parts))
    if isinstance(value, type | FunctionType):
        return value.__qualname__, _values(vars(value), depth - 1)
    state = value.tolist() if hasattr(value, "tolist") else _state(value)
    return type(value).__name__, _values(state, depth - 1)


def _state(value: object) -> object:
    try:
        return value.__getstate__()
    except Exception:
        return None


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()[:32]


def _plain(value: object) -> object:
    if isinstance(value, date | bytes):
        return {"value": repr(value)}
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} is not plain data.")
