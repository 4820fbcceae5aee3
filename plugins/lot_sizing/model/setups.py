"""The part of the model that says which families a line runs in a period, and in what order."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import TypeAlias

from attrs import frozen

from lotwright.plugins.lot_sizing.model.changeovers import LineSetups
from lotwright.plugins.lot_sizing.model.programme import ONE, ZERO, Programme, Terms

State: TypeAlias = dict[int, int]
"""For each state that a line may be in, the column that is 1 if it is."""
Read: TypeAlias = Callable[[int], float]


@frozen
class Choice:
    """What a model may decide about one line in one period."""

    families: Sequence[int]
    """The families that may run."""
    kept: frozenset[int] = frozenset()
    """Those that must."""
    in_order: bool = False
    """Whether they can run only in the order given, which makes a far smaller model."""


class Sequenced:
    """One line in one period. This class keeps a given order, and its subclasses choose one."""

    def __init__(self, before: State) -> None:
        self.before = self.after = before
        self.ready: dict[int, int] = {}
        """For each family, the column that is 1 if its items may run."""
        self.entered: dict[int, Terms] = defaultdict(list)
        """For each family, a sum that is 1 if the line changes over to it."""
        self.idle: State = {}
        """States in which the line may sit through the period without counting as ready."""
        self.time: Terms = []
        self._order: list[int] = []

    def follow(self, programme: Programme, setups: LineSetups, order: list[int]) -> "Sequenced":
        """Run exactly the families of `order`."""
        self._order, self.ready = order, dict.fromkeys(order, ONE)
        if not order:
            self.idle = self.before
            return self
        changes = [(state, order[0], column) for state, column in self.before.items()]
        for state, family, column in (*changes, *((a, b, ONE) for a, b in pairwise(order))):
            if setups.time[state][family] == inf:
                programme.row([(column, 1.0)])
            elif state != family:
                self._change(programme, setups, state, family, column)
        self.after = {order[-1]: ONE}
        return self

    def _change(
        self, programme: Programme, setups: LineSetups, state: int, family: int, column: int
    ) -> None:
        self.entered[family].append((column, 1.0))
        self.time.append((column, setups.time[state][family]))
        programme.cost[column] += setups.cost[state][family]

    def order(self, read: Read) -> list[int]:
        """Give the families that a solution runs, in order."""
        return list(self._order)

    def values(self, state: int, order: Sequence[int]) -> Iterator[tuple[int, float]]:
        """Yield the integer columns' values if the line begins in `state` and runs `order`."""
        yield from ()


class AnyOrder(Sequenced):
    """A period in which each changeover counts as the least one to its family.

    That is exact where changeovers do not depend on the order, and a relaxation elsewhere. Only the
    first and the last family matter, so the model has no arcs.
    """

    def __init__(
        self, programme: Programme, setups: LineSetups, choice: Choice, before: State, carry: bool
    ) -> None:
        super().__init__(before)
        self._returns: dict[int, int] = {}
        self._carry = carry
        fresh: dict[int, Terms] = {}
        for family in choice.families:
            state = before.get(family, ZERO)
            if setups.is_free[family]:
                self.ready[family] = ONE
            elif setups.least_time[family] == inf or state == ONE:
                self.ready[family] = state
            else:
                self.ready[family] = programme.column("ready", 1.0, integer=True)
                fresh[family] = [(self.ready[family], 1.0), (state, -1.0)]
                self.entered[family] += fresh[family]
                if state != ZERO:
                    programme.row(fresh[family], 0.0, inf)
            if family in choice.kept:
                programme.row([(self.ready[family], 1.0)], 1.0, inf)
        if carry:
            self._carry_over(programme, setups, fresh)
        for family, terms in self.entered.items():
            self.time += [(column, value * setups.least_time[family]) for column, value in terms]
            programme.charge(terms, setups.least_cost[family])
        self.idle = {state: column for state, column in before.items() if state not in self.ready}

    def _carry_over(
        self, programme: Programme, setups: LineSetups, fresh: dict[int, Terms]
    ) -> None:
        """Let the line end on a new family, or on its first by staying there or returning."""
        if not fresh:
            return
        stays = {state: programme.column("stays", 1.0) for state in self.before}
        undisturbed = programme.define("undisturbed", [(c, 1.0) for c in stays.values()], 1.0)
        self.after = {}
        for state in {**self.before, **fresh}:
            after = self.after[state] = programme.column("ends", 1.0, integer=True)
            keeps = [(stays.get(state, ZERO), 1.0)]
            if state in self.before:
                if state in self.ready and setups.least_time[state] < inf:
                    self._returns[state] = programme.column("returns", 1.0, integer=True)
                    self.entered[state].append((self._returns[state], 1.0))
                    keeps.append((self._returns[state], 1.0))
                programme.row([*keeps, (self.before[state], -1.0)])
                programme.row([*keeps, (after, -1.0)])
            programme.row([*keeps, *fresh.get(state, ()), (after, -1.0)], 0.0, inf)
            if state in fresh:
                others = [(undisturbed, 1.0), (stays.get(state, ZERO), -1.0)]
                programme.row([(self.ready[state], 1.0), *others], most=1.0)
        programme.row([(column, 1.0) for column in self.after.values()], 1.0, 1.0)
        returns = [(column, -1.0) for column in self._returns.values()]
        programme.row([*returns, *(term for terms in fresh.values() for term in terms)], 0.0, inf)

    def order(self, read: Read) -> list[int]:
        first, last = _state(self.before, read), _state(self.after, read)
        returns = read(self._returns.get(first, ZERO)) > 0.5
        ready = [family for family, column in self.ready.items() if read(column) > 0.5]
        return sorted(ready, key=lambda f: -1 if f == first and not returns else f == last)

    def values(self, state: int, order: Sequence[int]) -> Iterator[tuple[int, float]]:
        last = order[-1] if order else state
        yield from ((column, f == state or f in order) for f, column in self.ready.items())
        if self._carry:
            yield from ((column, each == last) for each, column in self.after.items())
        for family, column in self._returns.items():
            yield column, family == state == last and len(order) > 1


