"""Improving a plan by solving one restricted model after another."""

from collections.abc import Sequence
from random import Random
from typing import Any, Generic

from attrs import define, evolve

from lotwright.core._contract.records import PlanT
from lotwright.core._solving.constraints import values_of
from lotwright.core._solving.context import Context
from lotwright.core._solving.ledger import LOG, Ledger
from lotwright.core._solving.requirements import missed_by, totals
from lotwright.core.scip._neighbourhoods import Neighbourhood, neighbourhoods_of
from lotwright.core.scip._optimise import optimise

_GROWTH, _SHRINKING, _SMALLEST_SIZE = 1.2, 0.7, 1e-4
_MEMORY, _LEAST_WEIGHT = 0.8, 0.1
_LEAST_GAIN = 1e-7
_MOST_PASSES = 20
_FAILURES_BEFORE_DEARER = 6
_FIRST_DEARNESS, _MOST_DEARNESS = 2.0, 2e3


def fix_and_optimise(
    context: Context[PlanT],
    neighbourhoods: Sequence[Neighbourhood[PlanT]] | None = None,
    *,
    start: PlanT | None = None,
    seconds: float = 2.0,
) -> None:
    """Improve the best plan until the `context` stops, or no neighbourhood has more to give.

    Kinds of `neighbourhoods` that find better plans are chosen more often, and each one's size is
    fitted so that SCIP needs at most `seconds`. By default they are `neighbourhoods_of` the
    problem's own model. Better plans from other threads are taken up, so this suits a `Stage` with
    `copies`. While no plan keeps the plant's own rules, it repairs `start`, which is by default
    the best plan of the problem without them. With no plan at all, it returns at once.
    """
    base = context.plan or start or context.unconstrained().plan
    if base is None or context.stopped:
        return
    if neighbourhoods is None:
        neighbourhoods = neighbourhoods_of(Context.build_model, context)
    search = _Search([_Kind(each, each.size) for each in neighbourhoods], context.seed, seconds)
    if context.plan is None:
        _repair(search, base, context)
    while context.plan is not None and not context.stopped and search.has_more():
        search.step(context)


@define
class _Kind(Generic[PlanT]):
    neighbourhood: Neighbourhood[PlanT]
    size: float
    success: float = 1.0
    """The recent share of its models that gave a better plan."""
    passes: int = 0
    """How often in a row it had nothing to offer."""


class _Search(Generic[PlanT]):
    """Its choices depend on outcomes and never on the clock, so a seed repeats while SCIP does."""

    def __init__(self, kinds: list[_Kind[PlanT]], seed: int, seconds: float) -> None:
        self._kinds, self._random, self._seconds = kinds, Random(seed), seconds

    def has_more(self) -> bool:
        return any(kind.passes < _MOST_PASSES for kind in self._kinds)

    def begin_again(self) -> None:
        for kind in self._kinds:
            kind.passes = 0

    def step(self, context: Context[PlanT]) -> bool:
        """Solve one restricted model, and say whether it gave a better plan."""
        kinds = [kind for kind in self._kinds if kind.passes < _MOST_PASSES]
        (kind,) = self._random.choices(kinds, [each.success + _LEAST_WEIGHT for each in kinds])
        plan, before = context.plan, context.objective
        assert plan is not None and before is not None
        built = kind.neighbourhood.build(plan, kind.size, self._random, context)
        if built is None:
            kind.passes += 1
            return False
        with context.within(self._seconds) as stage:
            run = optimise(built, stage, proves=False)
        sign, after = context._ledger.sign, context.objective
        assert after is not None
        is_own = run.plan is not None and context.plan is not plan
        gained = is_own and sign * (before - after) > _LEAST_GAIN * max(1.0, abs(before))
        LOG.debug("neighbourhood %s of %.3g: %s", kind.neighbourhood.name, kind.size, run.status)
        if not kind.neighbourhood.reuses_model:
            built.model.free()
        kind.success = _MEMORY * kind.success + (1 - _MEMORY) * gained
        kind.passes = 0
        if gained:
            self.begin_again()
        if run.status == "stopped":
            kind.size = max(_SMALLEST_SIZE, kind.size * _SHRINKING)
        elif not gained:
            kind.passes = _MOST_PASSES * (kind.size >= 1)
            kind.size = min(1.0, kind.size * _GROWTH)
        return gained


def _repair(search: _Search[PlanT], plan: PlanT, context: Context[PlanT]) -> None:
    """Put a price on each requirement, and raise the prices until a plan keeps them all."""
    dearness = _FIRST_DEARNESS
    while context.plan is None and not context.stopped:
        priced, failures = _with_prices(context, plan, dearness), 0
        is_dearest = dearness >= _MOST_DEARNESS
        while is_dearest or failures < _FAILURES_BEFORE_DEARER:
            if context.plan is not None or context.stopped or not search.has_more():
                break
            failures = 0 if search.step(priced) else failures + 1
        search.begin_again()
        if is_dearest:
            return
        plan, dearness = priced.plan or plan, 10 * dearness


def _with_prices(context: Context[PlanT], plan: PlanT, dearness: float) -> Context[PlanT]:
    """Give a context in which all that `plan` misses costs `dearness` times its objective."""
    run, rows = context._ledger, context.requirements
    sums = totals(rows, values_of(run.kind, run.data, plan))
    missed = sum(missed_by(r, s) for r, s in zip(rows, sums, strict=True) if r.penalty is None)
    price = dearness * max(1.0, abs(context.evaluate(plan).objective)) / max(missed, 1e-3)
    priced = [evolve(row, penalty=price) if row.penalty is None else row for row in rows]
    ledger = Ledger(run.kind, run.data, run.author, requirements=priced, parent=run)
    ledger.add_plan(plan)
    own: Context[Any] = evolve(context, ledger=ledger, start=None)
    return own
