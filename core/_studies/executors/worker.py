"""Sending trials, plugins and rules to a worker, and solving a trial there."""

import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import entry_points
from types import ModuleType

from attrs import evolve, frozen

from lotwright.core._contract.errors import InputError, summarise
from lotwright.core._contract.result import Progress
from lotwright.core._contract.rules import Rule
from lotwright.core._registry.pickling import by_value
from lotwright.core._registry.registry import PluginInfo, Registry, _given
from lotwright.core._solving.threads import left_behind
from lotwright.core._studies.cache.sources import Sources, digest_of, given_plugins, is_users_own
from lotwright.core._studies.definition.trial import Trial, failure
from lotwright.core._studies.study import Scenario

_unpacking = threading.Lock()
# A worker that lives long still runs the code that it first imported.
_digest_as_first_seen = cache(digest_of)


@frozen
class Answer:
    """What became of the trial that has this key."""

    key: str
    scenario: Scenario
    warnings: Sequence[str] = ()
    """An answer with a warning is shown, but not kept."""
    must_restart: bool = False
    """Whether the worker still runs a method that overran, which would slow every later trial."""


def pack(trials: Mapping[str, Trial], registry: Registry, sources: Sources) -> bytes:
    """Give all that a worker needs. Files go as text, as another machine does not have them."""
    import cloudpickle

    given: list[object] = []
    for plugin, (module, info) in zip(registry._recipe[0], given_plugins(registry), strict=True):
        is_importable = isinstance(plugin, ModuleType) and plugin.__spec__ is not None
        is_importable &= info.name != "__main__"
        given.append(sys.modules[module] if module else plugin if is_importable else info)
    installed = registry.plugins[: len(registry.plugins) - len(given)]
    names = [each.name for each in installed if each.state == "loaded"]
    try:
        plugins = cloudpickle.dumps((names, given))
        return pickle.dumps((sources, plugins, _with_current_rules(trials, registry)))
    except Exception as error:
        raise InputError(
            f"A plugin, rule or constraint cannot be sent to other processes ({error}). "
            "Put it in a file and give its path, or solve in this process with --jobs 0."
        ) from error


def _with_current_rules(trials: Mapping[str, Trial], registry: Registry) -> bytes:
    """Pickle the user's rules and constraints with their globals, which an import would reset."""
    registered: list[bytes] = []
    with by_value(_users_modules()) as dumps:
        for rule in registry.rules():
            with suppress(Exception):
                registered.append(dumps(rule))
        try:
            return dumps((trials, registered))
        except Exception:
            if any(trial.named_code is None for trial in trials.values()):
                raise
    # A file's rule may hold what cannot be pickled, such as a connection. The worker runs the file.
    return dumps((trials, registered))


def _users_modules() -> Iterator[str]:
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        if file and file.endswith(".py") and is_users_own(name, file) and module.__name__ == name:
            yield name


def answer(
    work: bytes,
    key: str,
    stop: threading.Event,
    progress: Callable[[Progress], None] | None = None,
) -> Answer:
    """Solve one of the trials that `pack` has put in `work`."""
    try:
        with _unpacking:
            sources, registry, trials = _unpack(work)
    except (Exception, SystemExit) as error:
        return Answer(key, failure(f"A worker could not load the plugins: {summarise(error)}"))
    warnings = [
        f"A worker has another version of {name}, so its results are not kept. "
        "Install the same version everywhere, and restart the workers."
        for name, digest in sources.packages.items()
        if _digest_as_first_seen(name) not in (digest, "")
    ]
    scenario = trials[key].run(registry, stop, progress)
    return Answer(key, scenario, warnings, must_restart=left_behind() > 0)


@lru_cache(maxsize=1)
def _unpack(work: bytes) -> tuple[Sources, Registry, Mapping[str, Trial]]:
    sources, plugins, rest = pickle.loads(work)
    for name, (path, text) in sources.files.items():
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(__file__=path, __source__=text)
        exec(compile(text, path, "exec"), vars(module))
    installed, given = pickle.loads(plugins)
    here = entry_points(group="lotwright").names
    if absent := set(installed) - here:
        raise InputError(f"It lacks {', '.join(sorted(absent))}. Install or --disable it.")
    trials, registered = pickle.loads(rest)
    rules = {rule.name: rule for rule in map(pickle.loads, registered)}

    def with_callers_rules(plugin: PluginInfo) -> PluginInfo:
        records = [rules.get(r.name, r) if isinstance(r, Rule) else r for r in plugin.provides]
        return evolve(plugin, provides=records)

    registry = Registry(disable=here - set(installed))
    others = (each if isinstance(each, PluginInfo) else _given(each) for each in given)
    registry.plugins = tuple(map(with_callers_rules, (*registry.plugins, *others)))
    return sources, registry, trials
