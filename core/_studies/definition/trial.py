"""One scenario as work to do, in a form that any process can solve."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from attrs import evolve, field, frozen

from lotwright.core._contract.constraints import Constraint
from lotwright.core._contract.errors import InputError, LotwrightError, summarise
from lotwright.core._contract.json_values import to_plain
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Method
from lotwright.core._contract.result import Progress, Result
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Cell
from lotwright.core._contract.words import listed
from lotwright.core._io.json_form import raw_from_mapping
from lotwright.core._io.plans import saved_plan
from lotwright.core._registry.constraint_choice import ConstraintChoice, choose_constraints
from lotwright.core._registry.loading import build_problem, setting_overrides
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice
from lotwright.core._solving.api import solve
from lotwright.core._solving.request import prepare
from lotwright.core._studies.definition.scaling import Scale
from lotwright.core._studies.study import Scenario
from lotwright.core._tables.schema import document_schema

_MOST_NOTES = 5


@frozen(kw_only=True)
class Trial:
    """An input, the changes to it, and how to solve it."""

    document: Mapping[str, Any]
    """The input, which all the trials on it share."""
    settings: Mapping[str, Cell]
    scales: Sequence[Scale] = ()
    method: str
    arguments: Mapping[str, Any]
    """The arguments of `solve` that are plain data."""
    rule: Rule | None
    constraints: Sequence[Constraint]
    named_code: Sequence[str] | None
    """The names by which its rule and constraints were chosen; None if any came as a function."""

    def problem(self, registry: Registry) -> Problem:
        """Give the changed input. Under `whole_units`, scaled quantities are rounded."""
        is_whole = bool({**self.document["settings"], **self.settings}.get("whole_units"))
        try:
            return self._build(registry, lambda scale: is_whole and scale.counts_units)
        except InputError:
            if not (is_whole and self.scales):
                raise
        # A plugin may count units in a column of any name, and refuse fractions there.
        return self._build(registry, lambda _: True)

    def run(
        self,
        registry: Registry,
        stop: threading.Event,
        progress: Callable[[Progress], None] | None = None,
    ) -> Scenario:
        """Solve it. Whatever goes wrong becomes the scenario's status."""
        try:
            result = solve(
                self.problem(registry),
                self.method,
                rule=self.rule,
                constraints=self.constraints,
                stop=stop,
                progress=progress,
                **self.arguments,
            )
        except LotwrightError as error:
            return failure(*str(error).splitlines())
        except Exception as error:
            return failure(summarise(error))
        if stop.is_set():
            return Scenario(status="unfinished")
        return scenario_of(result, [*result.warnings, *result.explanation])

    def _build(self, registry: Registry, stays_whole: Callable[[Scale], bool]) -> Problem:
        schema = document_schema(registry.problem(self.document["problem"]).problem)
        tables, rounded = dict(self.document["tables"]), {}
        for scale in self.scales:
            row, rows = schema.tables[scale.table].row, tables[scale.table]
            tables[scale.table], is_rounded = scale.apply(row, rows, whole=stays_whole(scale))
            if is_rounded:
                rounded[f"{scale.table}.{scale.column}"] = True
        raw = raw_from_mapping({**self.document, "tables": tables}, "input", is_plan=False)
        # The study gives the input's own warnings once, rather than in every row.
        told = [f"After scaling, {listed(rounded)} had to be rounded to whole numbers."]
        return evolve(
            build_problem(raw, None, self.settings, registry), warnings=told if rounded else ()
        )


@frozen
class Entry:
    """A row of a study before it is solved. The first three fields are those of `Scenario`."""

    name: str
    label: str
    values: Mapping[str, Cell]
    work: Trial | Scenario
    """What to solve, or the row itself where nothing needs solving."""
    is_unchanged: bool = field(default=False, kw_only=True)
    """Whether it is the input as it stands, and so the baseline unless another is chosen."""


def takes_a_rule(problem: Problem, method: Method) -> bool:
    """Say whether a dispatching rule makes a difference to what the method does."""
    return document_schema(problem.kind.problem).takes_rule or method.default_rule is not None


def checked_trial(
    problem: Problem,
    method: str,
    rule: RuleChoice | None,
    rule_options: Mapping[str, object] | None,
    constraints: ConstraintChoice,
    **arguments: Any,
) -> Trial:
    """Give the trial that solves `problem` as it stands, or raise what `solve` would raise."""
    house = choose_constraints(constraints, problem)
    ruled, job = prepare(
        problem,
        method,
        rule=rule,
        rule_options=rule_options,
        constraints=house,
        began=0.0,
        **arguments,
    )
    choices = [*_each(problem._rule if rule is None else rule), *_each(constraints)]
    # An option's value shows in the rule's name, and so in the key, only if it is plain.
    is_plain = all(isinstance(v, str | int | float | None) for v in (rule_options or {}).values())
    return Trial(
        document={
            "problem": problem.name,
            "settings": dict(problem.settings),
            "tables": problem.tables,
        },
        # These are stated again, so that each scenario's plan records them for `check`.
        settings=setting_overrides(problem),
        method=method,
        arguments=arguments | {name: float(arguments[name]) for name in ("time_limit", "gap")},
        rule=ruled._rule if takes_a_rule(problem, job.method) else None,
        constraints=house,
        named_code=choices if is_plain and all(isinstance(each, str) for each in choices) else None,
    )


def _each(choice: Any) -> list[Any]:
    if choice is None:
        return []
    return [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)


def scenario_of(result: Result, notes: Sequence[str]) -> Scenario:
    """Give what a study keeps of a result."""
    return Scenario(
        status="invalid" if result.violations else result.status,
        stopped_by=result.stopped_by,
        maximise=result.problem.maximise,
        objective=result.objective,
        bound=to_plain(result.bound),
        gap=to_plain(result.gap),
        seconds=round(result.seconds, 3) if result.method else None,
        breakdown=dict(result.breakdown),
        figures=tuple(evolve(each, value=float(each.value)) for each in result.figures),
        notes=_first_few(notes),
        plan=None if result.plan is None else to_plain(saved_plan(result)),
    )


def failure(*causes: str) -> Scenario:
    """Give the scenario of a trial that ended in an error."""
    return Scenario(status="failed", notes=_first_few(causes))


def _first_few(notes: Sequence[str]) -> tuple[str, ...]:
    more = len(notes) - _MOST_NOTES
    return (*notes[:_MOST_NOTES], *([f"And {more:,} more."] if more > 0 else []))
