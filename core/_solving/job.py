"""One method with its options and limits, ready to be run on a problem's data."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from attrs import evolve, frozen

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.errors import PluginError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Method, ProblemType
from lotwright.core._contract.result import Progress, Result, StoppedBy
from lotwright.core._contract.words import listed
from lotwright.core._solving.context import Context, Controls
from lotwright.core._solving.explain import explain
from lotwright.core._solving.ledger import ContradictionError, Ledger, evaluate
from lotwright.core._solving.results import solved_result, status_of
from lotwright.core._solving.runner import run_watched
from lotwright.core._tables.collector import collector_paused

# Methods keep a little time back, so one that ends this late was ended by the limit.
_SHARE_THAT_IS_THE_LIMIT = 0.9


@frozen(kw_only=True)
class SolveJob:
    """A checked request: the method, its options, its limits and the plant's rules."""

    kind: ProblemType[Any, Any]
    method: Method
    options: Any
    controls: Controls
    began: float
    deadline: float
    progress: Callable[[Progress], None] | None
    constraints: Sequence[str] = ()
    requirements: Sequence[LinearRequirement] = ()
    foreign_scip_plugins: Sequence[str] = ()
    """The SCIP plugins that do not come from the problem's own plugin."""

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.controls.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> "SolveJob":
        return evolve(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def new_ledger(self, data: Any, *, is_run: bool = False) -> Ledger:
        author = f"The method {self.method.name}"
        return Ledger(self.kind, data, author, requirements=self.requirements, is_run=is_run)

    def run(self, data: Any, start: Any = None, *, warn_of_start: bool = True) -> Ledger:
        ledger = self.new_ledger(data, is_run=True)
        if start is not None:
            self._accept_start(ledger, start, warn_of_start)
        context: Context[Any] = Context(ledger, self.controls, self.deadline, ledger.start)

        def solve(context: Context[Any]) -> None:
            context.announce(self.method.solve(data, self.options, context))

        def work() -> None:
            if self.requirements and not self.method.takes_constraints:
                from lotwright.core.scip._constrained import solve_with_requirements

                solve_with_requirements(solve, context)
            else:
                solve(context)
            if ledger.verdict == "infeasible" and not ledger.explanation:
                explain(context)

        try:
            run_watched(work, context, self.began, self.progress)
        except ContradictionError as error:
            if not (touched := self._touched_by()):
                raise
            raise PluginError(
                f"{error} Its model was touched by {touched}. A SCIP plugin must not change what "
                "is feasible; write a plant's own rule as a constraint instead."
            ) from None
        return ledger

    def result(
        self, problem: Problem, ledger: Ledger, stopped_by: StoppedBy | None = None
    ) -> Result:
        """Give the result of this job, with what it must say of how it was reached."""
        stopped_by, seconds = stopped_by or self.stopped_by(ledger), time.monotonic() - self.began
        if touched := self._touched_by():
            ledger.notes.append(
                f"The model was touched by {touched}, which did not come with the problem. Bounds "
                "and proofs hold only if that leaves every plan feasible."
            )
        if self.controls.scip_events.out_of_memory and stopped_by != "proof":
            ledger.warnings.append(
                f"SCIP stopped at its memory limit of {self.controls.scip_megabytes:,.0f} MB for "
                "each thread. Raise --memory-limit, or use fewer --threads."
            )
        with collector_paused():
            result = solved_result(problem, self.method.name, ledger, stopped_by, seconds)
        return evolve(result, constraints=tuple(self.constraints))

    def _touched_by(self) -> str:
        names = [n for n in self.controls.scip_events.attached if n in self.foreign_scip_plugins]
        return f"the SCIP plugin{'s' * (len(names) > 1)} {listed(names)}" if names else ""

    def stopped_by(self, ledger: Ledger) -> StoppedBy:
        if status_of(ledger) in ("optimal", "infeasible", "unbounded"):
            return "proof"
        if self.controls.stop.is_set():
            return "interrupt"
        if ledger.gap is not None and ledger.gap <= self.controls.gap:
            return "gap"
        used = time.monotonic() - self.began
        late = used >= _SHARE_THAT_IS_THE_LIMIT * (self.deadline - self.began)
        if late:
            return "time_limit"
        return "memory_limit" if self.controls.scip_events.out_of_memory else "finished"

    def _accept_start(self, ledger: Ledger, start: Any, warn: bool) -> None:
        """Offer the user's start plan.

        One that breaks only the plant's rules starts the plain problem.
        """
        if self.kind.adapt_start is not None:
            start = self.kind.adapt_start(ledger.data, start)
        broken = evaluate(self.kind, ledger.data, start).violations
        if not broken and self.kind.admit is not None:
            broken = list(self.kind.admit(ledger.data, start))
        if broken:
            warning = f"The start plan was not used, as it breaks a rule: {broken[0]}"
        else:
            ledger.plain.start = start
            if not (broken := ledger.offer(start)):
                ledger.start = start
                return
            warning = f"The start plan has to change, as it breaks a rule: {broken[0]}"
        if warn:
            ledger.warnings.append(warning)
