"""The record of one run: the best checked plan, the best bound, and what the method said."""

import logging
import math
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.errors import InputError, PluginError, blaming
from lotwright.core._contract.numbers import format_number, relative_gap
from lotwright.core._contract.records import Evaluation, ProblemType, maximises
from lotwright.core._contract.sections import Table
from lotwright.core._solving.constraints import values_of
from lotwright.core._solving.requirements import totals, with_requirements
from lotwright.core._tables.records import plan_from_tables

LOG = logging.getLogger("lotwright")
LOG.addHandler(logging.NullHandler())

_SECONDS_BETWEEN_LOGGED_BOUNDS = 0.5
# A solver's bound carries its own tolerances, so it may pass a plan by a hair without a fault.
_BOUND_SLACK = 1e-5
_VIOLATIONS_QUOTED = 3


class ContradictionError(PluginError):
    """A method's proof and one of its plans cannot both be right."""


def evaluate(kind: ProblemType[Any, Any], data: Any, plan: Any) -> Evaluation:
    """Call a problem type's `evaluate`, and blame its plugin for any fault."""
    with blaming(f"Evaluating a {kind.name} plan"):
        evaluation = kind.evaluate(data, plan)
        finite = math.isfinite(evaluation.objective)
    if not finite and not evaluation.violations:
        raise PluginError(f"Evaluating a {kind.name} plan gave {evaluation.objective}.")
    return evaluation


class Ledger:
    """Written by the method's threads and read by the one that waits for them.

    A ledger with a `parent` is for the same problem under other requirements, and offers its plans
    there. If it has no requirements at all, its bounds and its infeasibility hold there too.
    """

    def __init__(
        self,
        kind: ProblemType[Any, Any],
        data: Any,
        author: str,
        *,
        requirements: Sequence[LinearRequirement] = (),
        parent: "Ledger | None" = None,
        is_run: bool = False,
    ) -> None:
        self.kind = kind
        self.data = data
        self.author = author
        self.requirements = requirements
        self.parent = parent
        self.is_run = is_run
        """Whether it is a method's own, whose findings are logged and must pass `admit`."""
        self.start: Any = None
        self.sign = -1.0 if maximises(kind, data) else 1.0
        self.best: tuple[Any, Evaluation] | None = None
        self.verdict: Literal["infeasible", "unbounded"] | None = None
        self.explanation: list[str] = []
        self.warnings: list[str] = parent.warnings if parent else []
        self.notes: list[str] = []
        self.tables: dict[str, Table] = {}
        self._bound: float | None = None
        self._closed = False
        self._lock = threading.Lock()
        self._bound_logged_at = -math.inf
        has_plain = requirements and parent is None
        self.plain: Ledger = parent.plain if parent and requirements else self
        """The ledger of the problem without the plant's rules."""
        if has_plain:
            self.plain = Ledger(kind, data, author, parent=self)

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

    def is_settled(self, gap: float) -> bool:
        """Say whether nothing more is to be gained, here or in the run that this ledger serves."""
        if self.verdict is not None or ((own := self.gap) is not None and own <= gap):
            return True
        return self.parent is not None and self.parent.is_settled(gap)

    def evaluate(self, plan: Any, plain: Evaluation | None = None) -> Evaluation:
        """Evaluate a plan under the requirements. `plain` is its evaluation without them."""
        plain = plain or evaluate(self.kind, self.data, plan)
        if not self.requirements:
            return plain
        sums = totals(self.requirements, values_of(self.kind, self.data, plan))
        return with_requirements(plain, self.requirements, sums, self.sign)

    def offer(self, plan: Any) -> Sequence[str]:
        """Keep a plan if it is valid and the best so far. Give the rules that it breaks."""
        plan = self.as_record(plan)
        plain = evaluate(self.kind, self.data, plan)
        return plain.violations or self._keep(plan, plain)

    def add_plan(self, plan: Any) -> None:
        """Do as `offer` does, but raise if the plan breaks any rule other than the plant's own."""
        plan = self.as_record(plan)
        plain = evaluate(self.kind, self.data, plan)
        self._refuse(plain.violations)
        self._keep(plan, plain)

    def add_bound(self, bound: float) -> None:
        if math.isnan(bound) or self.sign * bound == math.inf:
            raise PluginError(f"{self.author} gave the bound {bound}.")
        with self._lock:
            better = self._bound is None or self.sign * (bound - self._bound) > 0
            if better and math.isfinite(bound) and not self._closed:
                self._bound = float(bound)
                now = time.monotonic()
                if self.is_run and now > self._bound_logged_at + _SECONDS_BETWEEN_LOGGED_BOUNDS:
                    self._bound_logged_at = now
                    LOG.info("bound %s", format_number(bound))
        self._refuse_contradiction()
        if self.parent is not None and not self.requirements:
            self.parent.add_bound(bound)

    def add_verdict(
        self, verdict: Literal["infeasible", "unbounded"], explanation: Sequence[str] = ()
    ) -> None:
        if not self._closed:
            self.explanation += [each for each in explanation if each not in self.explanation]
            self.verdict = verdict
        self._refuse_contradiction()
        if self.parent is not None and not self.requirements and verdict == "infeasible":
            self.parent.add_verdict(verdict, explanation)

    def _keep(self, plan: Any, plain: Evaluation) -> Sequence[str]:
        """Record a plan that keeps the problem's rules, in every ledger of its run."""
        run = self
        while run.parent is not None:
            run = run.parent
        broken = self._keep_here(plan, plain)
        for other in {run: None, run.plain: None}:
            if other is not self:
                other._keep_here(plan, plain)
        return broken

    def _keep_here(self, plan: Any, plain: Evaluation) -> Sequence[str]:
        evaluation = self.evaluate(plan, plain)
        if evaluation.violations or not self._is_better(evaluation):
            return evaluation.violations
        if self.is_run and self.kind.admit is not None:
            self._refuse(list(self.kind.admit(self.data, plan)))
        with self._lock:
            if not self._closed and self._is_better(evaluation):
                self.best = (plan, evaluation)
                if self.is_run:
                    LOG.info("plan %s", format_number(evaluation.objective))
        self._refuse_contradiction()
        return ()

    def _is_better(self, evaluation: Evaluation) -> bool:
        best = self.objective
        return best is None or self.sign * (evaluation.objective - best) < 0

    def _refuse(self, violations: Sequence[str]) -> None:
        if violations:
            quoted = " ".join(violations[:_VIOLATIONS_QUOTED])
            raise PluginError(f"{self.author} gave a plan that breaks the rules: {quoted}")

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
            raise ContradictionError(
                f"{self.author} called a problem infeasible that has a valid plan."
            )
        if bound is not None and self.sign * (bound - objective) > _BOUND_SLACK * max(
            1.0, abs(objective)
        ):
            raise ContradictionError(
                f"{self.author} gave the bound {format_number(bound)}, "
                f"but a valid plan reaches {format_number(objective)}."
            )
