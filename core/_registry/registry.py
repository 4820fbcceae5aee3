"""The plugins in use, and what they provide."""

import os
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeVar

from attrs import frozen

from lotwright.core._contract.constraints import Constraint
from lotwright.core._contract.errors import InputError, PluginError, closest, suggest, summarise
from lotwright.core._contract.records import Method, ProblemType, Reporter, ScipPlugin
from lotwright.core._contract.rules import Rule
from lotwright.core._registry.plugin_loading import collect_records, import_file
from lotwright.core._tables.cells import quote

RecordT = TypeVar("RecordT", ProblemType[Any, Any], Method, Rule, Constraint, Reporter, ScipPlugin)

_DISABLE_VARIABLE = "LOTWRIGHT_DISABLE"
_NOUNS = {
    ProblemType: "problem",
    Method: "method",
    Rule: "rule",
    Constraint: "constraint",
    Reporter: "reporter",
    ScipPlugin: "SCIP plugin",
}


@frozen(kw_only=True)
class PluginInfo:
    """One plugin of a `Registry`, and how its loading went.

    Attributes:
        name: The name of its entry point, module or file.
        package: The installed package that it comes from.
        version: That package's version.
        state: `loaded`, `failed` or `disabled`.
        error: Why it failed to load.
        provides: The records that its hooks yielded.
    """

    name: str
    package: str | None = None
    version: str | None = None
    state: Literal["loaded", "failed", "disabled"]
    error: str | None = None
    provides: Sequence[
        ProblemType[Any, Any] | Method | Rule | Constraint | Reporter | ScipPlugin
    ] = ()


class Registry:
    """The plugins in use. Its attribute `plugins` holds a `PluginInfo` for each.

    An installed plugin that fails to load becomes a warning; one given here raises. A method that
    looks a record up by name raises `InputError` with the likely fix if there is none.

    Args:
        plugins: More plugins, as modules, objects or paths of `.py` files.
        installed: Whether to load those that packages name in the entry-point group `lotwright`.
        disable: Installed plugins never to import, besides those in LOTWRIGHT_DISABLE.
    """

    def __init__(
        self, *plugins: object, installed: bool = True, disable: Iterable[str] = ()
    ) -> None:
        disable = tuple(disable)
        self._recipe = (plugins, installed, disable)
        found = entry_points(group="lotwright") if installed else ()
        names = [entry.name for entry in found]
        for name in disable:
            if name not in names:
                raise InputError(f"There is no plugin {quote(name)}. {suggest(name, names)}")
        off = {*disable, *os.environ.get(_DISABLE_VARIABLE, "").replace(",", " ").split()}
        infos = [_installed(entry, entry.name in off) for entry in found]
        self.plugins: Sequence[PluginInfo] = (*infos, *map(_given, plugins))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle how the registry was made, as its records hold functions."""
        plugins, installed, disable = self._recipe
        return _rebuilt, (list(map(_portable, plugins)), installed, disable)

    @property
    def warnings(self) -> list[str]:
        """A sentence for each plugin that failed to load, and each record that can never apply."""
        failed = [plugin for plugin in self.plugins if plugin.state == "failed"]
        return [
            *(f"The plugin {plugin.name} failed to load: {plugin.error}" for plugin in failed),
            *filter(None, (self._never_applies(r, p) for p in self.plugins for r in p.provides)),
        ]

    @property
    def conflicts(self) -> list[str]:
        """A sentence for each name with two providers. Using such a name is an error."""
        providers: dict[tuple[type[Any], str | None, str], list[PluginInfo]] = {}
        for plugin in self.plugins:
            for record in plugin.provides:
                key = (type(record), getattr(record, "problem", None), record.name)
                key = (key[0], None, key[2]) if isinstance(record, ProblemType) else key
                providers.setdefault(key, []).append(plugin)
        return [
            _conflict(f"{_NOUNS.get(kind, 'name')} '{name}'", plugins)
            for (kind, _, name), plugins in providers.items()
            if len(plugins) > 1
        ]

    def problems(self) -> list[ProblemType[Any, Any]]:
        """Give all problem types."""
        return self._all(ProblemType)

    def methods(self, problem: str) -> list[Method]:
        """Give the methods for the `problem` of this name."""
        return [method for method in self._all(Method) if method.problem == problem]

    def rules(self) -> list[Rule]:
        """Give all dispatching rules."""
        return self._all(Rule)

    def constraints(self, problem: str) -> list[Constraint]:
        """Give the named constraints for the `problem` of this name."""
        return [each for each in self._all(Constraint) if each.problem == problem]

    def reporters(self, problem: str) -> list[Reporter]:
        """Give a `problem`'s own reporters, and the general ones whose names those do not take."""
        own = [each for each in self._all(Reporter) if each.problem == problem]
        general = [each for each in self._all(Reporter) if each.problem is None]
        return [each for each in general if each.name not in {r.name for r in own}] + own

    def problem(self, name: str) -> ProblemType[Any, Any]:
        """Give the problem type of this `name`."""
        return self._named(self.problems(), name, "problem")

    def method(self, problem: str, name: str) -> Method:
        """Give a `problem`'s method by `name`."""
        return self._named(self.methods(problem), name, f"{problem} method")

    def rule(self, name: str) -> Rule:
        """Give the dispatching rule of this `name`."""
        return self._named(self.rules(), name, "rule")

    def constraint(self, problem: str, name: str) -> Constraint:
        """Give a `problem`'s constraint by `name`."""
        if not (known := self.constraints(problem)):
            raise InputError(
                f"There is no {problem} constraint {quote(name)}. To use a function in a file, "
                "write FILE.py:FUNCTION."
            )
        return self._named(known, name, f"{problem} constraint")

    def reporter(self, problem: str, name: str) -> Reporter:
        """Give a `problem`'s reporter by `name`."""
        return self._named(self.reporters(problem), name, "reporter")

    def _never_applies(self, record: Any, plugin: PluginInfo) -> str | None:
        problem = getattr(record, "problem", None)
        if not isinstance(problem, str):
            return None
        kinds = {kind.name: kind for kind in self.problems()}
        named = f"The {_NOUNS.get(type(record), 'record')} {record.name} of {plugin.name} is for"
        if problem not in kinds:
            may_be_off = any(each.state != "loaded" for each in self.plugins)
            if may_be_off and closest(problem, kinds) is None:
                return None
            return (
                f"{named} {quote(problem)}, and there is no such problem. {suggest(problem, kinds)}"
            )
        models = kinds[problem].model_names
        if isinstance(record, ScipPlugin) and models and record.model not in (None, *models):
            fix = suggest(str(record.model), models)
            return f"{named} the model {quote(record.model)}, which {problem} does not have. {fix}"
        return None

    def _reporter_for(self, problem: str, path: Path) -> Reporter:
        reporters = self.reporters(problem)
        extension = "" if os.path.isdir(path) else path.suffix.lower()  # noqa: PTH112 (never raises)
        fitting = [each for each in reporters if each.extension.lower() == extension]
        if not fitting:
            known = ", ".join(each.extension or "none (a folder)" for each in reporters)
            raise InputError(f"{path}: no reporter writes this extension. Use one of {known}.")
        own = [each for each in fitting if each.problem is not None]
        return self._only(own or fitting, f"reporter for '{extension}'")

    def _all(self, record_class: type[RecordT]) -> list[RecordT]:
        provided = (record for plugin in self.plugins for record in plugin.provides)
        return [record for record in provided if isinstance(record, record_class)]

    def _named(self, records: Sequence[RecordT], name: str, noun: str) -> RecordT:
        matching = [record for record in records if record.name == name]
        if not matching:
            fix = suggest(name, (record.name for record in records))
            absent = [f"{p.name} ({p.state})" for p in self.plugins if p.state != "loaded"]
            fix += f" Not in use: {', '.join(absent)}." if absent else ""
            raise InputError(f"There is no {noun} {quote(name)}. {fix}")
        return self._only(matching, f"{noun} '{name}'")

    def _only(self, records: Sequence[RecordT], what: str) -> RecordT:
        if len(records) > 1:
            owners = [p for p in self.plugins for r in p.provides if any(r is x for x in records)]
            raise PluginError(_conflict(what, owners))
        return records[0]


