"""The sequence as a walk on changeover arcs, in place of the positions of equations 17 to 24."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from pyscipopt import Expr, Model, Variable, quicksum

from lotwright.core.scip import Values
from lotwright.plugins.family_setups.instance import Instance, Sequences, changeovers

Arc: TypeAlias = tuple[int, int]


def allowed_arcs(instance: Instance) -> list[Arc]:
    """Give the changeovers that are not forbidden."""
    pairs = np.argwhere(np.isfinite(instance.setup_time)).tolist()
    return [(before, after) for before, after in pairs if before != after]


class Walk:
    """One period's walk, from the family carried in to the family carried out.

    Each family is entered at most once. The one carried in counts as run, since it can open the
    period without a set-up; if the walk comes back to it, it runs at that place instead.
    """

    def __init__(
        self,
        model: Model,
        period: int,
        arcs: Sequence[Arc],
        runs: Sequence[Variable],
        opening: Sequence[Variable],
    ) -> None:
        families = range(len(runs))
        self.runs = runs
        self.opening = opening
        self.closing = [model.addVar(f"carried_{period + 1}_{f}", "B") for f in families]
        self.entered = [model.addVar(f"setup_for_{period}_{f}", "B") for f in families]
        self.arcs = {arc: model.addVar(f"change_{period}_{arc[0]}_{arc[1]}", "B") for arc in arcs}
        inward, outward = defaultdict(list), defaultdict(list)
        for (before, after), variable in self.arcs.items():
            outward[before].append(variable)
            inward[after].append(variable)
        for family, entered in enumerate(self.entered):
            reached, closing = opening[family] + entered, self.closing[family]
            model.addCons(quicksum(inward[family]) == entered)
            model.addCons(quicksum(outward[family]) + closing == reached)
            model.addCons(runs[family] <= reached)
            for implying in (entered, opening[family], closing):
                model.addCons(runs[family] >= implying)
            model.chgVarBranchPriority(closing, 1)

    def entries(self, group: set[int]) -> Expr:
        """Count how often the walk starts in `group` or enters it, in the shorter of two forms."""
        starts = quicksum(self.opening[family] for family in group)
        inner = len(group) < len(self.runs) - len(group)
        sources = group if inner else set(range(len(self.runs))) - group
        pairs = ((before, after) for before in sources for after in group)
        arcs = quicksum(self.arcs[pair] for pair in pairs if pair in self.arcs)
        entering = quicksum(self.entered[f] for f in group) - arcs if inner else arcs
        total: Expr = starts + entering
        return total

    def order(self, value: Values) -> list[int]:
        """Give the families in the order of their runs."""
        carried = max(range(len(self.opening)), key=lambda family: value(self.opening[family]))
        before = {arc[1]: arc[0] for arc, variable in self.arcs.items() if value(variable) > 0.5}
        # Backwards there is one way only. It passes the carried family twice if that is re-entered.
        family = max(range(len(self.closing)), key=lambda family: value(self.closing[family]))
        order = []
        while family in before:
            order.append(family)
            family = before.pop(family)
        return order[::-1] if carried in order else [carried, *order[::-1]]

    def values(self, carried: int, order: Sequence[int]) -> Iterator[tuple[Variable, float]]:
        taken = set(changeovers(carried, order))
        entered = {after for _, after in taken}
        yield from ((variable, float(arc in taken)) for arc, variable in self.arcs.items())
        for family, runs in enumerate(self.runs):
            yield runs, float(family == carried or family in entered)
            yield self.entered[family], float(family in entered)
            yield self.closing[family], float(family == [carried, *order][-1])


class Routing:
    """The walks of consecutive periods. A family given as `opening` or `closing` is fixed."""

    def __init__(
        self,
        model: Model,
        instance: Instance,
        runs: dict[int, list[Variable]],
        arcs: Sequence[Arc],
        poll: Callable[[], None],
        *,
        opening: int | None,
        closing: int | None = None,
    ) -> None:
        self.model = model
        self.instance = instance
        self.walks: dict[int, Walk] = {}
        if not instance.families:
            return
        carried = first = [model.addVar(f"carried_in_{f}", "B") for f in instance.families]
        model.addCons(quicksum(first) == 1)
        for period, running in runs.items():
            poll()
            walk = self.walks[period] = Walk(model, period, arcs, running, carried)
            carried = walk.closing
            self._enter_types(walk)
        if opening is None:
            for start, entered in zip(first, self.walks[min(runs)].entered, strict=True):
                model.addCons(start + entered <= 1)
        for variables, family in ((first, opening), (carried, closing)):
            if family is not None:
                model.chgVarLb(variables[family], 1.0)

    def setup_hours(self, period: int) -> list[Expr]:
        """Give a period's set-up hours by type, in the instance's `hour`."""
        times = (self.instance.setup_time / self.instance.hour).tolist()
        terms: list[list[Expr]] = [[] for _ in self.instance.types]
        arcs = self.walks[period].arcs if self.walks else {}
        for (before, after), variable in arcs.items():
            terms[self.instance.type_of[after]].append(times[before][after] * variable)
        return [quicksum(each) for each in terms]

    def sequences(self, value: Values, fixed: Sequences | None = None) -> Sequences:
        """Give each period's order: the solution's where there is a walk, and else `fixed`'s."""
        sequences = list(fixed or [[] for _ in self.instance.periods])
        for period, walk in self.walks.items():
            sequences[period] = walk.order(value)
        return sequences

    def values(self, sequences: Sequences) -> Iterator[tuple[Variable, float]]:
        carried = self.instance.carried(sequences)
        for period, walk in self.walks.items():
            if period - 1 not in self.walks:
                yield from ((v, float(f == carried[period])) for f, v in enumerate(walk.opening))
            yield from walk.values(carried[period], sequences[period])

    def forbid_subtours_by_rank(self) -> None:
        """Add Miller, Tucker and Zemlin's rows, which are weaker than cuts but need no callback."""
        count = len(self.instance.families)
        for period, walk in self.walks.items():
            rank = [self.model.addVar(f"rank_{period}_{f}", ub=count - 1) for f in range(count)]
            for (before, after), arc in walk.arcs.items():
                excused = 1 - arc + walk.opening[after]
                self.model.addCons(rank[after] >= rank[before] + 1 - count * excused)

    def _enter_types(self, walk: Walk) -> None:
        """Add the sub-tour cuts most often needed, as set-ups within a type tend to be short."""
        for members in self.instance.members:
            if 1 < len(members) < len(walk.runs):
                entries = self.model.addVar(f"type_entries_{self.model.getNVars()}")
                self.model.addCons(entries == walk.entries(set(members)))
                for family in members:
                    self.model.addCons(entries >= walk.runs[family])
