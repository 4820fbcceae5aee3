"""The source files that a study runs, so that a change to any of them is noticed."""

import hashlib
import os
import re
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from lotwright.core._registry.plugin_loading import FILE_MODULE_PREFIX
from lotwright.core._registry.registry import PluginInfo, Registry
from lotwright.core._registry.rule_options import split_rules

_IMPORT = re.compile(rb"^\s*(?:from\s+(\w+)|import\s+([\w., ]+))", re.MULTILINE)


class Sources:
    """The code behind a registry's plugins, and behind choices such as `rules.py:rush,edd`."""

    def __init__(self, registry: Registry, choices: Sequence[str]) -> None:
        self.packages: dict[str, str] = {}
        """The digest of each importable package or module."""
        self.files: dict[str, tuple[str, bytes]] = {}
        """The path of each file given by its path, and its text when loaded, by module."""
        loaded = {each.name for each in registry.plugins if each.state == "loaded"}
        installed = [each.module for each in entry_points(group="lotwright") if each.name in loaded]
        given = [module for module, _ in given_plugins(registry) if module]
        named = [module for choice in choices for module in modules_named(choice)]
        for module in ("lotwright.core", *installed, *given, *named):
            self._add(module)

    def _add(self, module: str) -> None:
        """Take in a module's file or its whole package, and the user's modules that it imports."""
        package = ".".join(module.split(".")[: 2 if module.startswith("lotwright.") else 1])
        if module.startswith(FILE_MODULE_PREFIX):
            texts = [sys.modules[module].__source__]
            self.files[module] = (str(sys.modules[module].__file__), texts[0])
        elif package not in self.packages:
            self.packages[package] = digest_of(package)
            texts = [file.read_bytes() for file in files_of(package) if is_users_own(package, file)]
        else:
            return
        for origin, listed in (found for text in texts for found in _IMPORT.findall(text)):
            for name in re.findall(r"(?:^|,)\s*(\w+)", (origin or listed).decode()):
                if any(is_users_own(name, place) for place in _places(name)):
                    self._add(name)


def given_plugins(registry: Registry) -> Iterator[tuple[str | None, PluginInfo]]:
    """Give each plugin that is not installed, with its module's name if a file vouches for it."""
    given = registry._recipe[0]
    infos = registry.plugins[len(registry.plugins) - len(given) :]
    for plugin, info in zip(given, infos, strict=True):
        if isinstance(plugin, str | os.PathLike):
            yield next(_modules_at(os.fspath(plugin)), None), info
        else:
            is_built_in = isinstance(plugin, ModuleType) and info.name.startswith("lotwright.")
            yield (info.name if is_built_in else None), info


def modules_named(choice: str) -> list[str]:
    """Give the modules of the files that a choice such as `rules.py:rush,edd` has loaded."""
    names = dict.fromkeys([choice, *(name for name, _ in split_rules(choice))])
    paths = (name.rpartition(":")[0] for name in names)
    return [module for path in paths if path for module in _modules_at(path)]


def is_users_own(module: str, place: str | Path) -> bool:
    """Say whether a module at `place` is neither Python's, Lotwright's nor a library's."""
    return not (
        module.partition(".")[0] == "lotwright"
        or {"site-packages", "dist-packages"} & set(Path(place).parts)
        or Path(place).is_relative_to(sysconfig.get_path("stdlib"))
    )


def files_of(package: str) -> list[Path]:
    """Give the source files of an importable package or module."""
    places = _places(package)
    return [f for p in places for f in (sorted(p.rglob("*.py")) if p.is_dir() else [p])]


def digest_of(package: str) -> str:
    """Give a digest of a package's files as they are now, which is empty if it has none."""
    texts = [file.read_bytes().replace(b"\r\n", b"\n") for file in files_of(package)]
    return hashlib.sha256(b"\0".join(texts)).hexdigest() if texts else ""


def _places(package: str) -> list[Path]:
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return []
    places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    return [Path(each) for each in places if each and Path(each).exists()]


def _modules_at(path: str) -> Iterator[str]:
    whole = str(Path(path).resolve())
    for name, module in list(sys.modules.items()):
        if name.startswith(FILE_MODULE_PREFIX) and module.__file__ == whole:
            yield name
