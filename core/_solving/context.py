"""What a method is given: one deadline, the user's choices, and a way to announce progress."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, cast

from attrs import Factory, define, evolve, frozen

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.errors import InputError, PluginError
from lotwright.core._contract.records import Evaluation, PlanT, ScipPlugin
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Table
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import registered_rule
from lotwright.core._solving.ledger import LOG, Ledger
from lotwright.core._solving.machine import default_memory_limit
from lotwright.core._solving.stages import (
    ItemT,
    ResultT,
    Stage,
    run_in_turn,
    run_on_threads,
    run_side_by_side,
)
from lotwright.core._tables.parse import parse_options

if TYPE_CHECKING:
    from lotwright.core.scip import ScipModel

_Tables: TypeAlias = Mapping[str, Iterable[Mapping[str, Any]]]

CURRENT: ContextVar[Context[Any]] = ContextVar("context")


class Stopped(BaseException):
    """Unwinds a method whose time is up. It is no `Exception`, so that no handler catches it."""


@define
class ScipEvents:
    """What happened in any SCIP solve of a run, which its result must mention."""

    attached: dict[str, None] = Factory(dict)
    """The names of the SCIP plugins that were attached to a model."""
    out_of_memory: bool = False
    unproven_change: bool = False
    """Whether `least_change` ran out of time before its proof."""


@frozen(kw_only=True)
class Controls:
    """The user's choices and the flags that stop a run."""

    gap: float = 1e-6
    seed: int = 0
    threads: int | Callable[[], int] = 1
    """A function, where their number changes as other stages end."""
    rule: Rule | None = None
    registry: Registry | None = None
    scip_plugins: Sequence[ScipPlugin] = ()
    scip_parameters: Mapping[str, Any] = Factory(dict)
    scip_megabytes: float = Factory(default_memory_limit)
    """The memory for one SCIP solve, of which every thread may have one."""
    scip_events: ScipEvents = Factory(ScipEvents)
    stop: threading.Event = Factory(threading.Event)
    halts: tuple[threading.Event, ...] = ()
    """Flags that stop only the stages that run side by side here."""


