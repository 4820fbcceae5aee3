"""Checking what the user asked for, and making a job of it."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Method, ScipPlugin, keeps_constraints
from lotwright.core._contract.result import Progress
from lotwright.core._registry.constraint_choice import ConstraintChoice, choose_constraints
from lotwright.core._registry.loading import with_rule
from lotwright.core._registry.rule_choice import RuleChoice, choose_rule
from lotwright.core._solving.constraints import rows_of
from lotwright.core._solving.context import Controls
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.machine import default_memory_limit, default_threads
from lotwright.core._tables.parse import parse_options
from lotwright.core._tables.raw import RawDocument
from lotwright.core._tables.schema import document_schema

_LONGEST_SECONDS = 1e9
_MOST_THREADS = 256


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
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    scip: Mapping[str, object] | None = None,
) -> tuple[Problem, SolveJob]:
    """Check a request, and give the problem under its rule with the job that solves it."""
    threads = default_threads() if threads is None else threads
    memory_limit = default_memory_limit() if memory_limit is None else memory_limit
    _check_limits(time_limit, gap, seed, threads, memory_limit)
    registry = problem.registry
    chosen = registry.method(problem.name, method)
    takes_rule = document_schema(problem.kind.problem).takes_rule
    if (rule is not None or rule_options) and not takes_rule and chosen.default_rule is None:
        users = [each.name for each in registry.methods(problem.name) if each.default_rule]
        fix = f"Use it with the method {' or '.join(users)}." if users else "Leave it out."
        raise InputError(f"The {problem.name} method {method} takes no rule. {fix}")
    problem = under_rule(problem, rule, rule_options, chosen.default_rule)
    house = choose_constraints(constraints, problem)
    if house:
        _refuse_unless_honoured(chosen, problem)
    in_force = problem.data.rule if takes_rule else None
    if in_force is None and chosen.default_rule is not None:
        in_force = problem._rule or choose_rule(chosen.default_rule, registry)
    controls = Controls(
        gap=gap,
        seed=seed,
        threads=threads,
        rule=in_force,
        registry=registry,
        scip_parameters=_scip_parameters(scip),
        scip_megabytes=memory_limit / threads,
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
        constraints=[each.name for each in house],
        requirements=rows_of(house, problem.kind, problem.data),
        foreign_scip_plugins=[
            record.name
            for plugin in registry.plugins
            if not any(record is problem.kind for record in plugin.provides)
            for record in plugin.provides
            if isinstance(record, ScipPlugin) and record.problem == problem.name
        ],
    )


def under_rule(
    problem: Problem,
    rule: RuleChoice | None,
    options: Mapping[str, object] | None,
    default: str | None = None,
) -> Problem:
    """Give the problem under a chosen rule. Options alone are for the rule already in force."""
    if rule is None and options:
        takes_rule = document_schema(problem.kind.problem).takes_rule
        rule = problem.data.rule if takes_rule else problem._rule or default
        if rule is None:
            raise InputError("--rule-option needs a rule. Name one with --rule.")
    if rule is None:
        return problem
    return with_rule(problem, choose_rule(rule, problem.registry, options))


def constraints_left_out(plan: RawDocument, given: Sequence[str]) -> list[str]:
    """Warn of constraints that a saved plan was made under, and that are not in force now."""
    functions = {name.rpartition(":")[2] for name in given}
    absent = [name for name in plan.constraints if name.rpartition(":")[2] not in functions]
    return [
        f"The plan was made under the constraint {name}, which is not applied here. "
        f"Add --constraint {name} to apply it."
        for name in absent
    ]


def _refuse_unless_honoured(method: Method, problem: Problem) -> None:
    if not keeps_constraints(method, problem.kind):
        methods = problem.registry.methods(problem.name)
        able = [each.name for each in methods if keeps_constraints(each, problem.kind)]
        fix = f"Use the method {' or '.join(able)}." if able else "Only `check` can apply them."
        raise InputError(f"The {problem.name} method {method.name} cannot keep constraints. {fix}")


def _scip_parameters(given: Mapping[str, object] | None) -> Mapping[str, Any]:
    if not given:
        return {}
    from lotwright.core.scip._parameters import parse_parameters

    return parse_parameters(given)


def _check_limits(time_limit: float, gap: float, seed: int, threads: int, memory: float) -> None:
    mistakes = []
    if not time_limit > 0:
        mistakes.append(f"The time limit {time_limit:g} is not positive. Give seconds, such as 60.")
    if not (math.isfinite(gap) and gap >= 0):
        mistakes.append(f"The gap {gap:g} is not a share. Give 0 or more, such as 0.01 for 1%.")
    if not 0 <= seed < 2**31:
        mistakes.append(f"The seed {seed} is out of range. Give one from 0 to {2**31 - 1}.")
    if not (isinstance(threads, int) and 1 <= threads <= _MOST_THREADS):
        mistakes.append(f"{threads} threads cannot be used. Give from 1 to {_MOST_THREADS}.")
    if not memory > 0:
        mistakes.append(f"The memory limit {memory:g} is not positive. Give megabytes, as 4000.")
    if mistakes:
        raise InputError(*mistakes)
