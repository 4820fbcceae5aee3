"""Arguments that several commands take, and what they turn into.

Flags that always go together are a named tuple, which a command takes as one parameter.
"""

from collections.abc import Callable, Sequence
from functools import update_wrapper
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from lotwright.cli._terminal import stray_output_to_stderr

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

_PAIRS = {"options": "--option", "rule_options": "--rule-option", "scip": "--scip"}


class Plugins(NamedTuple):
    """The flags that say which plugins to load."""

    files: Annotated[
        list[Path] | None, Option("--plugin", metavar="FILE.py", help="Load an unpackaged plugin.")
    ] = None
    disabled: Annotated[
        list[str] | None,
        Option("--disable", metavar="PLUGIN", help="Switch an installed plugin off."),
    ] = None

    def registry(self) -> "Registry":
        """Load the plugins."""
        from lotwright.core import Registry

        with stray_output_to_stderr():
            return Registry(*(self.files or ()), disable=self.disabled or ())


class Rules(NamedTuple):
    """The flags for the user's own rules."""

    rule: RuleName = None
    rule_options: RuleOptions = None
    constraints: Constraints = None


def with_groups_as_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that Typer sees each field of its named tuples as a parameter."""
    own = signature(command).parameters.values()
    groups = {each.name: each.annotation for each in own if hasattr(each.annotation, "_fields")}

    def run(**given: Any) -> None:
        filled = {name: group(*map(given.pop, group._fields)) for name, group in groups.items()}
        command(**given, **filled)

    flags = [
        flag.replace(kind=Parameter.KEYWORD_ONLY)
        for each in own
        for flag in (
            signature(each.annotation).parameters.values() if each.name in groups else [each]
        )
    ]
    vars(run)["__signature__"] = Signature(flags)
    return update_wrapper(run, command, assigned=("__name__", "__doc__"))


def keywords(group: NamedTuple) -> dict[str, Any]:
    """Give a group's flags as the arguments that the core's functions take."""
    given = group._asdict()
    parsed = {name: pairs(flag, given[name]) for name, flag in _PAIRS.items() if name in given}
    return given | parsed | {"constraints": given["constraints"] or ()}


def pairs(flag: str, given: Sequence[str] | None) -> dict[str, str]:
    """Split each NAME=VALUE that was given after a `flag`."""
    from lotwright.core import InputError

    malformed = [text for text in given or () if "=" not in text]
    if malformed:
        raise InputError(*(f"{flag} {text}: write it as NAME=VALUE." for text in malformed))
    return {name.strip(): value for name, _, value in (text.partition("=") for text in given or ())}


def named_example(name: str, registry: "Registry") -> "Problem":
    """Give the example that `PROBLEM[:NAME]` names."""
    from lotwright.core import example

    problem, _, which = name.partition(":")
    return example(problem, which or None, registry=registry)


def problem_of(
    source: Path | None, example: str | None, settings: Sequence[str] | None, registry: "Registry"
) -> "Problem":
    """Load the input file or the example, whichever was given, with its settings changed."""
    from lotwright.core import InputError, load

    changes = pairs("--set", settings)
    if source is not None and example is None:
        return load(source, settings=changes, registry=registry)
    if source is None and example is not None:
        return load(named_example(example, registry), settings=changes)
    raise InputError(
        "Give either an input file or --example PROBLEM. `lotwright example` lists the examples."
    )