@frozen
class Context(Generic[PlanT]):
    """A method's link to its run. The core makes it, and any of the run's threads may use it.

    The run ends with the best plan and bound announced, even if the method overruns its deadline,
    so announce them as they are found.

    Attributes:
        start: The user's start plan. It is valid, and already counts as the best so far.
    """

    _ledger: Ledger
    _controls: Controls
    _deadline: float
    start: PlanT | None = None

    @property
    def gap(self) -> float:
        """The relative gap at which the user is content."""
        return self._controls.gap

    @property
    def seed(self) -> int:
        """The seed for every random choice. Each copy of a stage has its own."""
        return self._controls.seed

    @property
    def threads(self) -> int:
        """How many threads `side_by_side` and `map` may use here, at this moment."""
        threads = self._controls.threads
        return threads() if callable(threads) else threads

    @property
    def rule(self) -> Rule:
        """The dispatching rule chosen."""
        if self._controls.rule is None:
            raise PluginError(f"{self._ledger.author} uses a rule, so it needs a `default_rule`.")
        return self._controls.rule

    @property
    def requirements(self) -> Sequence[LinearRequirement]:
        """The plant's own rules, as rows over the problem's decisions. Usually there are none."""
        return self._ledger.requirements

    @property
    def seconds_left(self) -> float:
        """The time until the deadline, or zero after Ctrl-C."""
        controls = self._controls
        if controls.stop.is_set() or (controls.halts and any(h.is_set() for h in controls.halts)):
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        """Whether to stop: time is up, the user asked, or the answer is proven to within `gap`."""
        return self._ledger.is_settled(self.gap) or self.seconds_left == 0

    @property
    def plan(self) -> PlanT | None:
        """The best plan so far, whichever thread found it."""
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
        """Offer a valid `plan`, or a `bound` that is true of the whole problem. The best is kept.

        A plan is the problem type's record, or its tables as `{"runs": [{"lot": ...}, ...]}`.
        One that breaks only the plant's own rules is dropped.
        """
        if plan is not None:
            self._ledger.add_plan(plan)
        if bound is not None:
            self._ledger.add_bound(bound)

    def announce_infeasible(self, *explanation: str) -> None:
        """State that no plan exists. Without an `explanation`, the problem type gives one."""
        self._ledger.add_verdict("infeasible", explanation)

    def announce_unbounded(self) -> None:
        """State that plans exist, and that none is best."""
        self._ledger.add_verdict("unbounded")

    def evaluate(self, plan: PlanT | _Tables) -> Evaluation:
        """Price a `plan`, which may break rules, without announcing it. The plant's rules count."""
        return self._ledger.evaluate(self._ledger.as_record(plan))

    def show(self, remark: Table | str) -> None:
        """Add a `remark` to the report: a sentence, or a table that replaces one of its name."""
        if isinstance(remark, Table):
            self._ledger.tables[remark.name] = remark
        elif remark not in self._ledger.notes:
            self._ledger.notes.append(remark)

    def warn(self, warning: str) -> None:
        """Add a `warning` to the result, unless it is there already."""
        if warning not in self._ledger.warnings:
            self._ledger.warnings.append(warning)

    def checkpoint(self) -> None:
        """If time is up, leave the stage, or else the method. Call it in long loops."""
        if self.seconds_left == 0:
            raise Stopped(self._deadline)

    @contextmanager
    def within(self, seconds: float) -> Iterator[Context[PlanT]]:
        """Give a `with` block the same run, with a deadline at most `seconds` away."""
        deadline = min(self._deadline, time.monotonic() + seconds)
        try:
            yield evolve(self, deadline=deadline)
        except Stopped as stopped:
            if stopped.args[0] > deadline:
                raise

    @contextmanager
    def stage(
        self, name: str, share: float = 1.0, *, at_most: float = math.inf
    ) -> Iterator[Context[PlanT]]:
        """Give a `with` block a `share` of the time that is left, up to `at_most` seconds.

        The log shows its beginning and its end under `name`.
        """
        began = time.monotonic()
        with self.within(min(at_most, share * self.seconds_left if share else 0.0)) as stage:
            LOG.info("stage %s: begins with %.1f s", name, stage.seconds_left)
            try:
                yield stage
            finally:
                LOG.info("stage %s: ended after %.1f s", name, time.monotonic() - began)

    def in_turn(self, *stages: Stage) -> None:
        """Run `stages` one after another, until the run has stopped.

        They divide the time that is left by their shares. What one leaves goes to the later ones.
        """
        run_in_turn(self, stages)

    def side_by_side(self, *stages: Stage) -> None:
        """Run `stages` at once, each on a thread of its own, and return when all have ended.

        With too few threads they queue, and divide the time by their shares; with one, this is
        `in_turn`. Free threads run copies of the stages that allow it. A proof or an error in one
        stage stops the others. Only code that releases the GIL gains: compiled kernels, SCIP and
        large NumPy calls.
        """
        run_side_by_side(self, stages)

    def map(self, work: Callable[[ItemT], ResultT], items: Sequence[ItemT]) -> list[ResultT]:
        """Give `work(item)` for each of the `items`, in their order, worked out on all `threads`.

        Each thread takes the next item when it is free. After an error no further item is begun,
        and the error is raised here. As with stages, only code that releases the GIL gains.
        """
        return run_on_threads(self.threads, work, items)

    def run(self, method: str, options: Mapping[str, object] | None = None) -> None:
        """Run another `method` of the problem here, with `options` by name.

        Its plans and bounds are announced as if they were the caller's.
        """
        registry = self._registry()
        try:
            chosen = registry.method(self._ledger.kind.name, method)
            parsed = parse_options(chosen.options, options, f"The method {method}")
        except InputError as error:
            raise PluginError(f"{self._ledger.author} cannot run a method: {error}") from None
        context = self if chosen.takes_constraints else self.unconstrained()
        if self._controls.rule is None and chosen.default_rule is not None:
            rule = self.rule_named(chosen.default_rule)
            context = evolve(context, controls=evolve(self._controls, rule=rule))
        with context.stage(method) as stage:
            stage.announce(chosen.solve(self._ledger.data, parsed, stage))

    def rule_named(self, name: str) -> Rule:
        """Give the registered dispatching rule of this `name`."""
        return registered_rule(name, self._registry())

    def build_model(self) -> ScipModel[PlanT]:
        """Build the problem's own SCIP model, to change it or to hand it to `optimise`."""
        from lotwright.core.scip._decisions import completed

        ledger = self._ledger
        if ledger.kind.model is None:
            raise PluginError(f"{ledger.author} needs a model, and {ledger.kind.name} has none.")
        return completed(ledger.kind.model(ledger.data, self), self)

    def apart(self, problem: Any = None) -> Context[PlanT]:
        """Give a context with the same deadline whose plans, bounds and remarks stay its own.

        It suits a step whose findings are not the run's, or another `problem` of the same type.
        The plant's own rules do not hold for another problem.
        """
        ledger = self._ledger
        data, rows = (ledger.data, ledger.requirements) if problem is None else (problem, ())
        own = Ledger(ledger.kind, data, ledger.author, requirements=rows)
        return Context(own, self._controls, self._deadline)

    def unconstrained(self) -> Context[PlanT]:
        """Give a context for the problem without the plant's own rules.

        Its `plan` is the best plan of that plain problem. Its bounds and its infeasibility hold
        for the run too, and its plans count there if they keep the plant's rules.
        """
        if not self.requirements:
            return self
        plain = self._ledger.plain
        return Context(plain, self._controls, self._deadline, plain.start)

    def _registry(self) -> Registry:
        return self._controls.registry or Registry()

    def _exacting(self) -> Context[PlanT]:
        """Give a context `apart` with no gap, rules or SCIP plugins, for a foreign model."""
        controls = evolve(self._controls, gap=0.0, scip_plugins=())
        return evolve(self.apart(self._ledger.data), controls=controls)


def current_context() -> Context[Any]:
    """Give a context with the run's deadline and stop flag, in a `Rolling` function."""
    try:
        return CURRENT.get()
    except LookupError:
        raise PluginError("current_context() is only for the functions of `Rolling`.") from None
