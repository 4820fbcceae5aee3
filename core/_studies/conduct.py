"""What `compare` and `sweep` share: checking the request, and from entries to a study."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from attrs import evolve, field, frozen

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Method
from lotwright.core._contract.sections import Cell
from lotwright.core._registry.rule_choice import RuleChoice
from lotwright.core._solving.api import prepare
from lotwright.core._studies.definition.trial import Trial, document_of, overridden_settings
from lotwright.core._studies.study import Scenario, Study
from lotwright.core._tables.schema import document_schema

_NOISE = 1e-9


@frozen
class Entry:
    name: str
    values: Mapping[str, Cell]
    work: Trial | Scenario
    """What to solve, or the row itself where nothing needs solving."""
    is_usual: bool = field(default=False, kw_only=True)
    """It is the input as it stands, and so the baseline unless another is chosen."""


@frozen
class Venue:
    """Where the work runs and is kept, and how it is followed."""

    jobs: int | None
    scheduler: Any
    store: str | os.PathLike[str] | None
    fresh: bool
    progress: Callable[[int, int], None] | None
    stop: threading.Event

    def __attrs_post_init__(self) -> None:
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("A cluster has its own workers. Give --jobs or --scheduler, not both.")
        if self.jobs is not None and self.jobs < 0:
            raise InputError(f"--jobs {self.jobs}: give the number of processes, such as 2.")


def takes_a_rule(problem: Problem, method: Method) -> bool:
    return document_schema(problem.kind.problem).takes_rule or method.default_rule is not None


def checked_trial(
    problem: Problem,
    method: str,
    options: Mapping[str, object],
    rule: RuleChoice | None,
    time_limit: float,
    gap: float,
    seed: int,
) -> Trial:
    """Raises what `solve` would raise before it began."""
    ruled, job = prepare(
        problem,
        method,
        options=options,
        rule=rule,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        began=0.0,
    )
    return Trial(
        document=document_of(problem),
        settings=overridden_settings(problem),
        method=method,
        options=options,
        rule=ruled._rule if takes_a_rule(problem, job.method) else None,
        time_limit=float(time_limit),
        gap=float(gap),
        seed=seed,
    )


def conduct(
    kind: Literal["compare", "sweep"],
    problems: Sequence[Problem],
    entries: Sequence[Entry],
    baseline: str | int | None,
    venue: Venue,
    other_inputs: Sequence[Path] = (),
) -> Study:
    from lotwright.core._studies.running import run_trials

    chosen = None if baseline is None else _position_of(baseline, entries)
    trials = [entry.work for entry in entries if isinstance(entry.work, Trial)]
    solved, warnings = run_trials(trials, problems[0], venue)
    in_turn = iter(solved)
    scenarios = [
        evolve(
            next(in_turn) if isinstance(entry.work, Trial) else entry.work,
            name=entry.name,
            values=entry.values,
        )
        for entry in entries
    ]
    if chosen is None:
        with_plans = [at for at, each in enumerate(scenarios) if each.has_plan]
        chosen = min(with_plans, key=lambda at: not entries[at].is_usual, default=None)
    base = None if chosen is None else scenarios[chosen]
    if base is not None and not base.has_plan:
        warnings.append(f"The baseline {base.name} is {base.status}, so no saving is shown.")
    return Study(
        kind=kind,
        problem=problems[0].name,
        scenarios=tuple(_with_saving(each, base) for each in scenarios),
        baseline=None if base is None else base.name,
        warnings=tuple(dict.fromkeys([*(w for p in problems for w in p.warnings), *warnings])),
        inputs=(*(problem.source for problem in problems), *other_inputs),
    )


def _position_of(baseline: str | int, entries: Sequence[Entry]) -> int:
    names = [entry.name for entry in entries]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for spellings in (names, [name.replace(", ", ",") for name in names], numbers):
        if str(baseline) in spellings:
            return spellings.index(str(baseline))
    raise InputError(
        f"--baseline {baseline}: there is no such scenario. {suggest(str(baseline), names)} "
        f"Or give its number, from 1 to {len(names)}."
    )


def _with_saving(scenario: Scenario, base: Scenario | None) -> Scenario:
    if base is None or base.objective is None or scenario.objective is None:
        return scenario
    if not (base.has_plan and scenario.has_plan) or base.maximise != scenario.maximise:
        return scenario
    saving = (base.objective - scenario.objective) * (-1 if base.maximise else 1)
    saving = saving if abs(saving) > _NOISE * abs(base.objective) else 0.0
    share = saving / abs(base.objective) if base.objective else None
    return evolve(scenario, saving=saving, saving_share=share)
