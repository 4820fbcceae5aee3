"""`sweep`, which solves a grid of changes to one input."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any, cast

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.sections import Cell
from lotwright.core._contract.words import value_text
from lotwright.core._registry.constraint_choice import ConstraintChoice
from lotwright.core._registry.loading import Source, load
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice
from lotwright.core._studies.cache.store import Store
from lotwright.core._studies.definition.axes import MOST_SCENARIOS, Axis, parse_axes
from lotwright.core._studies.definition.trial import Entry, Trial, checked_trial
from lotwright.core._studies.executors import Executor
from lotwright.core._studies.run import run_study
from lotwright.core._studies.study import Study


def sweep(
    problem: Source,
    vary: Mapping[str, Iterable[object] | str],
    *,
    method: str = "auto",
    settings: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    rule: RuleChoice | None = None,
    time_limit: float = 60.0,
    gap: float = 1e-6,
    seed: int = 0,
    baseline: str | int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    store: str | os.PathLike[str] | None = None,
    fresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
    registry: Registry | None = None,
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    scip: Mapping[str, object] | None = None,
) -> Study:
    """Solve a problem for every combination of some changes to it.

    Args:
        problem: A `Problem`, or a file, folder or mapping for `load`.
        vary: The values of each setting, or the factors for each column, such as
            `{"setup_weight": [0, 5], "capacity.time[resource=R1]": "0.8:1.2:0.1"}`.
        method: The name of the method.
        settings: Settings that override the input's.
        options: The method's options, by name.
        rule: A dispatching rule, as in `solve`.
        time_limit: The seconds allowed for each scenario.
        gap: The relative gap at which each solve stops; 0.01 is 1%.
        seed: The seed of every random choice.
        baseline: The name, label or number from 1 of the scenario that savings are measured from;
            by default, the unchanged input, or else the first with a plan.
        jobs: How many processes to solve on; by default, as many as fill the cores. With 0, the
            scenarios are solved in this process.
        scheduler: The address or client of a Dask cluster to solve on.
        store: The folder in which finished scenarios are kept; by default, in the user's cache.
        fresh: Whether to solve again what an earlier run has finished.
        progress: A function that is given the number of scenarios done, and their total.
        stop: An event that leaves the remaining scenarios `unfinished`, as Ctrl-C does.
        registry: The plugins to use; by default, the installed ones.
        constraints: The plant's own rules, as in `solve`.
        rule_options: The options of the rule, by name.
        threads: How many threads each scenario may use.
        memory_limit: The megabytes that SCIP may use for each scenario; by default, the processes
            share half of the machine's.
        scip: SCIP's own parameters, by name.

    Returns:
        The study, with a scenario for each combination.

    Raises:
        InputError: An input or an argument is wrong. It is raised before anything is solved.
    """
    loaded = load(problem, settings=settings, registry=registry)
    axes = parse_axes(vary, loaded)
    count = math.prod(len(axis.values) for axis in axes)
    if count > MOST_SCENARIOS:
        raise InputError(f"That is {count:,} scenarios. Keep to {MOST_SCENARIOS:,} in one sweep.")
    plain = checked_trial(
        loaded,
        method,
        rule,
        rule_options,
        constraints,
        options=dict(options or {}),
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        memory_limit=memory_limit,
        scip=dict(scip or {}),
    )
    if plain.rule is not None and any(axis.name == "rule" for axis in axes):
        raise InputError("--vary rule: --rule would overrule it. Give one of the two.")
    entries = [_entry(plain, axes, values) for values in product(*(a.values for a in axes))]
    _refuse_impossible_values(axes, entries, loaded.registry)
    empty = Study(
        kind="sweep",
        problem=loaded.name,
        constraints=tuple(each.name for each in plain.constraints),
        inputs=[loaded.source],
        headings={axis.name: (axis.heading, axis.scale is not None) for axis in axes},
    )
    executor = Executor(jobs, scheduler, stop or threading.Event())
    return run_study(empty, [loaded], entries, baseline, executor, Store(store, fresh), progress)


def _entry(plain: Trial, axes: Sequence[Axis], values: Sequence[Cell]) -> Entry:
    chosen = list(zip(axes, values, strict=True))
    trial = evolve(
        plain,
        settings={**plain.settings, **{a.name: value for a, value in chosen if a.scale is None}},
        scales=[evolve(a.scale, factor=cast(float, value)) for a, value in chosen if a.scale],
    )
    return Entry(
        ", ".join(f"{axis.name}={value_text(value)}" for axis, value in chosen),
        ", ".join(axis.label(value) for axis, value in chosen),
        {axis.name: value for axis, value in chosen},
        trial,
        is_unchanged=all(value == axis.unchanged for axis, value in chosen),
    )


def _refuse_impossible_values(
    axes: Sequence[Axis], entries: Sequence[Entry], registry: Registry
) -> None:
    """Refuse a value if no scenario with it is valid input. Other clashes become failed rows."""

    @cache
    def mistake_in(index: int) -> str | None:
        try:
            cast(Trial, entries[index].work).problem(registry)
        except InputError as error:
            return f"--vary {entries[index].name}: {error.mistakes[0].replace('--set ', '', 1)}"
        return None

    mistakes = []
    for axis in axes:
        holding: dict[Cell, list[int]] = {}
        for index, entry in enumerate(entries):
            holding.setdefault(entry.values[axis.name], []).append(index)
        mistakes += [mistake_in(each[0]) for each in holding.values() if all(map(mistake_in, each))]
    if mistakes:
        raise InputError(*dict.fromkeys(filter(None, mistakes)))
