"""From a study's entries to the study: reusing what is kept, solving the rest, and keeping it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from secrets import token_hex

from attrs import evolve

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.problem import Problem
from lotwright.core._solving.runner import ctrl_c_sets
from lotwright.core._studies.cache.keys import keys_of
from lotwright.core._studies.cache.sources import Sources
from lotwright.core._studies.cache.store import Store
from lotwright.core._studies.definition.trial import Entry, Trial
from lotwright.core._studies.executors import Executor
from lotwright.core._studies.study import Scenario, Study

_NOISE = 1e-9


def run_study(
    empty: Study,
    problems: Sequence[Problem],
    entries: Sequence[Entry],
    baseline: str | int | None,
    executor: Executor,
    store: Store,
    progress: Callable[[int, int], None] | None,
) -> Study:
    """Fill the study `empty` with a scenario for each entry, and with savings on the baseline."""
    chosen = None if baseline is None else _position_of(baseline, entries)
    trials = [entry.work for entry in entries if isinstance(entry.work, Trial)]
    solved, warnings = _solve(trials, problems[0], executor, store, progress or (lambda *_: None))
    in_turn = iter(solved)
    scenarios = [
        evolve(
            next(in_turn) if isinstance(entry.work, Trial) else entry.work,
            name=entry.name,
            label=entry.label,
            values=entry.values,
        )
        for entry in entries
    ]
    if chosen is None:
        with_plans = [at for at, each in enumerate(scenarios) if each.has_plan]
        chosen = min(with_plans, key=lambda at: not entries[at].is_unchanged, default=None)
    base = None if chosen is None else scenarios[chosen]
    if base is not None and not base.has_plan:
        warnings.append(f"The baseline, {base.label}, is {base.status}, so no saving is shown.")
    return evolve(
        empty,
        scenarios=tuple(_with_saving(each, base) for each in scenarios),
        baseline=None if base is None else base.name,
        warnings=tuple(dict.fromkeys([*(w for p in problems for w in p.warnings), *warnings])),
    )


def _solve(
    trials: Sequence[Trial],
    problem: Problem,
    executor: Executor,
    store: Store,
    progress: Callable[[int, int], None],
) -> tuple[list[Scenario], list[str]]:
    """Give a scenario for each trial, and any warnings."""
    choices = dict.fromkeys(choice for trial in trials for choice in trial.named_code or ())
    sources = Sources(problem.registry, list(choices))
    lasting = keys_of(trials, problem.registry, sources)
    keys = [key or token_hex() for key in lasting]
    store.open()
    done = {key: kept for key in lasting if key and (kept := store.read(key))}
    waiting = {key: trial for key, trial in zip(keys, trials, strict=True) if key not in done}
    total, to_keep = len(done) + len(waiting), set(lasting)
    warnings: list[str] = []
    progress(len(done), total)
    answers = executor.answers(waiting, problem.registry, sources)
    with ctrl_c_sets(executor.stop), closing(answers):
        for answer in answers:
            warnings += answer.warnings
            if answer.scenario.status == "unfinished":
                continue
            may_do_better = (
                answer.scenario.status == "failed" or answer.scenario.stopped_by == "memory_limit"
            )
            if answer.key in to_keep and not may_do_better and not answer.warnings:
                warnings += store.write(answer.key, answer.scenario)
            done[answer.key] = answer.scenario
            progress(len(done), total)
    return [done.get(key, Scenario(status="unfinished")) for key in keys], warnings


def _position_of(baseline: str | int, entries: Sequence[Entry]) -> int:
    names = [entry.name for entry in entries]
    tight = [name.replace(", ", ",") for name in names]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for spellings in (names, tight, [entry.label for entry in entries], numbers):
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
