"""One scenario as work to do: plain data that any process can solve."""

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from attrs import evolve, field, frozen

from lotwright.core._contract.errors import InputError, LotwrightError, summarise
from lotwright.core._contract.json_values import to_plain
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.result import Progress, Result
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Cell
from lotwright.core._io.json_form import raw_from_mapping
from lotwright.core._registry.loading import build_problem
from lotwright.core._registry.registry import Registry
from lotwright.core._solving.api import solve
from lotwright.core._studies.definition.scaling import Scale
from lotwright.core._studies.study import Scenario
from lotwright.core._tables.records import tables_of
from lotwright.core._tables.schema import document_schema

_MOST_NOTES = 5
_ROUNDED = "Scaled cells were rounded to whole units."


@frozen(kw_only=True)
class Trial:
    document: Mapping[str, Any]
    """The input, which all the trials on it share."""
    settings: Mapping[str, Cell]
    scales: Sequence[Scale] = ()
    method: str
    options: Mapping[str, object] = field(factory=dict)
    rule: Rule | None = None
    time_limit: float
    gap: float
    seed: int

    def problem(self, registry: Registry) -> Problem:
        """The changed input. Where whole units refuse a scaled quantity, it is rounded."""
        try:
            return self._build(registry, whole=False)
        except InputError:
            if not (self.scales and (self.document["settings"] | self.settings).get("whole_units")):
                raise
        rounded = self._build(registry, whole=True)
        return evolve(rounded, warnings=(_ROUNDED,))

    def run(
        self,
        registry: Registry,
        stop: threading.Event,
        progress: Callable[[Progress], None] | None = None,
    ) -> Scenario:
        """Whatever goes wrong becomes the scenario's status."""
        try:
            problem = self.problem(registry)
            result = solve(
                problem,
                self.method,
                options=self.options,
                rule=self.rule,
                time_limit=self.time_limit,
                gap=self.gap,
                seed=self.seed,
                stop=stop,
                progress=progress,
            )
        except LotwrightError as error:
            return failure(*str(error).splitlines())
        except Exception as error:
            return failure(summarise(error))
        if stop.is_set():
            return Scenario(status="unfinished")
        return scenario_of(result, [*result.explanation, *result.warnings])

    def _build(self, registry: Registry, *, whole: bool) -> Problem:
        schema = document_schema(registry.problem(self.document["problem"]).problem)
        tables = dict(self.document["tables"])
        for scale in self.scales:
            rows = tables[scale.table]
            tables[scale.table] = scale.apply(schema.tables[scale.table].row, rows, whole=whole)
        raw = raw_from_mapping({**self.document, "tables": tables}, "input", is_plan=False)
        # The study gives the input's own warnings once, rather than in every row.
        return evolve(build_problem(raw, None, self.settings, registry), warnings=())


def document_of(problem: Problem) -> dict[str, Any]:
    return {"problem": problem.name, "settings": dict(problem.settings), "tables": problem.tables}


def overridden_settings(problem: Problem) -> dict[str, Cell]:
    """Stated again for each trial, so that its plan records them for `check`."""
    chosen_rule = problem._rule is not None
    return {n: v for n, v in problem.overrides.items() if not (n == "rule" and chosen_rule)}


def scenario_of(result: Result, notes: Sequence[str]) -> Scenario:
    plan = None
    if result.plan is not None:
        made_with = {"problem": result.problem.name, "overrides": result.overrides}
        plan = to_plain({**made_with, "tables": tables_of(result.plan)})
    return Scenario(
        status="invalid" if result.violations else result.status,
        stopped_by=result.stopped_by,
        maximise=result.problem.maximise,
        objective=result.objective,
        bound=to_plain(result.bound),
        gap=to_plain(result.gap),
        seconds=round(result.seconds, 3) if result.method else None,
        breakdown=dict(result.breakdown),
        notes=_first_few(notes),
        plan=plan,
    )


def failure(*causes: str) -> Scenario:
    return Scenario(status="failed", notes=_first_few(causes))


def _first_few(notes: Sequence[str]) -> tuple[str, ...]:
    more = len(notes) - _MOST_NOTES
    return (*notes[:_MOST_NOTES], *([f"And {more:,} more."] if more > 0 else []))
