"""`compare`, which sets methods, rules, inputs and saved plans side by side."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Method, keeps_constraints
from lotwright.core._io.plans import PlanSource, build_plan, raw_plan
from lotwright.core._registry.constraint_choice import ConstraintChoice, choose_constraints
from lotwright.core._registry.loading import Source, load
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice, _listed
from lotwright.core._registry.rule_options import unknown_option
from lotwright.core._solving.api import check
from lotwright.core._studies.cache.store import Store
from lotwright.core._studies.definition.trial import (
    Entry,
    Trial,
    checked_trial,
    scenario_of,
    takes_a_rule,
)
from lotwright.core._studies.executors import Executor
from lotwright.core._studies.run import run_study
from lotwright.core._studies.study import Scenario, Study
from lotwright.core._tables.parse import declared_name
from lotwright.core._tables.schema import document_schema, row_schema

_ASPECTS = ("input", "plan", "method", "rule")
_Row: TypeAlias = tuple[dict[str, str | None], Trial | Scenario]


def compare(
    *inputs: Source,
    methods: Sequence[str] = (),
    rules: Sequence[RuleChoice] = (),
    plans: Sequence[PlanSource] = (),
    settings: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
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
    """Solve each input by each method under each rule, and price saved plans beside them.

    Args:
        inputs: Inputs of one problem type, as `load` takes them, and then any saved plans.
        methods: The names of the methods. By default, one input alone is solved by all of them.
        rules: The dispatching rules, each as in `solve`.
        plans: Saved plans, which are priced as `check` does.
        settings: Settings that override those of each input.
        options: Options by name. Each goes to the methods that have it.
        time_limit: The seconds allowed for each scenario.
        gap: The relative gap at which each solve stops; 0.01 is 1%.
        seed: The seed of every random choice.
        baseline: The name, label or number from 1 of the scenario that savings are measured from;
            by default, the first with a plan.
        jobs: How many processes to solve on; by default, as many as fill the cores. With 0, the
            scenarios are solved in this process.
        scheduler: The address or client of a Dask cluster to solve on.
        store: The folder in which finished scenarios are kept; by default, in the user's cache.
        fresh: Whether to solve again what an earlier run has finished.
        progress: A function that is given the number of scenarios done, and their total.
        stop: An event that leaves the remaining scenarios `unfinished`, as Ctrl-C does.
        registry: The plugins to use; by default, the installed ones.
        constraints: The plant's own rules, as in `solve`. Saved plans are checked under them too.
        rule_options: Options by name. Each goes to the rules that have it.
        threads: How many threads each scenario may use.
        memory_limit: The megabytes that SCIP may use for each scenario; by default, the processes
            share half of the machine's.
        scip: SCIP's own parameters, by name.

    Returns:
        The study, with a scenario for each solve and each saved plan.

    Raises:
        InputError: An input or an argument is wrong. It is raised before anything is solved.
    """
    if any(isinstance(each, str | os.PathLike) for each in (methods, rules, plans)):
        raise InputError("Give methods, rules and plans as lists, such as methods=['auto'].")
    problems, saved = _problems_and_plans(inputs, plans, settings, registry)
    chosen = _methods(problems, methods, bool(rules), bool(constraints), len(saved))
    if (rules or rule_options) and not any(takes_a_rule(problems[0], method) for method in chosen):
        flag = "--rule" if rules else "--rule-option"
        raise InputError(f"None of these {problems[0].name} methods takes a rule. Drop {flag}.")
    own_options = _options_by_method(chosen, options or {})
    ruled = _options_by_rule(rules, rule_options or {}, problems[0].registry)
    limits = {
        "time_limit": time_limit,
        "gap": gap,
        "seed": seed,
        "threads": threads,
        "memory_limit": memory_limit,
        "scip": dict(scip or {}),
    }
    rows: list[_Row] = []
    for number, problem in enumerate(problems, 1):
        origin = _label(problem.source, f"input {number}")
        for position, plan in enumerate(saved, 1):
            label = _label(plan, f"plan {position}")
            rows.append(({"input": origin, "plan": label}, _priced(problem, plan, constraints)))
        for method in chosen:
            for rule, its_options in ruled if takes_a_rule(problem, method) else [(None, {})]:
                given = own_options[method.name]
                trial = checked_trial(
                    problem, method.name, rule, its_options, constraints, options=given, **limits
                )
                named = trial.rule.name if trial.rule else None
                rows.append(({"input": origin, "method": method.name, "rule": named}, trial))
    files = [Path(each) for each in saved if isinstance(each, str | os.PathLike)]
    empty = Study(
        kind="compare",
        problem=problems[0].name,
        constraints=tuple(each.name for each in choose_constraints(constraints, problems[0])),
        inputs=(*(p.source for p in problems), *files),
    )
    executor = Executor(jobs, scheduler, stop or threading.Event())
    entries = _entries(rows)
    return run_study(empty, problems, entries, baseline, executor, Store(store, fresh), progress)


def _problems_and_plans(
    inputs: Sequence[Source],
    plans: Sequence[PlanSource],
    settings: Mapping[str, object] | None,
    registry: Registry | None,
) -> tuple[list[Problem], list[PlanSource]]:
    """Load the inputs. Any but the first may turn out to be a saved plan."""
    if not inputs:
        raise InputError("There is nothing to compare. Give an input file or --example PROBLEM.")
    first = load(inputs[0], settings=settings, registry=registry)
    problems, saved = [first], []
    for source in inputs[1:]:
        try:
            problems.append(load(source, settings=settings, registry=first.registry))
        except InputError:
            if not _is_plan(source, first):
                raise
            saved.append(source)
        if problems[-1].name != first.name:
            raise InputError(
                f"{_label(source, 'An input')}: it is {problems[-1].name}, and the first input is "
                f"{first.name}. Compare inputs of one problem."
            )
    return problems, [*saved, *plans]


def _is_plan(source: PlanSource, problem: Problem) -> bool:
    with suppress(InputError):
        raw = raw_plan(source, problem)
        build_plan(raw, problem, drop_unknown=True)
        return any(name in raw.tables for name in document_schema(problem.kind.plan).tables)
    return False


def _methods(
    problems: Sequence[Problem],
    names: Sequence[str],
    has_rules: bool,
    has_constraints: bool,
    plans: int,
) -> list[Method]:
    problem = problems[0]
    if names:
        return [problem.registry.method(problem.name, name) for name in names]
    every = sorted(problem.registry.methods(problem.name), key=lambda each: each.name != "auto")
    if has_constraints:
        every = [each for each in every if keeps_constraints(each, problem.kind)] or every
    if has_rules:
        return [method for method in every if takes_a_rule(problem, method)][:1]
    if plans > 1:
        return []
    if not every:
        raise InputError(f"{problem.name} has no methods. See `lotwright plugins`.")
    return every[:1] if plans or len(problems) > 1 else every


def _options_by_method(
    methods: Sequence[Method], options: Mapping[str, object]
) -> dict[str, dict[str, object]]:
    schemas = {method.name: row_schema(method.options) for method in methods}
    own = {
        name: {n: value for n, value in options.items() if declared_name(row, n) in row.columns}
        for name, row in schemas.items()
    }
    known = dict.fromkeys(name for row in schemas.values() for name in row.columns)
    if unused := [name for name in options if not any(name in each for each in own.values())]:
        raise InputError(
            *(f"--option {n}: no method compared has it. {suggest(n, known)}" for n in unused)
        )
    return own


def _options_by_rule(
    rules: Sequence[RuleChoice], options: Mapping[str, object], registry: Registry
) -> list[tuple[RuleChoice | None, Mapping[str, object]]]:
    """Give each rule with the options that it has. Without rules, they are for the one in force."""
    chains = [_listed(rule, registry) if options else [] for rule in rules]
    own = [{n: v for n, v in options.items() if any(n in r.options for r in c)} for c in chains]
    if rules and (unused := [name for name in options if not any(name in each for each in own)]):
        raise InputError(*(unknown_option(name, [r for c in chains for r in c]) for name in unused))
    return list(zip(rules, own, strict=True)) or [(None, options)]


def _priced(problem: Problem, plan: PlanSource, constraints: ConstraintChoice) -> Scenario:
    result = check(problem, plan, constraints=constraints)
    warnings = [each for each in result.warnings if each not in problem.warnings]
    return scenario_of(result, [*result.notes, *result.violations, *warnings])


def _label(source: object, otherwise: str) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else otherwise


def _entries(rows: Sequence[_Row]) -> list[Entry]:
    """Name each row by the aspects in which the rows differ."""
    differing = [a for a in _ASPECTS if len({labels.get(a) for labels, _ in rows}) > 1]
    aspects = differing or [a for a in _ASPECTS[1:] if rows[0][0].get(a)]
    entries = []
    seen: Counter[str] = Counter()
    for labels, work in rows:
        values = {aspect: labels.get(aspect) for aspect in aspects}
        name = ", ".join(filter(None, values.values()))
        seen[name] += 1
        name += f" ({seen[name]})" * (seen[name] > 1)
        entries.append(Entry(name, name, values, work))
    return entries
