"""Taking trials, plugins and rules to another process or machine, and answering there."""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

import cloudpickle
from attrs import frozen

from lotwright.core._contract.errors import InputError, summarise
from lotwright.core._contract.result import Progress
from lotwright.core._registry.registry import PluginInfo, Registry, _given
from lotwright.core._studies.cache.sources import Code, digest_of, sources_of
from lotwright.core._studies.definition.trial import Trial, failure
from lotwright.core._studies.study import Scenario

_unpacking = threading.Lock()


@frozen
class Answer:
    key: str
    scenario: Scenario
    warnings: Sequence[str] = ()
    """An answer with a warning is shown, but not kept."""


@frozen
class _Cargo:
    trials: Mapping[str, Trial]
    installed: Sequence[str]
    given: Sequence[ModuleType | PluginInfo]
    packages: Mapping[str, str]


def pack(trials: Mapping[str, Trial], registry: Registry, code: Code) -> bytes:
    """Files go as text, since a worker on another machine does not have them."""
    given = registry._recipe[0]
    installed = registry.plugins[: len(registry.plugins) - len(given)]
    infos = registry.plugins[len(installed) :]
    cargo = _Cargo(
        trials,
        [each.name for each in installed if each.state == "loaded"],
        [_portable(plugin, info, code) for plugin, info in zip(given, infos, strict=True)],
        code.packages,
    )
    try:
        return pickle.dumps((code.files, cloudpickle.dumps(cargo)))
    except Exception as error:
        raise InputError(
            f"A plugin or rule cannot be sent to other processes ({error}). "
            "Put it in a file and give its path, or solve in this process with --jobs 0."
        ) from error


def answer(
    shipment: bytes,
    key: str,
    stop: threading.Event,
    progress: Callable[[Progress], None] | None = None,
) -> Answer:
    try:
        with _unpacking:
            cargo, registry = _unpack(shipment)
    except (Exception, SystemExit) as error:
        return Answer(key, failure(f"A worker could not load the plugins: {summarise(error)}"))
    warnings = [
        f"A worker has another version of {name}, so its results are not kept. "
        "Install the same version everywhere, and restart the workers."
        for name, digest in cargo.packages.items()
        if _as_first_seen(name) not in (digest, digest_of([]))
    ]
    return Answer(key, cargo.trials[key].run(registry, stop, progress), warnings)


def _portable(plugin: object, info: PluginInfo, code: Code) -> ModuleType | PluginInfo:
    """A module is loaded again by the worker. Of anything else, the records are sent."""
    if isinstance(plugin, str | os.PathLike):
        path = str(Path(plugin).resolve())
        plugin = next((sys.modules[n] for n, (at, _) in code.files.items() if at == path), None)
    if isinstance(plugin, ModuleType) and plugin.__spec__ and plugin.__name__ != "__main__":
        return plugin
    return info


@lru_cache(maxsize=1)
def _unpack(shipment: bytes) -> tuple[_Cargo, Registry]:
    files, pickled = pickle.loads(shipment)
    for name, (path, source) in files.items():
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        exec(compile(source, path, "exec"), vars(module))
    cargo: _Cargo = pickle.loads(pickled)
    here = entry_points(group="lotwright").names
    registry = Registry(disable=here - set(cargo.installed))
    if absent := set(cargo.installed) - here:
        raise InputError(f"It lacks {', '.join(sorted(absent))}. Install or --disable it.")
    given = (each if isinstance(each, PluginInfo) else _given(each) for each in cargo.given)
    registry.plugins = (*registry.plugins, *given)
    return cargo, registry


@cache
def _as_first_seen(package: str) -> str:
    """A worker that lives long still runs the code that it first imported."""
    return digest_of(sources_of(package))
