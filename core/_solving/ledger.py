"""The record of one run: the best checked plan, the best bound, and what the method said."""

import math
import threading
from collections.abc import Mapping
from typing import Any, Literal

from lotwright.core._contract.errors import InputError, LotwrightError, PluginError, summarise
from lotwright.core._contract.numbers import format_number, relative_gap
from lotwright.core._contract.records import Evaluation, ProblemType, maximises
from lotwright.core._contract.sections import Table
from lotwright.core._tables.records import plan_from_tables

# A solver's bound carries its own tolerances, so it may pass a plan by a hair without a fault.
_BOUND_SLACK = 1e-5
_VIOLATIONS_QUOTED = 3


def evaluate(kind: ProblemType[Any, Any], data: Any, plan: Any) -> Evaluation:
    try:
        evaluation = kind.evaluate(data, plan)
        finite = math.isfinite(evaluation.objective)
    except LotwrightError:
        raise
    except Exception as error:
        raise PluginError(f"Evaluating a {kind.name} plan failed: {summarise(error)}") from error
    if not finite and not evaluation.violations:
        raise PluginError(f"Evaluating a {kind.name} plan gave {evaluation.objective}.")
    return evaluation


class Ledger:
    """Written by the method's thread and read by the one that waits for it."""

    def __init__(self, kind: ProblemType[Any, Any], data: Any, author: str) -> None:
        self.kind = kind
        self.data = data
        self.author = author
        self.sign = -1.0 if maximises(kind, data) else 1.0
        self.best: tuple[Any, Evaluation] | None = None
        self.verdict: Literal["infeasible", "unbounded"] | None = None
        self.explanation: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.tables: dict[str, Table] = {}
        self._bound: float | None = None
        self._closed = False
        self._lock = threading.Lock()

    @property
    def objective(self) -> float | None:
        return None if self.best is None else float(self.best[1].objective)

    @property
    def bound(self) -> float | None:
        objective, bound = self.objective, self._bound
        if objective is None or bound is None:
            return bound
        return objective if self.sign * (bound - objective) > 0 else bound

    @property
    def gap(self) -> float | None:
        objective, bound = self.objective, self.bound
        return None if objective is None or bound is None else relative_gap(objective, bound)

    def as_record(self, plan: Any) -> Any:
        if isinstance(plan, self.kind.plan):
            return plan
        if not isinstance(plan, Mapping):
            raise PluginError(
                f"{self.author} gave a {type(plan).__name__} as a plan. Give a "
                f"{self.kind.plan.__name__}, or its tables as {{name: [row, ...]}}."
            )
        try:
            return plan_from_tables(self.kind.plan, self.data, plan)
        except InputError as error:
            raise PluginError(f"{self.author} gave a malformed plan: {error.mistakes[0]}") from None

    def add_plan(self, plan: Any, evaluation: Evaluation | None = None) -> None:
        plan = self.as_record(plan)
        evaluation = evaluation or evaluate(self.kind, self.data, plan)
        if evaluation.violations:
            quoted = " ".join(evaluation.violations[:_VIOLATIONS_QUOTED])
            raise PluginError(f"{self.author} gave a plan that breaks the rules: {quoted}")
        with self._lock:
            best = self.objective
            if not self._closed and (best is None or self.sign * (evaluation.objective - best) < 0):
                self.best = (plan, evaluation)
        self._refuse_contradiction()

    def add_bound(self, bound: float) -> None:
        if math.isnan(bound) or self.sign * bound == math.inf:
            raise PluginError(f"{self.author} gave the bound {bound}.")
        with self._lock:
            better = self._bound is None or self.sign * (bound - self._bound) > 0
            if better and math.isfinite(bound) and not self._closed:
                self._bound = float(bound)
        self._refuse_contradiction()

    def add_verdict(self, verdict: Literal["infeasible", "unbounded"]) -> None:
        if not self._closed:
            self.verdict = verdict
        self._refuse_contradiction()

    def close(self) -> None:
        """Ignore whatever a method that was left behind still announces."""
        with self._lock:
            self._closed = True

    def reopen(self) -> "Ledger":
        self._closed = False
        return self

    def _refuse_contradiction(self) -> None:
        objective, bound = self.objective, self._bound
        if objective is None:
            return
        if self.verdict == "infeasible":
            raise PluginError(f"{self.author} called a problem infeasible that has a valid plan.")
        if bound is not None and self.sign * (bound - objective) > _BOUND_SLACK * max(
            1.0, abs(objective)
        ):
            raise PluginError(
                f"{self.author} gave the bound {format_number(bound)}, "
                f"but a valid plan reaches {format_number(objective)}."
            )
