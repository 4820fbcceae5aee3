"""A constraint handler that keeps each period's walk in one piece."""

from collections.abc import Iterable, Iterator
from typing import Any

from pyscipopt import SCIP_RESULT, Conshdlr, Model, Variable

from lotwright.core.scip import Values
from lotwright.plugins.family_setups.model.routing import Walk

_SOURCE = -1
_ZERO = 1e-6
_LEAST_VIOLATION = 0.02
_Network = dict[int, dict[int, float]]
"""For each family, the spare capacity of the arcs that come into it."""


def forbid_subtours(model: Model, walks: Iterable[Walk]) -> None:
    """Require that each group in which a family runs holds the carried family, or is entered."""
    model.includeConshdlr(
        _Subtours(list(walks)),
        "subtours",
        "keeps each period's changeovers connected",
        sepapriority=1000,
        enfopriority=-2_000_000,
        chckpriority=-2_000_000,
        sepafreq=1,
        needscons=False,
    )
    # These reason from the constraints that SCIP can see, which are not all there are.
    model.setParam("misc/allowstrongdualreds", False)
    model.setParam("misc/allowweakdualreds", False)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("constraints/components/maxprerounds", 0)
    model.setParam("constraints/components/propfreq", -1)


class _Subtours(Conshdlr):
    def __init__(self, walks: list[Walk]) -> None:
        self.walks = walks

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return self._judge(lambda variable: self.model.getSolVal(solution, variable))

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self._judge(lambda variable: self.model.getSolVal(None, variable))

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": self._separate(force=True) or SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return {"result": self._separate(force=False) or SCIP_RESULT.DIDNOTFIND}

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for walk in self.walks:
            for variable in (*walk.arcs.values(), *walk.opening, *walk.runs):
                self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def _judge(self, value: Values) -> dict[str, Any]:
        broken = any(next(_cut_off_groups(walk, value), None) for walk in self.walks)
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def _separate(self, *, force: bool) -> Any:
        model, result = self.model, None
        for walk in self.walks:
            for group, family in _cut_off_groups(walk, Variable.getLPSol):
                row = model.createEmptyRowUnspec("subtour", lhs=0.0, local=False)
                model.cacheRowExtensions(row)
                for term, weight in (walk.entries(group) - walk.runs[family]).terms.items():
                    if weight:
                        model.addVarToRow(row, term[0], weight)
                model.flushRowExtensions(row)
                hopeless = model.addCut(row, forcecut=force)
                model.addPoolCut(row)
                model.releaseRow(row)
                if hopeless:
                    return SCIP_RESULT.CUTOFF
                result = SCIP_RESULT.SEPARATED
        return result


def _cut_off_groups(walk: Walk, value: Values) -> Iterator[tuple[set[int], int]]:
    """Yield each group that is entered less than one of its families runs, with that family."""
    running = [value(variable) for variable in walk.runs]
    network: _Network = {family: {} for family in range(_SOURCE, len(running))}
    for (before, after), flow in zip(walk.arcs, map(value, walk.arcs.values()), strict=True):
        if flow > _ZERO:
            network[after][before] = flow
    for family, flow in enumerate(map(value, walk.opening)):
        if flow > _ZERO:
            network[family][_SOURCE] = flow
    covered: set[int] = set()
    for family in sorted(range(len(running)), key=lambda family: -running[family]):
        wanted = running[family] - _LEAST_VIOLATION
        if family not in covered and (group := _bottleneck(network, family, wanted)):
            covered |= group
            yield group, family


def _bottleneck(network: _Network, sink: int, wanted: float) -> set[int] | None:
    """Give the sink's side of a minimum cut, if less than `wanted` can flow from the source."""
    if wanted <= 0:
        return None
    spare = {family: dict(arcs) for family, arcs in network.items()}
    while wanted > 0:
        onward = _paths_to(spare, sink)
        if _SOURCE not in onward:
            return set(onward)
        path, family = [], _SOURCE
        while family != sink:
            path.append((family, onward[family]))
            family = onward[family]
        flow = min(spare[after][before] for before, after in path)
        for before, after in path:
            spare[after][before] -= flow
            spare[before][after] = spare[before].get(after, 0.0) + flow
        wanted -= flow
    return None


def _paths_to(spare: _Network, sink: int) -> dict[int, int]:
    """Give each family's next step on a shortest path to the sink, until the source is reached."""
    onward, queue = {sink: sink}, [sink]
    for family in queue:
        for before, capacity in spare[family].items():
            if capacity > _ZERO and before not in onward:
                onward[before] = family
                if before == _SOURCE:
                    return onward
                queue.append(before)
    return onward