class Path(Sequenced):
    """A period whose order is a path: from the state before it, through the families that run."""

    def __init__(
        self, programme: Programme, setups: LineSetups, choice: Choice, before: State, carry: bool
    ) -> None:
        super().__init__(before)
        firsts, pairs, lasts = _possible_steps(choice)
        for family in choice.families:
            is_kept = family in choice.kept
            self.ready[family] = ONE if is_kept else programme.column("ready", 1.0, integer=True)
        self._first, self._next = (
            {
                (a, b): programme.column(name, 1.0, integer=True)
                for a, b in steps
                if setups.time[a][b] < inf
            }
            for name, steps in (
                ("first", [(s, f) for s in before for f in firsts]),
                ("next", pairs),
            )
        )
        # Running nothing is the same as running the family that the line is on, if that may be.
        may_idle = [s for s in before if choice.in_order or s not in self.ready]
        self.idle = {} if choice.kept else {s: programme.column("idle", 1.0) for s in may_idle}
        ends = {family: programme.column("ends", 1.0) for family in lasts}
        starts = {
            s: [(column, -1.0), (self.idle.get(s, ZERO), 1.0)] for s, column in before.items()
        }
        arrivals = {family: [(column, -1.0)] for family, column in self.ready.items()}
        departures = {f: [(c, -1.0), (ends.get(f, ZERO), 1.0)] for f, c in self.ready.items()}
        for steps, leaving in ((self._first, starts), (self._next, departures)):
            for (state, family), column in steps.items():
                leaving[state].append((column, 1.0))
                arrivals[family].append((column, 1.0))
                if state != family:
                    self._change(programme, setups, state, family, column)
        for terms in (*starts.values(), *arrivals.values(), *departures.values()):
            programme.row(terms, 0.0, 0.0)
        if not choice.in_order:
            self._forbid_loops(programme)
        if carry:
            self.after = {
                s: programme.define("on", [(ends.get(s, ZERO), 1), (self.idle.get(s, ZERO), 1)], 1)
                for s in {**ends, **self.idle}
            }
            if len(self.after) == 1:
                self.after = dict.fromkeys(self.after, ONE)

    def _forbid_loops(self, programme: Programme) -> None:
        """Number the families along the path (Miller, Tucker and Zemlin, with lifting)."""
        count = len(self.ready)
        place = {f: programme.column("place", count - 1.0) for f in self.ready if count > 2}
        for (a, b), column in self._next.items():
            back = self._next.get((b, a), ZERO)
            if back != ZERO:
                programme.row([(column, 1.0), (back, 1.0), (self.ready[a], -1.0)])
            if place:
                terms = [(place[a], 1.0), (place[b], -1.0), (column, count), (back, count - 2.0)]
                programme.row(terms, most=count - 1.0)

    def order(self, read: Read) -> list[int]:
        order = [family for (_, family), column in self._first.items() if read(column) > 0.5]
        following = {a: b for (a, b), column in self._next.items() if read(column) > 0.5}
        while order and order[-1] in following:
            order.append(following.pop(order[-1]))
        return order

    def values(self, state: int, order: Sequence[int]) -> Iterator[tuple[int, float]]:
        order = order or ([] if state in self.idle else [state])
        steps = set(pairwise(order))
        yield from ((column, family in order) for family, column in self.ready.items())
        yield from ((column, step in steps) for step, column in self._next.items())
        yield from ((column, step == (state, *order[:1])) for step, column in self._first.items())


def _state(columns: State, read: Read) -> int:
    return max(columns, key=lambda state: read(columns[state]))


def _possible_steps(choice: Choice) -> tuple[list[int], list[tuple[int, int]], list[int]]:
    """Give the families that may come first, the pairs that may be neighbours, and those last."""
    families = list(choice.families)
    if not choice.in_order:
        return families, [(a, b) for a in families for b in families if a != b], families

    def up_to_a_kept_one(following: list[int]) -> list[int]:
        kept = (at for at, family in enumerate(following) if family in choice.kept)
        return following[: next(kept, len(following)) + 1]

    pairs = [(a, b) for at, a in enumerate(families) for b in up_to_a_kept_one(families[at + 1 :])]
    return up_to_a_kept_one(families), pairs, up_to_a_kept_one(families[::-1])
