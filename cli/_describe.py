"""`describe`."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

_TYPE_WORDS = {"flag": "yes or no", "integer": "whole number", "text": "name"}


def describe(
    *,
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="Such as mixed-lots.")],
    as_json: arguments.Json = False,
    plugins: arguments.Plugins,
) -> None:
    """Show a problem's settings, tables, methods and options."""
    from lotwright import core

    registry = plugins.registry()
    facts = core.describe(problem, registry=registry)
    terminal.warn(registry.warnings)
    if as_json:
        terminal.print_json(facts)
        return
    terminal.print_columns([(f"{facts['problem']}:", facts["description"])])
    if facts["settings"]:
        print("\nSETTINGS (--set NAME=VALUE)")
        _print_columns(facts["settings"], indent=2)
    for title, tables in (("INPUT TABLES", facts["tables"]), ("PLAN TABLES", facts["plan"])):
        print(f"\n{title}")
        for table in tables:
            name = table["name"] + ("" if table["required"] else " (optional)")
            terminal.print_columns([(f"{name}:", table["help"])], indent=2)
            _print_columns(table["columns"], indent=4)
    print("\nMETHODS (-m METHOD, --option NAME=VALUE)")
    for method in facts["methods"]:
        rule = f" Takes --rule ({method['default_rule']})." if method["default_rule"] else ""
        terminal.print_columns([(f"{method['name']}:", method["description"] + rule)], indent=2)
        _print_columns(method["options"], indent=4)
    if facts["decisions"]:
        able = ", ".join(each["name"] for each in facts["methods"] if each["takes_constraints"])
        print(f"\nDECISIONS (for --constraint FILE.py:FUNCTION, with {able or 'check'})")
        rows = [
            (f"{d['name']}[{', '.join(d['keys'])}]", d["description"]) for d in facts["decisions"]
        ]
        terminal.print_columns(rows, indent=2)
    if facts["constraints"]:
        print("\nCONSTRAINTS (--constraint NAME)")
        terminal.print_columns(((c["name"], c["description"]) for c in facts["constraints"]), 2)
    if facts["generator"]:
        print(f"\nGENERATOR (lotwright generate {problem} --option NAME=VALUE)")
        _print_columns(facts["generator"], indent=2)


def _print_columns(columns: Sequence[Mapping[str, Any]], indent: int) -> None:
    terminal.print_columns(((c["name"], _need(c), _meaning(c)) for c in columns), indent)


def _need(column: Mapping[str, Any]) -> str:
    default = column["default"]
    if column["key"]:
        return "key" if column["required"] else "key or blank"
    if column["required"] or default is None:
        return "required" if column["required"] else "may be blank"
    if isinstance(default, bool):
        return "= yes" if default else "= no"
    return f"= {default:g}" if isinstance(default, float) else f"= {default}"


def _meaning(column: Mapping[str, Any]) -> str:
    kind = " or ".join(column["choices"]) or _TYPE_WORDS.get(column["type"], column["type"])
    if column["refers"]:
        kind += " from " + " or ".join(target.partition(".")[0] for target in column["refers"])
    return f"{column['help']} [{kind}]".lstrip()
