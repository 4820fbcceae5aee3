"""Imports run one way, and nothing heavy loads before it is needed."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

from tests import surface

ROOT = Path(__file__).parent.parent


def nodes_under(node, types):
    """Without `types`, what stands under `if TYPE_CHECKING` is left out."""
    if types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from nodes_under(child, types)


def modules_under(folder):
    """Each (file, syntax tree) in the folder."""
    for file in sorted((ROOT / folder).rglob("*.py")):
        yield file.relative_to(ROOT), ast.parse(file.read_text(encoding="utf-8"))


def imports_under(folder, types=True):
    """Each (file, dotted name) that the folder imports from Lotwright."""
    for file, tree in modules_under(folder):
        package = ("lotwright", *file.parts[:-1])
        for node in nodes_under(tree, types):
            names = []
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                module = ".".join((*base, *filter(None, [node.module])))
                names = [f"{module}.{alias.name}" for alias in node.names]
            yield from ((file, n) for n in names if n.startswith("lotwright."))


def is_public_core(name):
    return name.split(".")[1] == "core" and "._" not in name


def test_the_core_knows_no_plugin_and_no_command():
    assert [pair for pair in imports_under("core") if pair[1].split(".")[1] != "core"] == []


LAYERS = "_contract _tables _io _registry _solving _kernels _studies _report scip columns testing"
# These import a later layer when they are called, as `Study.save` does the reports.
SHORT_CUTS = {
    **{
        f"_solving/{name}.py": {"scip"}
        for name in ("context", "explain", "export", "job", "request")
    },
    "_studies/study.py": {"_report"},
}


def test_each_layer_of_the_core_uses_only_those_before_it():
    order = LAYERS.split()
    assert {each.parent.name for each in (ROOT / "core").glob("*/__init__.py")} == set(order)
    assert [file.name for file in (ROOT / "core").glob("*.py")] == ["__init__.py"]
    strays = [
        (file, name)
        for file, name in imports_under("core", types=False)
        if len(file.parts) > 2
        and order.index(used := name.split(".")[2]) > order.index(file.parts[1])
        and used not in SHORT_CUTS.get("/".join(file.parts[1:]), ())
    ]
    assert strays == []


def test_no_files_import_each_other_in_a_circle():
    """Imports inside a function count too, apart from the core's short cuts to later layers."""
    graph = {}
    for folder in ("core", "plugins", "cli"):
        for file, name in imports_under(folder, types=False):
            parts = name.split(".")[1:]
            if len(parts) > 1 and parts[1] not in SHORT_CUTS.get("/".join(file.parts[1:]), ()):
                modules = (Path(*parts).with_suffix(".py"), Path(*parts[:-1]).with_suffix(".py"))
                graph.setdefault(file, set()).update(m for m in modules if (ROOT / m).exists())
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph) > 0


def test_every_problem_lists_the_same_files(registry):
    modules = "__init__ problem options validate evaluate decisions explain report rolling generate"
    expected = {f"{name}.py" for name in (*modules.split(), "instance")}
    expected |= {"methods", "model", "search", "bounds", "examples"}
    for kind in registry.problems():
        folder = ROOT / "plugins" / kind.name.replace("-", "_")
        assert {each.name for each in folder.iterdir()} - {"__pycache__"} == expected


def definitions_under(*folders):
    """Each (file, node) of a function or class at a module's top level, without an underscore."""
    return [
        (file, node)
        for folder in folders
        for file, tree in modules_under(folder)
        for node in tree.body
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_")
    ]


def test_no_plugin_gives_a_class_the_name_of_one_of_the_cores():
    modules = (m for m in surface.public_modules() if m.startswith("lotwright.core"))
    taken = {name for module in modules for name in import_module(module).__all__}
    classes = {(f, n.name) for f, n in definitions_under("plugins") if isinstance(n, ast.ClassDef)}
    assert "Window" in taken
    assert {pair for pair in classes if pair[1] in taken} == set()


def test_what_other_modules_may_use_has_a_docstring():
    found = definitions_under("core", "plugins", "cli")
    assert found
    assert [(file, node.name) for file, node in found if not ast.get_docstring(node)] == []


@pytest.mark.parametrize("folder", ["plugins", "cli"])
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


def test_the_example_packages_use_only_public_names():
    public = {f"{m}.{n}" for m in surface.public_modules() for n in import_module(m).__all__}
    used = {name for _, name in imports_under("docs/examples")}
    assert used
    assert used - public == set()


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
