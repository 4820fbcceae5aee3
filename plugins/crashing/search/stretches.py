"""Local search on a large problem: a few periods at a time, with the stock at both ends fixed."""

import math
import threading
import time
from collections.abc import Iterator
from itertools import count

import numpy as np
from attrs import evolve

from lotwright.core import Context, LinearRequirement
from lotwright.plugins.crashing.decisions import DECISIONS
from lotwright.plugins.crashing.instance import Instance
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft, earliest_starts, offer, plan_of
from lotwright.plugins.crashing.search.local_search import Search
from lotwright.plugins.crashing.search.ordering import Orderer

_STEPS_IN_A_STRETCH = 600
_MOST_SWEEPS = 4
_SEARCH_PER_OFFER = 8.0
_FIELDS = ("quantity", "lost", "crash", "priority")


class StretchSearch:
    """Improves a valid draft. Threads share one, and each takes periods that no other has."""

    def __init__(self, orderer: Orderer, draft: Draft) -> None:
        self._orderer, self._instance, self._draft = orderer, orderer.instance, draft
        self._lock = threading.Lock()
        self._taken: set[int] = set()
        self._turns, self._numbers = self._all_turns(), count()
        self._offered, self._next_offer, self._offer_seconds = draft, 0.0, 0.0

    @property
    def suits_threads(self) -> bool:
        """Whether stretches are independent, as they are unless a limit spans the periods."""
        instance = self._instance
        spans = (len({key[1] for _, key in each.terms}) > 1 for each in instance.requirements)
        return math.isinf(instance.deadline) and math.isinf(instance.budget) and not any(spans)

    def run(self, context: Context[Plan]) -> None:
        """Work on one stretch after another, until the end or until all are taken."""
        while context.seconds_left > (spare := 2 * self._offer_seconds) and not context.stopped:
            if (turn := self._take()) is None:
                break
            with context.within(context.seconds_left - spare) as stage:
                self._improve(*turn, stage)
            if time.monotonic() >= self._next_offer:
                self._offer(context)
        self._offer(context)

    def _improve(self, number: int, periods: range, sweeps: int, context: Context[Plan]) -> None:
        orderer = self._orderer.for_part(_part(self._instance, self._draft, periods))
        search = Search(orderer, context, seed=context.seed + number)
        found = search.improved(_cut(self._draft, periods), sweeps)
        with self._lock:
            self._draft = self._draft if found is None else _pasted(self._draft, periods, found)
            self._taken -= set(periods)

    def _offer(self, context: Context[Plan]) -> None:
        """Offer the plan now and then and before the end, as checking a large one is slow."""
        with self._lock:
            draft, known, self._offered = self._draft, self._offered, self._draft
        if draft is not known:
            began = time.monotonic()
            offer(self._instance, draft, context)
            self._offer_seconds = time.monotonic() - began
            self._next_offer = began + _SEARCH_PER_OFFER * self._offer_seconds

    def _all_turns(self) -> Iterator[tuple[range, int]]:
        """Yield stretches from first to last, again and again, with other edges and more sweeps."""
        periods = self._instance.periods
        length = max(2, _STEPS_IN_A_STRETCH // len(self._instance.operations))
        for lap in count():
            shift = lap * max(1, length // 2 - lap % 2) % length if length < len(periods) else 0
            for first in range(-shift, len(periods), length):
                yield periods[max(0, first) : first + length], min(lap, _MOST_SWEEPS)

    def _take(self) -> tuple[int, range, int] | None:
        with self._lock:
            for _, (periods, sweeps) in zip(self._instance.periods, self._turns, strict=False):
                if self._taken.isdisjoint(periods):
                    self._taken.update(periods)
                    return next(self._numbers), periods, sweeps
        return None


def _cut(draft: Draft, periods: range) -> Draft:
    return Draft(**{name: getattr(draft, name)[:, periods] for name in _FIELDS})


def _pasted(draft: Draft, periods: range, part: Draft) -> Draft:
    arrays = {name: getattr(draft, name).copy() for name in _FIELDS}
    for name, array in arrays.items():
        array[:, periods] = getattr(part, name)
    return Draft(**arrays)


def _part(instance: Instance, draft: Draft, periods: range) -> Instance:
    """Pose some periods as a problem, with the stock, time and money that the others leave them."""
    problem, others = instance.problem, np.setdiff1d(instance.periods, periods)
    stock, deadline = draft.stock(instance), instance.deadline
    if math.isfinite(deadline):
        lengths = draft.lengths(instance)
        ends = earliest_starts(instance, lengths, draft.priority) + lengths
        deadline = max(0.0, deadline - float(ends.max(axis=0)[others].sum()))
    budget = max(instance.budget - float(draft.spending(instance)[others].sum()), 0.0)
    own = evolve(problem, periods=problem.periods[periods.start : periods.stop])
    return evolve(
        instance,
        problem=own,
        requirements=_restated(instance, draft, set(own.period_names)),
        demand=instance.demand[:, periods],
        unshippable=instance.unshippable[:, periods],
        initial_stock=stock[:, periods.start],
        closing_stock=stock[:, periods.stop] if periods.stop < len(instance.periods) else None,
        unit_cost=instance.unit_cost[:, periods],
        holding_cost=instance.holding_cost[:, periods],
        lost_sale_cost=instance.lost_sale_cost[:, periods],
        capacity=instance.capacity[:, periods],
        deadline=deadline,
        budget=max(budget, instance.budget * 1e-9),
        least=np.minimum(instance.least, draft.quantity)[:, periods],
        most=np.maximum(instance.most, draft.quantity)[:, periods],
        longest=instance.longest[periods],
    )


def _restated(instance: Instance, draft: Draft, inside: set[str]) -> list[LinearRequirement]:
    """Give the plant's rules that touch these periods, less what the draft does in the others."""
    known: dict[str, dict[tuple[str, str], float]] = {}
    restated = []
    for each in instance.requirements:
        terms = {term: value for term, value in each.terms.items() if term[1][1] in inside}
        if not terms:
            continue
        outside = [(term, value) for term, value in each.terms.items() if term not in terms]
        if outside and not known:
            plan = plan_of(instance, draft)
            known = {d.name: dict(d.values(instance.problem, plan)) for d in DECISIONS}
        fixed = sum(value * known[name].get(key, 0.0) for (name, key), value in outside)
        at_least, at_most = each.at_least - fixed, each.at_most - fixed
        restated.append(evolve(each, terms=terms, at_least=at_least, at_most=at_most))
    return restated
