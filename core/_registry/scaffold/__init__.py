"""Writing a new plugin package from the templates beside this file."""

import os
import re
import shutil
from pathlib import Path

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import BEST

_KINDS = ("rule", "constraint", "method", "scip", "reporter", "problem")
_TEMPLATES = Path(__file__).parent / "templates"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")


def new_plugin(folder: str | os.PathLike[str], kind: str = "rule") -> None:
    """Write an installable package, named after `folder`, with a working plugin and its tests.

    `kind` is `rule`, `constraint`, `method`, `scip`, `reporter` or `problem`.
    """
    folder = Path(folder)
    _refuse_unusable(folder, kind)
    files = _render(folder.name, kind)
    existed = folder.exists()
    try:
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        if not existed:
            shutil.rmtree(folder, ignore_errors=True)
        raise InputError(
            f"{folder}: it cannot be written ({error.strerror}). Choose another place."
        ) from None


def _refuse_unusable(folder: Path, kind: str) -> None:
    if kind not in _KINDS:
        raise InputError(f"There is no kind of plugin '{kind}'. {suggest(kind, _KINDS)}")
    if not _NAME.fullmatch(folder.name):
        raise InputError(
            f"'{folder.name}' cannot name a package. Use letters, digits and hyphens: my-{kind}."
        )
    plugins = Registry().plugins
    taken = {BEST, *(p.name for p in plugins), *(r.name for p in plugins for r in p.provides)}
    if folder.name in taken:
        raise InputError(f"The name '{folder.name}' is in use. Choose another.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: it already exists. Choose another name, or remove it.")


def _render(name: str, kind: str) -> dict[str, str]:
    from jinja2 import Environment, StrictUndefined

    package = "lotwright_" + name.lower().replace("-", "_").removeprefix("lotwright_")
    environment = Environment(undefined=StrictUndefined, keep_trailing_newline=True)
    files = {f"{package}/py.typed": ""}
    for template in (*(_TEMPLATES / "common").iterdir(), *(_TEMPLATES / kind).iterdir()):
        file = template.name.removesuffix(".jinja")
        home = (
            "tests/" if file.startswith("test_") else f"{package}/" if file.endswith(".py") else ""
        )
        file = file.replace("test_plugin", f"test_{package.removeprefix('lotwright_')}")
        source = environment.from_string(template.read_text(encoding="utf-8"))
        files[home + file] = source.render(name=name, kind=kind, package=package)
    return files
