"""`solve` and `check`."""

import math
import threading
import time
from collections.abc import Callable, Mapping

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import ScipPlugin
from lotwright.core._contract.result import Progress, Result
from lotwright.core._io.plans import PlanSource, build_plan, raw_plan
from lotwright.core._registry.loading import Source, load, with_rule, with_saved_overrides
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import BEST, RuleChoice, choose_rule
from lotwright.core._solving.best_rule import try_every_rule
from lotwright.core._solving.context import Controls
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.ledger import evaluate
from lotwright.core._solving.replan import replan
from lotwright.core._solving.results import plan_fields, solved_result
from lotwright.core._tables.parse import parse_options
from lotwright.core._tables.schema import document_schema

_LONGEST_SECONDS = 1e9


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
) -> Result:
    """Find the best plan that `method` can in `time_limit` seconds, reading included.

    `start` is a plan to improve on. `keep` is a plan that stays as it is up to the end of the
    period (or the time) `until`; only the rest is planned, and no bound is given.

    Ctrl-C, or setting `stop`, ends the search with the best plan so far. `progress` is called a few
    times a second. Raises `InputError` for bad input, and `PluginError` for a method's fault.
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
    )
    if keep is not None or until is not None:
        if keep is None or until is None or start is not None:
            raise InputError("Give --keep PLAN and --until PERIOD together, and without --start.")
        return replan(loaded, job, keep, until)
    first = None
    if start is not None:
        first, warnings = build_plan(raw_plan(start, loaded), loaded)
        loaded = evolve(loaded, warnings=(*loaded.warnings, *warnings))
    if job.controls.rule is not None and job.controls.rule.name == BEST:
        loaded, ledger = try_every_rule(loaded, job, first)
    else:
        ledger = job.run(loaded.data, first)
    return solved_result(loaded, method, ledger, job.stopped_by(ledger), time.monotonic() - began)


def check(
    problem: Source,
    plan: PlanSource,
    *,
    settings: Mapping[str, object] | None = None,
    rule: RuleChoice | None = None,
    registry: Registry | None = None,
) -> Result:
    """Price a plan and list the rules that it breaks, in `violations`.

    The overrides that the plan was made with apply again, unless `settings` or `rule` change them.
    The status is `feasible`, or `unknown` for a plan that breaks rules.
    """
    began = time.monotonic()
    loaded = load(problem, settings=settings, registry=registry)
    if rule is not None:
        loaded = with_rule(loaded, choose_rule(rule, loaded.registry))
    raw = raw_plan(plan, loaded)
    chosen = set(loaded.overrides)
    loaded = with_saved_overrides(loaded, raw.overrides, raw.origin)
    again = [f"{n}={_word(value)}" for n, value in loaded.overrides.items() if n not in chosen]
    record, warnings = build_plan(raw, loaded)
    evaluation = evaluate(loaded.kind, loaded.data, record)
    return Result(
        problem=loaded,
        method=None,
        status="unknown" if evaluation.violations else "feasible",
        violations=tuple(evaluation.violations),
        notes=(f"Checked with the plan's own overrides: {', '.join(again)}.",) if again else (),
        warnings=(*loaded.warnings, *warnings),
        **plan_fields(loaded, record, evaluation, {}),
        seconds=time.monotonic() - began,
    )


def prepare(
    problem: Problem,
    method: str,
    *,
    options: Mapping[str, object] | None,
    rule: RuleChoice | None,
    time_limit: float,
    gap: float,
    seed: int,
    began: float,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> tuple[Problem, SolveJob]:
    """Check a request, and give the problem under its rule with the job that solves it."""
    _check_limits(time_limit, gap, seed)
    registry = problem.registry
    chosen = registry.method(problem.name, method)
    takes_rule = document_schema(problem.kind.problem).takes_rule
    if rule is not None:
        if not takes_rule and chosen.default_rule is None:
            users = [each.name for each in registry.methods(problem.name) if each.default_rule]
            fix = f"Use it with the method {' or '.join(users)}." if users else "Leave it out."
            raise InputError(f"The {problem.name} method {method} takes no rule. {fix}")
        problem = with_rule(problem, choose_rule(rule, registry))
    in_force = problem.data.rule if takes_rule else None
    if in_force is None and chosen.default_rule is not None:
        in_force = problem._rule or choose_rule(chosen.default_rule, registry)
    controls = Controls(
        gap=gap,
        seed=seed,
        rule=in_force,
        scip_plugins=registry._all(ScipPlugin),
        stop=stop or threading.Event(),
    )
    return problem, SolveJob(
        kind=problem.kind,
        method=chosen,
        options=parse_options(chosen.options, options, f"The method {method}"),
        controls=controls,
        began=began,
        deadline=began + min(time_limit, _LONGEST_SECONDS),
        progress=progress,
    )


def _check_limits(time_limit: float, gap: float, seed: int) -> None:
    mistakes = []
    if not time_limit > 0:
        mistakes.append(f"The time limit {time_limit:g} is not positive. Give seconds, such as 60.")
    if not (math.isfinite(gap) and gap >= 0):
        mistakes.append(f"The gap {gap:g} is not a share. Give 0 or more, such as 0.01 for 1%.")
    if not 0 <= seed < 2**31:
        mistakes.append(f"The seed {seed} is out of range. Give one from 0 to {2**31 - 1}.")
    if mistakes:
        raise InputError(*mistakes)


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
