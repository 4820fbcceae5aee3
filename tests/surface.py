"""The public surface, one fact a line. `python -m tests.surface` adds new facts to the record."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import attrs
from typer.main import get_command

from lotwright.cli._app import app
from lotwright.core import Registry, check, describe
from lotwright.core._contract import hooks as _hooks

RECORD = Path(__file__).with_name("public_surface.txt")
SAVED = Path(__file__).with_name("saved")
# Only the core makes these, so their constructors are not public.
NOT_CONSTRUCTED = {
    "Context",
    "Problem",
    "Result",
    "Progress",
    "PluginInfo",
    "ScipRun",
    "LeastChange",
    "Scenario",
    "Study",
    "ColumnRun",
}


def public_modules():
    core = (
        "lotwright.core",
        *(f"lotwright.core.{name}" for name in ("scip", "columns", "testing")),
    )
    problems = sorted(kind.name.replace("-", "_") for kind in Registry().problems())
    return [*core, *(f"lotwright.plugins.{name}" for name in problems)]


def facts():
    return sorted({*python_facts(), *command_facts(), *plugin_facts(), *result_facts()})


def recorded():
    return [without_private_path(line) for line in lines()]


def lines():
    return RECORD.read_text(encoding="utf-8").splitlines()


def without_private_path(fact):
    """A default that is a private class may move, and still be the same default."""
    return re.sub(r"<class 'lotwright[\w.]*\.(\w+)'>", r"\1", fact)


def python_facts():
    yield from (f"hook {name}" for name in _hooks.RECORDS)
    for module in map(import_module, public_modules()):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isfunction(value):
                yield from signature_facts(path, value)
            elif inspect.isclass(value):
                yield from class_facts(path, value)


def class_facts(path, public_class):
    if public_class.__name__ not in NOT_CONSTRUCTED and inspect.isfunction(public_class.__init__):
        yield from signature_facts(path, public_class.__init__)
    fields = attrs.fields_dict(public_class) if attrs.has(public_class) else {}
    for name in {*vars(public_class), *fields, *inspect.get_annotations(public_class)}:
        if not name.startswith(("_", "test_", "pytest_")):
            yield f"{path}.{name}"
            if inspect.isfunction(member := vars(public_class).get(name)):
                yield from signature_facts(f"{path}.{name}", member)


def signature_facts(path, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield without_private_path(f"{path}({place}: {parameter.name}{default})")


def command_facts():
    for name, command in get_command(app).commands.items():
        for parameter in command.params:
            flags = [flag for flag in parameter.opts if flag.startswith("-")]
            yield from (f"command {name} {flag}" for flag in flags or [parameter.metavar])


def result_facts():
    for folder in (SAVED / "format-1").iterdir():
        result = check(folder / "input.json", folder / "plan.json").to_json()
        yield from (f"result field {name}" for name in result)
        yield from (f"{folder.name} breakdown {name}" for name in result["breakdown"])
        for table, rows in result["tables"].items():
            yield f"{folder.name} result table {table}"
            yield from (f"{folder.name} result table {table}: {c}" for row in rows for c in row)


def plugin_facts():
    registry = Registry()
    yield from (f"rule {rule.name}" for rule in registry.rules())
    yield from (f"reporter {r.name} {r.extension}".strip() for r in registry.reporters(""))
    for kind in registry.problems():
        described = describe(kind.name, registry=registry)
        groups = {"setting": described["settings"], "generator": described["generator"] or []}
        groups |= {f"table {table['name']}": table["columns"] for table in described["tables"]}
        groups |= {f"plan {table['name']}": table["columns"] for table in described["plan"]}
        groups |= {f"method {method['name']}": method["options"] for method in described["methods"]}
        for each in described["decisions"]:
            yield f"{kind.name} decision {each['name']}[{', '.join(each['keys'])}]"
        yield from (f"{kind.name} example {each['name']}" for each in described["examples"])
        for group, columns in groups.items():
            yield f"{kind.name} {group}"
            for column in columns:
                need = "required" if column["required"] else f"= {column['default']}"
                yield f"{kind.name} {group}: {column['name']} {need}"
                yield from (
                    f"{kind.name} {group}: {column['name']} may be {c}" for c in column["choices"]
                )


if __name__ == "__main__":
    new = set(facts()) - set(recorded())
    RECORD.write_text("\n".join(sorted({*lines(), *new})) + "\n", encoding="utf-8")
