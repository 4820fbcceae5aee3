"""Imports run one way, and nothing heavy loads before it is needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports_under(folder):
    """Each (file, dotted name) that the folder imports from Lotwright."""
    for file in sorted((ROOT / folder).rglob("*.py")):
        package = ("lotwright", *file.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            names = []
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                module = ".".join((*base, *filter(None, [node.module])))
                names = [f"{module}.{alias.name}" for alias in node.names]
            yield from ((file.relative_to(ROOT), n) for n in names if n.startswith("lotwright."))


def is_public_core(name):
    return name.split(".")[1] == "core" and "._" not in name


def test_the_core_knows_no_plugin_and_no_command():
    assert [pair for pair in imports_under("core") if pair[1].split(".")[1] != "core"] == []


@pytest.mark.parametrize("folder", ["plugins", "cli", "docs/examples"])
def test_the_rest_uses_only_the_cores_public_names(folder):
    found = list(imports_under(folder))
    depth = 2 if folder == "plugins" else 1
    strays = [
        (file, name)
        for file, name in found
        if not is_public_core(name) and tuple(name.split(".")[1 : depth + 1]) != file.parts[:depth]
    ]
    assert found
    assert strays == []


@pytest.mark.parametrize(
    ("program", "unwanted"),
    [
        ("import lotwright.cli._app", "lotwright.core rich"),
        (
            "from lotwright.core import Registry; assert not Registry().warnings",
            "numpy scipy numba pyscipopt openpyxl jinja2 rich pytest distributed",
        ),
    ],
)
def test_heavy_modules_wait_until_they_are_used(program, unwanted):
    check = f"{program}; import sys; print(*sorted(set({unwanted.split()}) & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""
