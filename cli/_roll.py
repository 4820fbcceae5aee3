"""`roll`."""

import time
from typing import Annotated

import typer

from lotwright.cli import _arguments as arguments
from lotwright.cli import _terminal as terminal
from lotwright.cli._solve import deliver, load_for_solving, time_left


def roll(
    window: Annotated[
        float,
        typer.Option("--window", metavar="W", help="Periods (or units of time) solved at once."),
    ],
    source: arguments.Input = None,
    step: Annotated[
        float | None,
        typer.Option(
            "--step", metavar="K", help="How many are kept; by default 1, or half the time."
        ),
    ] = None,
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
    outputs: arguments.Outputs = None,
    full: arguments.Full = False,
    as_json: arguments.Json = False,
    verbosity: arguments.Verbosity = 0,
    plugin_files: arguments.PluginFiles = None,
    disabled: arguments.Disabled = None,
) -> None:
    """Plan on a rolling horizon, a window at a time."""
    began = time.monotonic()
    from lotwright import core
    from lotwright.cli._progress import live_progress

    problem = load_for_solving(source, example, settings, plugin_files, disabled, outputs, [])
    with terminal.ctrl_c_as_stop() as stop:
        with terminal.stray_output_to_stderr(), live_progress(verbosity) as progress:
            result = core.roll(
                problem,
                method,
                window=window,
                step=step,
                options=arguments.pairs("--option", options),
                rule=rule,
                time_limit=time_left(time_limit, began),
                gap=gap,
                seed=seed,
                progress=progress,
                stop=stop,
                rule_options=arguments.pairs("--rule-option", rule_options),
                constraints=constraints or (),
                threads=threads,
                memory_limit=memory_limit,
                scip=arguments.pairs("--scip", scip),
            )
        deliver(result, outputs or (), as_json, full)
