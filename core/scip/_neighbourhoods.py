"""Restricted models around a plan, made from a whole model by fixing its integer variables."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from random import Random
from typing import Any, Generic

from attrs import evolve, field, frozen
from pyscipopt import Variable

from lotwright.core._contract.records import PlanT
from lotwright.core._solving.context import Context
from lotwright.core.scip._callbacks import can_be_solved_again
from lotwright.core.scip._model import ScipModel

_VARIABLES_FREED_FIRST = 60


@frozen
class Neighbourhood(Generic[PlanT]):
    """A way to free part of a plan and keep the rest, for `fix_and_optimise`.

    Attributes:
        name: What the log calls it.
        build: `build(plan, size, random, context)` gives a model in which about the share `size` of
            the problem, chosen by `random`, is free, and the rest is as in `plan`; or None to pass.
        size: The share to begin with. It grows while SCIP solves the models, and shrinks if it
            cannot.
        reuses_model: Whether `build` gives the same SCIP model every time, which must then not be
            freed.
    """

    name: str
    build: Callable[[PlanT, float, Random, Context[PlanT]], ScipModel[PlanT] | None]
    size: float = 0.1
    reuses_model: bool = field(default=False, kw_only=True)


def neighbourhoods_of(
    build: Callable[[Context[PlanT]], ScipModel[PlanT]], context: Context[PlanT]
) -> list[Neighbourhood[PlanT]]:
    """Give neighbourhoods of the model that `build(context)` makes, for use on one thread.

    There is one for each kind of the model's `groups`, which frees a stretch of groups, and one
    that frees variables near to each other in the constraints. Continuous variables stay free.
    """
    fixing = _Fixing(build, context)
    size = min(1.0, _VARIABLES_FREED_FIRST / max(1, len(fixing.integers)))
    choosers: dict[str, Callable[[float, Random], set[int]]]
    choosers = {name: partial(fixing.stretch, name) for name in fixing.built.groups}
    choosers["nearby variables"] = fixing.nearby
    reuses = can_be_solved_again(fixing.built.model)
    return [
        Neighbourhood(name, partial(fixing.restrict, choose), size, reuses_model=reuses)
        for name, choose in choosers.items()
    ]


class _Fixing(Generic[PlanT]):
    """Variables are known by their positions, which are the same in every build of the model."""

    def __init__(
        self, build: Callable[[Context[PlanT]], ScipModel[PlanT]], context: Context[PlanT]
    ) -> None:
        self._build = build
        self._rebuild(context)
        self._values: dict[int, float] = {}
        self._is_used = False
        self._groups = {
            name: [[self._position(v) for v in group] for group in groups]
            for name, groups in self.built.groups.items()
        }
        self._rows = self._read_rows()

    def restrict(
        self,
        choose: Callable[[float, Random], set[int]],
        plan: PlanT,
        size: float,
        random: Random,
        context: Context[PlanT],
    ) -> ScipModel[PlanT]:
        is_stale = self._is_used and not can_be_solved_again(self.built.model)
        if is_stale or context.requirements is not self._requirements:
            self._rebuild(context)
        elif self._is_used:
            self._keep_last_solution()
            self.built.model.freeTransform()
        self._is_used, model = True, self.built.model
        encoded = None if self.built.encode is None else self.built.encode(plan)
        if encoded is not None:
            self._values = {self._position(variable): value for variable, value in encoded}
        free = choose(size, random)
        for at, (lower, upper) in self.integers.items():
            if at in self._values and at not in free:
                lower = upper = min(max(round(self._values[at]), lower), upper)
            set_bounds(model, self._variables[at], lower, upper)
        # SCIP keeps a model's best solutions as starts, and has room for only a few more.
        return evolve(self.built, encode=None) if model.getNSols() else self.built

    def stretch(self, name: str, size: float, random: Random) -> set[int]:
        """Free groups that follow one another or, half of the time, two such stretches."""
        groups = self._groups[name]
        count = min(len(groups), max(1, int(size * len(groups) + random.random())))
        lengths = [count // 2, count - count // 2] if random.random() < 0.5 else [count]
        free = set(self.integers).difference(*groups)
        for length in lengths if count < len(groups) else [count]:
            first = min(max(0, random.randint(-length // 2, len(groups))), len(groups) - length)
            free.update(*groups[first : first + length])
        return free

    def nearby(self, size: float, random: Random) -> set[int]:
        """Free the integer variables that are fewest constraints away from a random one."""
        wanted, order = math.ceil(size * len(self.integers)), list(self.integers)
        random.shuffle(order)
        free: set[int] = set()
        seen: set[int] = set()
        seen_rows: set[int] = set()
        waiting: deque[int] = deque()
        while len(free) < wanted:
            at = waiting.popleft() if waiting else order.pop()
            if at in self.integers:
                free.add(at)
            for row in self._rows_of[at]:
                if row not in seen_rows:
                    seen_rows.add(row)
                    new = [other for other in self._rows[row] if other not in seen]
                    random.shuffle(new)
                    seen.update(new)
                    waiting += new
        return free

    def _rebuild(self, context: Context[PlanT]) -> None:
        self.built, self._requirements = self._build(context), context.requirements
        self._variables: Sequence[Variable] = sorted(
            self.built.model.getVars(), key=Variable.getIndex
        )
        self._positions = {variable.ptr(): at for at, variable in enumerate(self._variables)}
        self.integers = {
            at: (variable.getLbOriginal(), variable.getUbOriginal())
            for at, variable in enumerate(self._variables)
            if variable.vtype() != "CONTINUOUS"
        }

    def _position(self, variable: Variable) -> int:
        return self._positions.get(variable.ptr(), -1)

    def _keep_last_solution(self) -> None:
        """Note the best solution of a model that cannot encode a plan, to search around it."""
        model = self.built.model
        if self.built.encode is None and model.getNSols():
            best = model.getBestSol()
            self._values = {at: model.getSolVal(best, self._variables[at]) for at in self.integers}

    def _read_rows(self) -> list[list[int]]:
        model = self.built.model
        linear = (each for each in model.getConss() if each.getConshdlrName() == "linear")
        return [[self._position(v) for v in model.getConsVars(each) or ()] for each in linear]

    @cached_property
    def _rows_of(self) -> list[list[int]]:
        """Each variable's constraints, the shortest first, as those tie it most closely."""
        rows_of: list[list[int]] = [[] for _ in self._variables]
        for row in sorted(range(len(self._rows)), key=lambda row: len(self._rows[row])):
            for at in self._rows[row]:
                rows_of[at].append(row)
        return rows_of


def set_bounds(model: Any, variable: Variable, lower: float, upper: float) -> None:
    """Change the bounds in the order in which they never cross."""
    old_lower, old_upper = variable.getLbOriginal(), variable.getUbOriginal()
    if upper > old_upper:
        model.chgVarUb(variable, upper)
    if lower != old_lower:
        model.chgVarLb(variable, lower)
    if upper < old_upper:
        model.chgVarUb(variable, upper)