def _conflict(what: str, plugins: Sequence[PluginInfo]) -> str:
    names = " and ".join(p.name + (f" ({p.package})" if p.package else "") for p in plugins)
    return f"The {what} is provided by both {names}. Rename one, or switch one off with --disable."


def _installed(entry: Any, disabled: bool) -> PluginInfo:
    origin = {"name": entry.name, "package": entry.dist.name, "version": entry.dist.version}
    if disabled:
        return PluginInfo(**origin, state="disabled")
    try:
        return PluginInfo(**origin, state="loaded", provides=_records(entry.load, entry.name))
    except PluginError as error:
        return PluginInfo(**origin, state="failed", error=str(error))


def _given(plugin: object) -> PluginInfo:
    if isinstance(plugin, str | os.PathLike):
        name, module = os.fspath(plugin), import_file(Path(plugin))
        plugin = module
    else:
        name = getattr(plugin, "__name__", type(plugin).__name__)
    try:
        return PluginInfo(name=name, state="loaded", provides=_records(lambda: plugin, name))
    except PluginError as error:
        raise PluginError(f"The plugin {name} failed to load: {error}") from error


def _records(load: Callable[[], object], name: str) -> list[Any]:
    try:
        return collect_records(load(), name)
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(summarise(error)) from error


@frozen
class _ModuleName:
    name: str


def _portable(plugin: object) -> object:
    if isinstance(plugin, str | os.PathLike):
        return Path(plugin).resolve()
    return _ModuleName(plugin.__name__) if isinstance(plugin, ModuleType) else plugin


def _rebuilt(plugins: Sequence[object], installed: bool, disable: Sequence[str]) -> Registry:
    given = (import_module(p.name) if isinstance(p, _ModuleName) else p for p in plugins)
    return Registry(*given, installed=installed, disable=disable)
