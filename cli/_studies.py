"""`compare` and `sweep`."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer
from typer import Argument, Option

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

if TYPE_CHECKING:
    from lotwright.core import Study

_VARY = re.compile(r"([^=\[]+(?:\[.*\])?)\s*=(.*)")

Baseline = Annotated[
    str | None,
    Option("--baseline", metavar="SCENARIO", help="Measure savings from this name or row number."),
]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write .csv, .xlsx, .html, .json or .txt. Repeatable.",
    ),
]


class Scenarios(NamedTuple):
    """The flags that say how and where each scenario is solved."""

    rule_options: arguments.RuleOptions = None
    constraints: arguments.Constraints = None
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="The time for each scenario.")
    ] = 60.0
    gap: arguments.Gap = 1e-6
    seed: arguments.Seed = 0
    threads: Annotated[
        int, Option("--threads", metavar="N", help="The threads for each scenario.")
    ] = 1
    memory_limit: Annotated[
        float | None,
        Option("--memory-limit", metavar="MB", help="SCIP's memory for each scenario."),
    ] = None
    scip: arguments.ScipParameters = None
    jobs: Annotated[
        int | None,
        Option("--jobs", "-j", metavar="N", help="Processes to solve on; by default, one a core."),
    ] = None
    scheduler: Annotated[
        str | None, Option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None
    store: Annotated[
        Path | None,
        Option("--store", metavar="FOLDER", help="Keep finished scenarios here, not in the cache."),
    ] = None
    fresh: Annotated[bool, Option("--fresh", help="Solve again what an earlier run finished.")] = (
        False
    )


def compare(
    *,
    sources: Annotated[
        list[Path] | None,
        Argument(metavar="INPUT...", help="Inputs of one problem, then any saved plans."),
    ] = None,
    example: arguments.ExampleName = None,
    methods: Annotated[
        list[str] | None,
        Option("--method", "-m", metavar="METHOD", help="A method to compare. Repeatable."),
    ] = None,
    rules: Annotated[
        list[str] | None, Option("--rule", metavar="RULE", help="A rule to compare. Repeatable.")
    ] = None,
    plans: Annotated[
        list[Path] | None, Option("--plan", metavar="PLAN", help="A saved plan. Repeatable.")
    ] = None,
    baseline: Baseline = None,
    settings: arguments.Settings = None,
    options: arguments.Options = None,
    scenarios: Scenarios,
    outputs: Outputs = None,
    as_json: arguments.Json = False,
    plugins: arguments.Plugins,
) -> None:
    """Set methods, rules, inputs or saved plans side by side.

    One input alone is solved by each of its problem's methods.
    """
    from lotwright import core

    with _studying(outputs or (), [*(sources or ()), *(plans or ())]) as progress:
        registry = plugins.registry()
        examples = [] if example is None else [arguments.named_example(example, registry)]
        study = core.compare(
            *examples,
            *(sources or ()),
            methods=[name.strip() for each in methods or () for name in each.split(",")],
            rules=rules or (),
            plans=plans or (),
            settings=arguments.pairs("--set", settings),
            options=arguments.pairs("--option", options),
            baseline=baseline,
            **arguments.keywords(scenarios),
            progress=progress,
            registry=registry,
        )
    _deliver(study, outputs or (), as_json)


def sweep(
    *,
    source: arguments.Input = None,
    vary: Annotated[
        list[str] | None,
        Option(
            "--vary",
            metavar="NAME=A,B,C",
            help="A setting and its values, or a column and factors to scale it by. Repeatable.",
        ),
    ] = None,
    example: arguments.ExampleName = None,
    baseline: Baseline = None,
    method: arguments.MethodName = "auto",
    settings: arguments.Settings = None,
    options: arguments.Options = None,
    rule: arguments.RuleName = None,
    scenarios: Scenarios,
    outputs: Outputs = None,
    as_json: arguments.Json = False,
    plugins: arguments.Plugins,
) -> None:
    """Solve a grid of scenarios.

    \b
    --vary setup_weight=0,1,2                  a setting
    --vary deadline=100:200:25                 from 100 to 200 in steps of 25
    --vary demand.quantity=1,1.1               all demand, as it is and 10% higher
    --vary "capacity.time[resource=R1]=0.8,1"  some rows only

    After Ctrl-C or a crash, the same command carries on where it stopped.
    """
    from lotwright import core

    with _studying(outputs or (), [source] if source else []) as progress:
        registry = plugins.registry()
        study = core.sweep(
            arguments.problem_of(source, example, settings, registry),
            _varied(vary or ()),
            method=method,
            options=arguments.pairs("--option", options),
            rule=rule,
            baseline=baseline,
            **arguments.keywords(scenarios),
            progress=progress,
        )
    _deliver(study, outputs or (), as_json)


def _varied(given: Sequence[str]) -> dict[str, str]:
    from lotwright.core import InputError

    varied = {}
    for text in given:
        if (parts := _VARY.fullmatch(text)) is None:
            raise InputError(f"--vary {text}: write it as NAME=A,B,C.")
        if parts[1] in varied:
            raise InputError(f"--vary {parts[1]}: it is varied twice. Give all its values at once.")
        varied[parts[1]] = parts[2]
    return varied


@contextmanager
def _studying(
    outputs: Sequence[Path], inputs: Sequence[Path]
) -> Iterator[Callable[[int, int], None]]:
    """Make sure that the files can be written, then show a progress bar on a terminal."""
    from rich import progress
    from rich.console import Console

    from lotwright.core import Study

    for path in outputs:
        Study.check_output(path, inputs=inputs)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "scenarios",
        progress.TimeElapsedColumn(),
        "(Ctrl-C keeps the finished ones)",
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("", visible=False)
    with terminal.stray_output_to_stderr(), bar:
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)


def _deliver(study: "Study", outputs: Sequence[Path], as_json: bool) -> None:
    from lotwright.core import InputError

    statuses = [each.status for each in study.scenarios]
    mistakes: list[str] = []
    told = []
    with terminal.ctrl_c_as_stop():
        terminal.warn(study.warnings)
        for path in outputs:
            try:
                study.save(path)
                told.append(f"Wrote {path}")
            except InputError as error:
                mistakes += error.mistakes
        if as_json:
            terminal.print_json(study.to_json())
        else:
            print(study)
        sys.stdout.flush()
    if reused := sum(each.reused for each in study.scenarios):
        told.append(f"Reused {reused:,} of {len(statuses):,} scenarios. --fresh solves them again.")
    terminal.tell(*told)
    if mistakes:
        raise InputError(*mistakes)
    if "unfinished" in statuses:
        terminal.tell("Stopped early. The same command carries on from here.")
        raise typer.Exit(terminal.INTERRUPTED)
    if not any(each.has_plan for each in study.scenarios):
        raise typer.Exit(terminal.FAULT if set(statuses) == {"failed"} else terminal.NO_PLAN)
