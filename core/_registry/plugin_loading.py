"""Importing one plugin and collecting its records, with messages that its author can act on."""

import hashlib
import inspect
import sys
from collections.abc import Iterable
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from lotwright.core._contract import hooks as _hooks
from lotwright.core._contract.errors import InputError, PluginError, suggest, summarise
from lotwright.core._contract.records import Method, ProblemType
from lotwright.core._tables.schema import document_schema, row_schema

FILE_MODULE_PREFIX = "_lotwright_file_"


def import_file(path: Path) -> ModuleType:
    """Run a Python file that the user named on the command line or in Python."""
    if not path.is_file() or path.suffix != ".py":
        raise InputError(f"{path}: there is no such Python file. Give the path of a .py file.")
    digest = hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    spec = spec_from_file_location(f"{FILE_MODULE_PREFIX}{digest}", path.resolve())
    assert spec is not None
    module = module_from_spec(spec)
    sys.modules[spec.name] = module
    try:
        # Compiled afresh, since a cached version can outlive a quick edit. Studies key on the text.
        source = vars(module)["__source__"] = path.read_bytes()
        exec(compile(source, path.resolve(), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[spec.name]
        raise PluginError(f"{path} failed to load: {summarise(error)}") from error
    return module


def names_file(choice: str) -> bool:
    """Say whether the user wrote `FILE.py:FUNCTION` rather than a registered name."""
    return ":" in choice or choice.strip().endswith(".py")


def function_in_file(choice: str, flag: str, record: type[Any]) -> Any:
    """Give the function, or the `record`, that `FILE.py:NAME` names after a `flag`."""
    path, _, name = choice.rpartition(":")
    if choice.endswith(".py"):
        raise InputError(f"{flag} {choice}: name the function too, as {choice}:my_rule.")
    module = import_file(Path(path))
    found = getattr(module, name, None)
    if not callable(found) and not isinstance(found, record):
        own = [
            n for n, f in vars(module).items() if getattr(f, "__module__", "") == module.__name__
        ]
        raise InputError(f"{path}: there is no function '{name}'. {suggest(name, own)}")
    return found


def collect_records(plugin: object, name: str) -> list[Any]:
    """Give all that a plugin's hooks yield. It has its own manager, so its faults stop no other."""
    manager = pluggy.PluginManager("lotwright")
    manager.add_hookspecs(_hooks)
    _refuse_stray_hooks(manager, plugin)
    manager.register(plugin, name)
    records = []
    for hook, record_class in _hooks.RECORDS.items():
        for answer in getattr(manager.hook, hook)():
            for record in answer if isinstance(answer, Iterable) else [answer]:
                if not isinstance(record, record_class):
                    raise PluginError(
                        f"{hook} gave a {type(record).__name__}. "
                        f"Yield lotwright.core.{record_class.__name__} records."
                    )
                _check_declarations(record)
                records.append(record)
    return records


def _refuse_stray_hooks(manager: pluggy.PluginManager, plugin: object) -> None:
    found = False
    for attribute in dir(plugin):
        function = getattr(plugin, attribute, None)
        if not inspect.isroutine(function):
            continue
        marked = manager.parse_hookimpl_opts(plugin, attribute)
        if marked is None and not attribute.startswith("lotwright_"):
            continue
        hook = (marked and marked.get("specname")) or attribute
        if hook not in _hooks.RECORDS:
            if marked and marked.get("optionalhook"):
                continue
            raise PluginError(f"There is no hook {hook}. {suggest(hook, _hooks.RECORDS)}")
        if marked is None:
            raise PluginError(f"{hook} is not marked. Put @lotwright.core.hookimpl above it.")
        parameters = inspect.signature(function).parameters.values()
        if needed := [p.name for p in parameters if p.default is p.empty and "*" not in str(p)]:
            raise PluginError(f"{hook} takes no arguments. Remove {', '.join(needed)}.")
        found = True
    if not found:
        raise PluginError(f"It implements no hook. Add one of {', '.join(_hooks.RECORDS)}.")


def _check_declarations(record: object) -> None:
    if isinstance(record, ProblemType):
        document_schema(record.problem)
        document_schema(record.plan)
        row_schema(record.generate_options)
    elif isinstance(record, Method):
        row_schema(record.options)
