"""`solve` and `check`."""

import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal

if TYPE_CHECKING:
    from lotwright.core import Problem, Result


def solve(
    source: arguments.Input = None,
    example: arguments.ExampleName = None,
    method: arguments.MethodName = "auto",
    settings: arguments.Settings = None,
    options: arguments.Options = None,
    rule: arguments.RuleName = None,
    rule_options: arguments.RuleOptions = None,
    constraints: arguments.Constraints = None,
    time_limit: arguments.TimeLimit = 60.0,
    gap: arguments.Gap = 1e-6,
    seed: arguments.Seed = 0,
    threads: arguments.Threads = None,
    memory_limit: arguments.MemoryLimit = None,
    scip: arguments.ScipParameters = None,
    start: Annotated[
        Path | None, typer.Option("--start", metavar="PLAN", help="Improve on this saved plan.")
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option("--keep", metavar="PLAN", help="Replan without touching this plan's past."),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option("--until", metavar="PERIOD", help="The last period (or the time) to keep."),
    ] = None,
    outputs: arguments.Outputs = None,
    full: arguments.Full = False,
    as_json: arguments.Json = False,
    verbosity: arguments.Verbosity = 0,
    plugin_files: arguments.PluginFiles = None,
    disabled: arguments.Disabled = None,
) -> None:
    """Find a plan, and how far from the best it can be."""
    began = time.monotonic()
    from lotwright import core
    from lotwright.cli._progress import live_progress

    plans = [plan for plan in (start, keep) if plan is not None]
    problem = load_for_solving(source, example, settings, plugin_files, disabled, outputs, plans)
    with terminal.ctrl_c_as_stop() as stop:
        with terminal.stray_output_to_stderr(), live_progress(verbosity) as progress:
            result = core.solve(
                problem,
                method,
                options=arguments.pairs("--option", options),
                rule=rule,
                time_limit=time_left(time_limit, began),
                gap=gap,
                seed=seed,
                start=start,
                keep=keep,
                until=until,
                progress=progress,
                stop=stop,
                rule_options=arguments.pairs("--rule-option", rule_options),
                constraints=constraints or (),
                threads=threads,
                memory_limit=memory_limit,
                scip=arguments.pairs("--scip", scip),
            )
        deliver(result, outputs or (), as_json, full)


def check(
    source: arguments.Input = None,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[PLAN]", help="A saved or edited plan.")
    ] = None,
    example: arguments.ExampleName = None,
    settings: arguments.Settings = None,
    rule: arguments.RuleName = None,
    rule_options: arguments.RuleOptions = None,
    constraints: arguments.Constraints = None,
    outputs: arguments.Outputs = None,
    full: arguments.Full = False,
    as_json: arguments.Json = False,
    plugin_files: arguments.PluginFiles = None,
    disabled: arguments.Disabled = None,
) -> None:
    """Show how an input is read, or price a plan and list what it breaks.

    Without a plan, -o converts the input to another form. With one, it writes the plan's report.
    """
    from lotwright import core

    if example is not None and plan is None:
        source, plan = None, source
    reports, plans = (None, []) if plan is None else (outputs, [plan])
    problem = load_for_solving(source, example, settings, plugin_files, disabled, reports, plans)
    if plan is None:
        _confirm_input(problem, outputs or (), as_json)
        return
    with terminal.stray_output_to_stderr():
        result = core.check(
            problem,
            plan,
            rule=rule,
            rule_options=arguments.pairs("--rule-option", rule_options),
            constraints=constraints or (),
        )
    deliver(result, outputs or (), as_json, full)


def load_for_solving(
    source: Path | None,
    example: str | None,
    settings: Sequence[str] | None,
    plugin_files: Sequence[Path] | None,
    disabled: Sequence[str] | None,
    outputs: Sequence[Path] | None,
    plans: Sequence[Path],
) -> "Problem":
    """The problem, once it is sure that its result can be written without loss."""
    from lotwright.core import check_output

    with terminal.stray_output_to_stderr():
        registry = arguments.registry_of(plugin_files, disabled)
        problem = arguments.problem_of(source, example, settings, registry)
    for path in outputs or ():
        check_output(problem, path, inputs=plans)
    return problem


def time_left(time_limit: float, began: float) -> float:
    """Reading counts against the limit, but never takes all of it."""
    return max(time_limit - (time.monotonic() - began), min(time_limit, 0.2))


def deliver(result: "Result", outputs: Sequence[Path], as_json: bool, full: bool) -> None:
    """Write the files and print the result, even if some of the files cannot be written."""
    from lotwright import core

    terminal.warn(result.warnings)
    failures: list[core.LotwrightError] = []
    written = []
    with terminal.stray_output_to_stderr():
        for path in outputs:
            try:
                core.save(result, path)
                written.append(f"Wrote {path}")
            except core.LotwrightError as error:
                failures.append(error)
    report = None if as_json else _text_report(result, full)
    if report is None:
        terminal.print_json(result.to_json())
    else:
        sys.stdout.write(report)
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
