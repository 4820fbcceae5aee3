"""`solve` and `check`."""

import threading
import time
from collections.abc import Callable, Mapping

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.result import Progress, Result
from lotwright.core._contract.words import value_text
from lotwright.core._io.plans import PlanSource, build_plan, raw_plan
from lotwright.core._registry.constraint_choice import ConstraintChoice, choose_constraints
from lotwright.core._registry.loading import Source, load, with_saved_overrides
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import BEST, RuleChoice
from lotwright.core._solving.best_rule import try_every_rule
from lotwright.core._solving.constraints import rows_at
from lotwright.core._solving.ledger import evaluate
from lotwright.core._solving.replan import replan
from lotwright.core._solving.request import constraints_left_out, prepare, under_rule
from lotwright.core._solving.requirements import with_requirements
from lotwright.core._solving.results import plan_fields
from lotwright.core._solving.runner import ctrl_c_sets


def solve(
    problem: Source,
    method: str = "auto",
    *,
    settings: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    rule: RuleChoice | None = None,
    time_limit: float = 60.0,
    gap: float = 1e-6,
    seed: int = 0,
    start: PlanSource | None = None,
    keep: PlanSource | None = None,
    until: object = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    registry: Registry | None = None,
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    scip: Mapping[str, object] | None = None,
) -> Result:
    """Find the best plan that a method can, and how far from the best it may be.

    Ctrl-C ends the search with the best plan so far.

    Args:
        problem: A `Problem`, or a file, folder or mapping for `load`.
        method: The name of a method; `describe` lists them.
        settings: Settings that override the input's.
        options: The method's options, by name.
        rule: A dispatching rule: a name, `FILE.py:FUNCTION`, a function, a list of these in which
            each breaks the ties of those before it, or `best`.
        time_limit: The seconds allowed, reading included.
        gap: The relative gap at which to stop; 0.01 is 1%.
        seed: The seed of every random choice.
        start: A plan to improve on: a result, its JSON, or a saved file.
        keep: A plan that stays as it is up to `until`. Only the rest is planned, with no bound.
        until: The last period to keep, or the time up to which to keep.
        progress: A function that is given a `Progress` a few times a second.
        stop: An event that ends the search, as Ctrl-C does.
        registry: The plugins to use; by default, the installed ones.
        constraints: The plant's own rules: functions, names or `FILE.py:FUNCTION`.
        rule_options: The options of the rule, by name.
        threads: How many threads may work at once; by default the cores available, up to 8.
        memory_limit: The megabytes that SCIP may use in all; by default half of the machine's.
        scip: SCIP's own parameters, such as `{"limits/nodes": 100}`.

    Returns:
        The result, whose status says whether there is a plan and what is proven.

    Raises:
        InputError: The input or an argument is wrong.
        PluginError: A method, rule or constraint is at fault.
    """
    began = time.monotonic()
    loaded, job = prepare(
        load(problem, settings=settings, registry=registry),
        method,
        options=options,
        rule=rule,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        progress=progress,
        stop=stop,
        began=began,
        constraints=constraints,
        rule_options=rule_options,
        threads=threads,
        memory_limit=memory_limit,
        scip=scip,
    )
    is_replanning = keep is not None or until is not None
    if is_replanning and (keep is None or until is None or start is not None):
        raise InputError("Give --keep PLAN and --until PERIOD together, and without --start.")
    first = None
    if start is not None:
        first, warnings = build_plan(raw_plan(start, loaded), loaded)
        loaded = evolve(loaded, warnings=(*loaded.warnings, *warnings))
    with ctrl_c_sets(job.controls.stop):
        if is_replanning:
            return replan(loaded, job, keep, until)
        if job.controls.rule is not None and job.controls.rule.name == BEST:
            return job.result(*try_every_rule(loaded, job, first))
        return job.result(loaded, job.run(loaded.data, first))


def check(
    problem: Source,
    plan: PlanSource,
    *,
    settings: Mapping[str, object] | None = None,
    rule: RuleChoice | None = None,
    registry: Registry | None = None,
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
) -> Result:
    """Price a `plan` for a `problem`, and list the rules that it breaks in `violations`.

    The plan is a result, its JSON, a saved file or folder, or the problem's own plan record. The
    overrides that it was made with apply again, unless `settings` or `rule` change them. Its
    constraints do not: give them in `constraints`. `rule_options` and `registry` are as in `solve`.
    The result's status is `feasible`, or `unknown` for a plan that breaks rules.
    """
    began = time.monotonic()
    loaded = load(problem, settings=settings, registry=registry)
    loaded = under_rule(loaded, rule, rule_options)
    house = choose_constraints(constraints, loaded)
    raw = raw_plan(plan, loaded)
    chosen = set(loaded.overrides)
    loaded = with_saved_overrides(loaded, raw.overrides, raw.origin)
    again = [
        f"{n}={value_text(v, '', digits=15)}"
        for n, v in loaded.overrides.items()
        if n not in chosen
    ]
    record, warnings = build_plan(raw, loaded)
    evaluation = evaluate(loaded.kind, loaded.data, record)
    if rows := rows_at(house, loaded.kind, loaded.data, record):
        sign = -1.0 if loaded.maximise else 1.0
        evaluation = with_requirements(evaluation, rows, [0.0] * len(rows), sign)
    warnings += constraints_left_out(raw, [each.name for each in house])
    return Result(
        problem=loaded,
        method=None,
        constraints=tuple(each.name for each in house),
        status="unknown" if evaluation.violations else "feasible",
        violations=tuple(evaluation.violations),
        notes=(f"Checked with the plan's own overrides: {', '.join(again)}.",) if again else (),
        warnings=(*loaded.warnings, *warnings),
        **plan_fields(loaded, record, evaluation, {}),
        seconds=time.monotonic() - began,
    )
