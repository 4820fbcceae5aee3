"""`example`, `generate` and `export`: the commands that write something to solve."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

if TYPE_CHECKING:
    from lotwright.core import Problem, ProblemType

_ProblemOutputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .xlsx, .json, or a CSV folder (no extension). By default, print JSON.",
    ),
]


def example(
    *,
    name: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM[:NAME]]", help="Leave out to list them all.")
    ] = None,
    outputs: _ProblemOutputs = None,
    as_json: arguments.Json = False,
    plugins: arguments.Plugins,
) -> None:
    """List the problems and their examples, or write one as a template for your own data."""
    from lotwright.core import InputError

    registry = plugins.registry()
    if name is not None:
        _write(arguments.named_example(name, registry), outputs)
        return
    if outputs:
        known = ", ".join(kind.name for kind in registry.problems())
        raise InputError(f"Name the problem whose example to write: one of {known}.")
    terminal.warn(registry.warnings)
    listed = [(kind.name, each) for kind in registry.problems() for each in kind.examples]
    if as_json:
        rows = [{"problem": p, "name": e.name, "description": e.description} for p, e in listed]
        terminal.print_json({"examples": rows})
    else:
        print("WHICH PROBLEM IS YOURS")
        widest_first = sorted(registry.problems(), key=lambda kind: -len(kind.features))
        terminal.print_columns(((kind.name, _suits(kind)) for kind in widest_first), 2)
        print("\nEXAMPLES")
        terminal.print_columns(((f"{problem}:{e.name}", e.description) for problem, e in listed), 2)
        print("\nSolve one:  lotwright solve --example PROBLEM[:NAME]")
        print("Write one:  lotwright example PROBLEM[:NAME] -o mine.xlsx")


def generate(
    *,
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="Such as mixed-lots.")],
    options: arguments.Options = None,
    settings: arguments.Settings = None,
    seed: arguments.Seed = 0,
    outputs: _ProblemOutputs = None,
    plugins: arguments.Plugins,
) -> None:
    """Make a random problem. The same seed and options give the same one."""
    from lotwright import core

    with terminal.stray_output_to_stderr():
        registry = plugins.registry()
        chosen = arguments.pairs("--option", options)
        made = core.generate(problem, seed=seed, options=chosen, registry=registry)
    _write(core.load(made, settings=arguments.pairs("--set", settings)), outputs)


def export(
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .lp or .mps file.")
    ],
    source: arguments.Input = None,
    example: arguments.ExampleName = None,
    settings: arguments.Settings = None,
    rules: arguments.Rules,
    plugins: arguments.Plugins,
) -> None:
    """Write the problem's model for another solver."""
    from lotwright import core

    registry = plugins.registry()
    problem = arguments.problem_of(source, example, settings, registry)
    terminal.warn(problem.warnings)
    core.export(problem, output, **arguments.keywords(rules))
    terminal.tell(f"Wrote {output}")


def _suits(kind: "ProblemType[Any, Any]") -> str:
    from lotwright.core import listed

    features = listed(kind.features, most=len(kind.features))
    return kind.description + (f" For a plant with {features}." if features else "")


def _write(problem: "Problem", outputs: Sequence[Path] | None) -> None:
    from lotwright.core import save

    terminal.warn(problem.warnings)
    if not outputs:
        terminal.print_json(problem.to_json())
    for path in outputs or ():
        save(problem, path)
        terminal.tell(f"Wrote {path}")
