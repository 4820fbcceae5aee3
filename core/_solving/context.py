"""What a method is given: one deadline, the user's choices, and a way to announce progress."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Generic, TypeAlias, cast

from attrs import Factory, evolve, frozen

from lotwright.core._contract.errors import PluginError
from lotwright.core._contract.records import Evaluation, PlanT, ScipPlugin
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Table
from lotwright.core._solving.ledger import Ledger, evaluate

_Tables: TypeAlias = Mapping[str, Iterable[Mapping[str, Any]]]


class Stopped(BaseException):
    """Unwinds a method whose time is up. It is no `Exception`, so that no handler eats it."""


@frozen(kw_only=True)
class Controls:
    """What all the contexts of a run share."""

    gap: float = 1e-6
    seed: int = 0
    rule: Rule | None = None
    scip_plugins: Sequence[ScipPlugin] = ()
    stop: threading.Event = Factory(threading.Event)
    interrupters: list[Callable[[], None]] = Factory(list)
    """Called again and again once `stop` is set, to reach solvers that cannot poll."""


@frozen
class Context(Generic[PlanT]):
    """A method's link to its run. The core makes it.

    The run ends with the best plan and bound announced, even if the method overruns its deadline,
    so announce them as they are found.
    """

    _ledger: Ledger
    _controls: Controls
    _deadline: float
    start: PlanT | None = None
    """The user's start plan. It is valid, and already counts as the best so far."""

    @property
    def gap(self) -> float:
        """The relative gap at which the user is content."""
        return self._controls.gap

    @property
    def seed(self) -> int:
        return self._controls.seed

    @property
    def rule(self) -> Rule:
        """The dispatching rule chosen."""
        if self._controls.rule is None:
            raise PluginError(f"{self._ledger.author} uses a rule, so it needs a `default_rule`.")
        return self._controls.rule

    @property
    def seconds_left(self) -> float:
        """Until the deadline; zero after Ctrl-C."""
        if self._controls.stop.is_set():
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        """Whether to stop: time is up, the user asked, or the answer is proven to within `gap`."""
        gap = self._ledger.gap
        proven = self._ledger.verdict is not None or (gap is not None and gap <= self.gap)
        return proven or self.seconds_left == 0

    @property
    def plan(self) -> PlanT | None:
        """The best plan so far."""
        best = self._ledger.best
        return None if best is None else cast(PlanT, best[0])

    @property
    def objective(self) -> float | None:
        """The objective of the best plan so far, as `evaluate` gives it."""
        return self._ledger.objective

    @property
    def bound(self) -> float | None:
        """The best bound so far."""
        return self._ledger.bound

    def announce(self, plan: PlanT | _Tables | None = None, *, bound: float | None = None) -> None:
        """Offer a valid plan, or a bound that is true of the whole problem. The best is kept.

        A plan is the problem type's record, or its tables as `{"runs": [{"lot": ...}, ...]}`.
        """
        if plan is not None:
            self._ledger.add_plan(plan)
        if bound is not None:
            self._ledger.add_bound(bound)

    def announce_infeasible(self, *explanation: str) -> None:
        """State that no plan exists. Without an explanation, the problem type is asked for one."""
        self._ledger.explanation.extend(explanation)
        self._ledger.add_verdict("infeasible")

    def announce_unbounded(self) -> None:
        """State that plans exist, and that none is best."""
        self._ledger.add_verdict("unbounded")

    def evaluate(self, plan: PlanT | _Tables) -> Evaluation:
        """Price a plan, which may break rules, without announcing it."""
        return evaluate(self._ledger.kind, self._ledger.data, self._ledger.as_record(plan))

    def show(self, remark: Table | str) -> None:
        """Add a table or a sentence to the report. A table replaces one of the same name."""
        if isinstance(remark, Table):
            self._ledger.tables[remark.name] = remark
        elif remark not in self._ledger.notes:
            self._ledger.notes.append(remark)

    def warn(self, warning: str) -> None:
        if warning not in self._ledger.warnings:
            self._ledger.warnings.append(warning)

    def checkpoint(self) -> None:
        """If time is up, leave the `within` block, or else the method. Call it in long loops."""
        if self.seconds_left == 0:
            raise Stopped(self._deadline)

    @contextmanager
    def within(self, seconds: float) -> Iterator[Context[PlanT]]:
        """The same run with a nearer deadline, for one stage of a method."""
        deadline = min(self._deadline, time.monotonic() + seconds)
        try:
            yield evolve(self, deadline=deadline)
        except Stopped as stopped:
            if stopped.args[0] > deadline:
                raise

    def apart(self, problem: Any = None) -> Context[PlanT]:
        """A context with the same deadline whose plans, bounds and remarks stay its own.

        It suits a step whose findings are not the run's, or another `problem` of the same type.
        """
        ledger = self._ledger
        data = ledger.data if problem is None else problem
        return Context(Ledger(ledger.kind, data, ledger.author), self._controls, self._deadline)

    def _exacting(self) -> Context[PlanT]:
        """Apart, with no gap and no SCIP plugins, for a model that is not the problem's own."""
        return evolve(self.apart(), controls=evolve(self._controls, gap=0.0, scip_plugins=()))
