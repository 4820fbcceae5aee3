"""One method with its options and limits, ready to be run on a problem's data."""

import time
from collections.abc import Callable
from typing import Any

from attrs import evolve, frozen

from lotwright.core._contract.records import Method, ProblemType
from lotwright.core._contract.result import Progress, StoppedBy
from lotwright.core._solving.context import Context, Controls
from lotwright.core._solving.explain import explain
from lotwright.core._solving.ledger import Ledger, evaluate
from lotwright.core._solving.results import status_of
from lotwright.core._solving.runner import run_watched

# Methods keep a little time back, so one that ends this late was ended by the limit.
_SHARE_THAT_IS_THE_LIMIT = 0.9


@frozen(kw_only=True)
class SolveJob:
    kind: ProblemType[Any, Any]
    method: Method
    options: Any
    controls: Controls
    began: float
    deadline: float
    progress: Callable[[Progress], None] | None

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.controls.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> "SolveJob":
        return evolve(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def new_ledger(self, data: Any) -> Ledger:
        return Ledger(self.kind, data, f"The method {self.method.name}")

    def run(self, data: Any, start: Any = None, *, warn_of_start: bool = True) -> Ledger:
        ledger = self.new_ledger(data)
        if start is not None:
            start = self._accept_start(ledger, start, warn_of_start)
        context: Context[Any] = Context(ledger, self.controls, self.deadline, start)

        def work() -> None:
            context.announce(self.method.solve(data, self.options, context))
            if ledger.verdict == "infeasible" and not ledger.explanation:
                explain(context)

        run_watched(work, context, self.began, self.progress)
        return ledger

    def stopped_by(self, ledger: Ledger) -> StoppedBy:
        if status_of(ledger) in ("optimal", "infeasible", "unbounded"):
            return "proof"
        if self.controls.stop.is_set():
            return "interrupt"
        if ledger.gap is not None and ledger.gap <= self.controls.gap:
            return "gap"
        used = time.monotonic() - self.began
        late = used >= _SHARE_THAT_IS_THE_LIMIT * (self.deadline - self.began)
        return "time_limit" if late else "finished"

    def _accept_start(self, ledger: Ledger, start: Any, warn: bool) -> Any:
        if self.kind.adapt_start is not None:
            start = self.kind.adapt_start(ledger.data, start)
        evaluation = evaluate(self.kind, ledger.data, start)
        if not evaluation.violations:
            ledger.add_plan(start, evaluation)
            return start
        if warn:
            ledger.warnings.append(
                f"The start plan was not used, as it breaks a rule: {evaluation.violations[0]}"
            )
        return None
