"""`solve`, `roll` and `check`."""

import shutil
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer
from typer import Option

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

if TYPE_CHECKING:
    from lotwright.core import Problem, Result


class Search(NamedTuple):
    """The flags that steer the method in `solve` and `roll`."""

    options: arguments.Options = None
    rule: arguments.RuleName = None
    rule_options: arguments.RuleOptions = None
    constraints: arguments.Constraints = None
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="Stop with the best plan after this.")
    ] = 60.0
    gap: arguments.Gap = 1e-6
    seed: arguments.Seed = 0
    threads: Annotated[
        int | None,
        Option("--threads", metavar="N", help="Threads to use; by default the cores, up to 8."),
    ] = None
    memory_limit: Annotated[
        float | None,
        Option(
            "--memory-limit",
            metavar="MB",
            help="SCIP's memory in all; by default half the machine's.",
        ),
    ] = None
    scip: arguments.ScipParameters = None


class Report(NamedTuple):
    """The flags that say where a result goes."""

    outputs: arguments.Outputs = None
    full: arguments.Full = False
    as_json: arguments.Json = False


def solve(
    *,
    source: arguments.Input = None,
    example: arguments.ExampleName = None,
    method: arguments.MethodName = "auto",
    settings: arguments.Settings = None,
    search: Search,
    start: Annotated[
        Path | None, Option("--start", metavar="PLAN", help="Improve on this saved plan.")
    ] = None,
    keep: Annotated[
        Path | None,
        Option("--keep", metavar="PLAN", help="Replan without touching this plan's past."),
    ] = None,
    until: Annotated[
        str | None,
        Option("--until", metavar="PERIOD", help="The last period (or the time) to keep."),
    ] = None,
    report: Report,
    verbosity: arguments.Verbosity = 0,
    plugins: arguments.Plugins,
) -> None:
    """Find a plan, and how far from the best it can be."""
    began = time.monotonic()
    from lotwright import core

    plans = [plan for plan in (start, keep) if plan is not None]
    problem = _load(source, example, settings, plugins, report.outputs, plans)
    solving = partial(core.solve, problem, method, start=start, keep=keep, until=until)
    _run(solving, search, report, verbosity, began)


def roll(
    *,
    window: Annotated[
        float,
        Option("--window", metavar="W", help="Periods (or units of time) solved at once."),
    ],
    source: arguments.Input = None,
    step: Annotated[
        float | None,
        Option("--step", metavar="K", help="How many are kept; by default 1, or half the time."),
    ] = None,
    example: arguments.ExampleName = None,
    method: arguments.MethodName = "auto",
    settings: arguments.Settings = None,
    search: Search,
    report: Report,
    verbosity: arguments.Verbosity = 0,
    plugins: arguments.Plugins,
) -> None:
    """Plan on a rolling horizon, a window at a time."""
    began = time.monotonic()
    from lotwright import core

    problem = _load(source, example, settings, plugins, report.outputs, [])
    rolling = partial(core.roll, problem, method, window=window, step=step)
    _run(rolling, search, report, verbosity, began)


def check(
    *,
    source: arguments.Input = None,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[PLAN]", help="A saved or edited plan.")
    ] = None,
    example: arguments.ExampleName = None,
    settings: arguments.Settings = None,
    rules: arguments.Rules,
    report: Report,
    plugins: arguments.Plugins,
) -> None:
    """Show how an input is read, or price a plan and list what it breaks.

    Without a plan, -o converts the input to another form. With one, it writes the plan's report.
    """
    from lotwright import core

    if example is not None and plan is None:
        source, plan = None, source
    reports, plans = (None, []) if plan is None else (report.outputs, [plan])
    problem = _load(source, example, settings, plugins, reports, plans)
    if plan is None:
        _confirm_input(problem, report.outputs or (), report.as_json)
        return
    with terminal.stray_output_to_stderr():
        result = core.check(problem, plan, **arguments.keywords(rules))
    _deliver(result, report)


def _load(
    source: Path | None,
    example: str | None,
    settings: Sequence[str] | None,
    plugins: arguments.Plugins,
    outputs: Sequence[Path] | None,
    plans: Sequence[Path],
) -> "Problem":
    """Load the problem, and make sure that its result can be written without loss."""
    from lotwright.core import check_output

    with terminal.stray_output_to_stderr():
        problem = arguments.problem_of(source, example, settings, plugins.registry())
    for path in outputs or ():
        check_output(problem, path, inputs=plans)
    return problem


def _run(
    work: Callable[..., "Result"], search: Search, report: Report, verbosity: int, began: float
) -> None:
    """Call `work` with the search's flags, show its progress, and deliver its result."""
    from lotwright.cli._progress import live_progress

    # Reading counts against the limit, but never takes all of it.
    left = max(search.time_limit - (time.monotonic() - began), min(search.time_limit, 0.2))
    given = arguments.keywords(search._replace(time_limit=left))
    with terminal.ctrl_c_as_stop() as stop:
        with terminal.stray_output_to_stderr(), live_progress(verbosity) as progress:
            result = work(**given, progress=progress, stop=stop)
        _deliver(result, report)


def _deliver(result: "Result", report: Report) -> None:
    """Write the files and print the result, even if some of the files cannot be written."""
    from lotwright import core

    terminal.warn(result.warnings)
    failures: list[core.LotwrightError] = []
    written = []
    with terminal.stray_output_to_stderr():
        for path in report.outputs or ():
            try:
                core.save(result, path)
                written.append(f"Wrote {path}")
            except core.LotwrightError as error:
                failures.append(error)
    text = None if report.as_json else _text_report(result, report.full)
    if text is None:
        terminal.print_json(result.to_json())
    else:
        sys.stdout.write(text)
    sys.stdout.flush()
    terminal.tell(*written, *(f"Error: {error}" for error in failures[1:]))
    if failures:
        raise failures[0]
    if result.status not in ("optimal", "feasible"):
        raise typer.Exit(terminal.NO_PLAN)


def _text_report(result: "Result", full: bool) -> str | None:
    from lotwright import core

    try:
        return terminal.report_for(result, full)
    except core.LotwrightError as error:
        terminal.warn([f"{error} Here is the result as JSON."])
        return None


def _confirm_input(problem: "Problem", outputs: Sequence[Path], as_json: bool) -> None:
    from lotwright import core

    terminal.warn(problem.warnings)
    for path in outputs:
        core.save(problem, path)
        terminal.tell(f"Wrote {path}")
    counts = {name: len(rows) for name, rows in problem.tables.items() if rows}
    if as_json:
        unpriced: dict[str, object] = {"objective": None, "breakdown": {}, "violations": []}
        read = {"rows": counts, "reading": [*problem.reading.rows], "warnings": [*problem.warnings]}
        terminal.print_json({"problem": problem.name, **unpriced, **read})
    else:
        print(f"This is a valid {problem.name} input. It was read as follows.\n")
        _print_reading(problem)


def _print_reading(problem: "Problem") -> None:
    from lotwright.core import format_cell, text_table

    rows = problem.reading.rows
    names = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    lines = text_table(
        ([format_cell(row[name]) for name in names] for row in rows),
        shutil.get_terminal_size((120, 0)).columns,
        headings=[name.replace("_", " ") for name in names],
        right=[at for at, name in enumerate(names) if name == "rows"],
    )
    print("\n".join(lines))
