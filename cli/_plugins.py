"""`plugins` and `new-plugin`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

if TYPE_CHECKING:
    from lotwright.core import PluginInfo

_KINDS = {"ProblemType": "problem", "ScipPlugin": "scip-plugin"}


def plugins(*, as_json: arguments.Json = False, chosen: arguments.Plugins) -> None:
    """List the plugins, what they provide, and why any failed."""
    registry = chosen.registry()
    listed = [_facts(plugin) for plugin in registry.plugins]
    if as_json:
        terminal.print_json({"plugins": listed, "conflicts": registry.conflicts})
        return
    for plugin in listed:
        origin = f" ({plugin['package']} {plugin['version']})" if plugin["package"] else ""
        state = "" if plugin["state"] == "loaded" else f": {plugin['state']}"
        print(f"{plugin['name']}{origin}{state}")
        if plugin["error"]:
            terminal.print_columns([(plugin["error"],)], indent=2)
        own = {each["name"] for each in plugin["provides"] if each["kind"] == "problem"}
        terminal.print_columns((_row(each, own) for each in plugin["provides"]), indent=2)
        print()
    for conflict in registry.conflicts:
        print(f"Conflict: {conflict}")


def new_plugin(
    folder: Annotated[
        Path, typer.Argument(metavar="NAME", help="The plugin's name, and the folder to write.")
    ],
    kind: Annotated[
        str,
        typer.Option(
            "--kind", metavar="KIND", help="rule, constraint, method, scip, reporter or problem."
        ),
    ] = "rule",
) -> None:
    """Write a small plugin package that works as it is."""
    from lotwright import core

    core.new_plugin(folder, kind)
    print(f"Wrote {folder}. Its README says what to change. To install and test it:\n")
    print(f"  cd {shlex.quote(str(folder))}\n  python -m pip install -e .\n  python -m pytest")


def compile_(
    *,
    problems: Annotated[
        list[str] | None, typer.Argument(metavar="[PROBLEM]...", help="By default, all of them.")
    ] = None,
    plugins: arguments.Plugins,
) -> None:
    """Compile the searches now, so that no first solve waits for it."""
    from lotwright import core

    registry = plugins.registry()
    terminal.warn(registry.warnings)
    for name in [registry.problem(n).name for n in problems or ()] or [
        kind.name for kind in registry.problems()
    ]:
        has_kernels = core.precompile([name], registry=registry)
        print(f"{name}: {'compiled' if has_kernels else 'nothing to compile'}", flush=True)


def _row(provided: dict[str, Any], own_problems: set[str]) -> tuple[str, str, str]:
    problem = provided["problem"]
    scope = "" if problem is None or problem in own_problems else f"For {problem}. "
    return provided["kind"], provided["name"], scope + provided["description"]


def _facts(plugin: "PluginInfo") -> dict[str, Any]:
    provides = []
    for record in plugin.provides:
        problem = getattr(record, "problem", None)
        provides.append(
            {
                "kind": _KINDS.get(type(record).__name__, type(record).__name__.lower()),
                "name": record.name,
                "problem": problem if isinstance(problem, str) else None,
                "description": record.description,
            }
        )
    fields = ("name", "package", "version", "state", "error")
    return {**{name: getattr(plugin, name) for name in fields}, "provides": provides}
