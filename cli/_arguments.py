"""Arguments that several commands take, and what they turn into."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from lotwright.core import Problem, Registry

Input = Annotated[
    Path | None,
    Argument(metavar="INPUT", help="A workbook, a folder of CSV files or a JSON file."),
]
ExampleName = Annotated[
    str | None,
    Option("--example", metavar="PROBLEM[:NAME]", help="Use a built-in example as the input."),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a setting. Repeatable.")
]
Options = Annotated[
    list[str] | None,
    Option("--option", metavar="NAME=VALUE", help="Set an option; `describe` lists them."),
]
MethodName = Annotated[
    str, Option("--method", "-m", metavar="METHOD", help="How to solve; `describe` lists them.")
]
RuleName = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="RULE",
        help="A dispatching rule: a name, FILE.py:FUNCTION, A,B to break ties, or best.",
    ),
]
RuleOptions = Annotated[
    list[str] | None,
    Option("--rule-option", metavar="NAME=VALUE", help="Set an option of the rule. Repeatable."),
]
Constraints = Annotated[
    list[str] | None,
    Option(
        "--constraint",
        metavar="NAME",
        help="Keep a rule of your plant's: a name, or FILE.py:FUNCTION. Repeatable.",
    ),
]
Threads = Annotated[
    int | None,
    Option("--threads", metavar="N", help="Threads to use; by default the cores, up to 8."),
]
MemoryLimit = Annotated[
    float | None,
    Option(
        "--memory-limit", metavar="MB", help="SCIP's memory in all; by default half the machine's."
    ),
]
ScipParameters = Annotated[
    list[str] | None,
    Option("--scip", metavar="NAME=VALUE", help="Set one of SCIP's parameters. Repeatable."),
]
Verbosity = Annotated[
    int,
    Option(
        "--verbose",
        "-v",
        count=True,
        show_default=False,
        help="Show stages, plans and bounds; -vv adds SCIP's log.",
    ),
]
TimeLimit = Annotated[
    float, Option("--time-limit", metavar="SECONDS", help="Stop with the best plan after this.")
]
Gap = Annotated[
    float, Option("--gap", metavar="SHARE", help="Stop this near to the best; 0.01 is 1%.")
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seeds every random choice.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .xlsx, .html, .json, .txt, or a CSV folder (no extension). Repeatable.",
    ),
]
Full = Annotated[bool, Option("--full", help="Print the whole report, as a pipe gets it.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
PluginFiles = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE.py", help="Load an unpackaged plugin.")
]
Disabled = Annotated[
    list[str] | None, Option("--disable", metavar="PLUGIN", help="Switch an installed plugin off.")
]


def registry_of(files: Sequence[Path] | None, disabled: Sequence[str] | None) -> "Registry":
    from lotwright.core import Registry

    return Registry(*(files or ()), disable=disabled or ())


def pairs(flag: str, given: Sequence[str] | None) -> dict[str, str]:
    from lotwright.core import InputError

    malformed = [text for text in given or () if "=" not in text]
    if malformed:
        raise InputError(*(f"{flag} {text}: write it as NAME=VALUE." for text in malformed))
    return {name.strip(): value for name, _, value in (text.partition("=") for text in given or ())}


def named_example(name: str, registry: "Registry") -> "Problem":
    from lotwright.core import example

    problem, _, which = name.partition(":")
    return example(problem, which or None, registry=registry)


def problem_of(
    source: Path | None, example: str | None, settings: Sequence[str] | None, registry: "Registry"
) -> "Problem":
    from lotwright.core import InputError, load

    changes = pairs("--set", settings)
    if source is not None and example is None:
        return load(source, settings=changes, registry=registry)
    if source is None and example is not None:
        return load(named_example(example, registry), settings=changes)
    raise InputError(
        "Give either an input file or --example PROBLEM. `lotwright example` lists the examples."
    )
