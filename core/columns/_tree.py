"""Branch-and-price: a SCIP pricer, a branching rule, and the state that they share."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from pyscipopt import (
    SCIP_EVENTTYPE,
    SCIP_PARAMSETTING,
    SCIP_RESULT,
    Branchrule,
    Eventhdlr,
    Model,
    Pricer,
    quicksum,
)

from lotwright.core._contract.errors import PluginError
from lotwright.core._contract.numbers import exceeds
from lotwright.core._solving.context import Context, Stopped
from lotwright.core.columns._branching import Branch, PseudoCosts, fractional_sums, path_to
from lotwright.core.columns._integer import IntegerMaster, limited
from lotwright.core.columns._pool import Amounts, Pool
from lotwright.core.columns._relaxation import NUMERICAL_TROUBLE
from lotwright.core.scip import optimise

_ABOVE_ALL_OTHER_RULES = 10_000_000
_NODES_BETWEEN_REPAIRS = 20
_NOISE = 1e-9

# Each of these would reason from the known columns as if there were no others.
_SETTINGS: dict[str, int | str] = {
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    "conflict/enable": False,
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "lp/disablecutoff": 1,
}


class Tree:
    """The search for whole units below a solved relaxation."""

    def __init__(self, pool: Pool) -> None:
        self.nodes = 0
        self.columns_below_root = 0
        self._pool = pool

    def search(self, seconds: float) -> None:
        with self._pool.context.within(seconds) as stage:
            search = _Search(self, self._pool, stage)
            run = optimise(search.master.scip_model("branch-and-price"), stage, proves=False)
            # A node whose pricing was cut short by the clock proves nothing.
            if run.status in ("solved", "infeasible") and stage.seconds_left > 0:
                search.announce_bound(math.inf if run.bound is None else run.bound)
            search.model.free()


class _Search:
    def __init__(self, tree: Tree, pool: Pool, context: Context[Any]) -> None:
        self.tree, self.pool, self.context = tree, pool, context
        self.master = IntegerMaster(pool, context, modifiable=True)
        self.model: Model = self.master.model
        self._waiting: dict[int, Branch] = {}
        self._path: list[Branch] = []
        self._pseudo_costs = PseudoCosts()
        model = self.model
        for turn in (model.setPresolve, model.setSeparating, model.setHeuristics):
            turn(SCIP_PARAMSETTING.OFF)
        model.setParams(_SETTINGS)
        model.includePricer(_Pricer(self), "columns", "the plugin's pricing")
        model.includeEventhdlr(_Focus(self), "focus", "follows the search")
        model.includeBranchrule(
            _Rule(self), "sums", "branches on sums over columns", _ABOVE_ALL_OTHER_RULES, -1, 1.0
        )

    def announce_bound(self, bound: float) -> None:
        """Announce a `bound` that holds only for plans that beat the best one."""
        objective = self.context.objective
        if objective is not None:
            self.pool.announce_bound(min(bound, self.pool.inner(objective)))
        elif bound < math.inf:
            self.pool.announce_bound(bound)
        else:
            self.context.announce_infeasible()

    def focus(self, number: int) -> None:
        self.tree.nodes += 1
        self._path = list(path_to(self._waiting.pop(number, None)))
        self._update_branches()
        self.master.demand_improvement()
        if self._path and not self.model.isInfinity(abs(bound := self.model.getDualbound())):
            self.announce_bound(bound)

    def price(self, *, feasible: bool) -> float:
        """Add the improving columns. Returns the node's Lagrangian bound."""
        self.context.checkpoint()
        dual_of = self.model.getDualsolLinear if feasible else self.model.getDualfarkasLinear
        sum_duals: dict[Any, float] = defaultdict(float)
        from_branches = 0.0
        for branch in self._path:
            dual = dual_of(branch.constraint)
            if dual and (dual > 0) == branch.up:
                sum_duals[branch.name] += dual
                from_branches += dual * branch.limit
        duals = np.array([dual_of(row) for row in self.master.rows])
        priced = self.pool.price(duals, sum_duals, with_costs=feasible)
        for column in priced.fresh:
            self.master.add(column, priced=True)
        if self._path:
            self.tree.columns_below_root += len(priced.fresh)
            self._update_branches()
        return self.pool.rounded_up(priced.bound + from_branches)

    def branch(self) -> int:
        self.context.checkpoint()
        cost, amounts = self.model.getLPObjVal(), self._amounts()
        fractional = fractional_sums(self.pool, amounts)
        if not fractional:
            self._accept(amounts, cost)
            return int(SCIP_RESULT.CUTOFF)
        if self._path:
            self._pseudo_costs.record(self._path[0], cost)
        if self.tree.nodes % _NODES_BETWEEN_REPAIRS == 0:
            self.pool.announce_repair(amounts)
        name = self._pseudo_costs.choose(fractional)
        for up in (False, True):
            self._add_child(name, fractional[name], up, cost)
        return int(SCIP_RESULT.BRANCHED)

    def give_up(self) -> None:
        self.context.checkpoint()
        self.context.warn(NUMERICAL_TROUBLE)
        raise Stopped(self.context._deadline)

    def _accept(self, amounts: Amounts, cost: float) -> None:
        """Settle a node whose sums are whole, provided that they decode to a plan of its cost."""
        pool = self.pool
        self.context.announce(pool.master.decode(amounts))
        objective = self.context.objective
        if objective is None or exceeds(pool.inner(objective), cost):
            raise PluginError(
                "Amounts whose sums are all whole did not decode to a plan as good as they are. "
                "Name more sums in Master.sums, or mend Master.decode."
            )

    def _amounts(self) -> Amounts:
        pairs = zip(self.pool.columns, self.master.variables, strict=True)
        return {column.key: x for column, variable in pairs if (x := variable.getLPSol()) > _NOISE}

    def _add_child(self, name: Any, total: float, up: bool, cost: float) -> None:
        limit = math.ceil(total) if up else math.floor(total)
        distance = abs(limit - total)
        child = self.model.createChild(float(up), cost)
        terms = quicksum(part * variable for variable, part in self._parts(name, 0))
        row = limited(terms, limit, math.inf) if up else limited(terms, -math.inf, limit)
        constraint = self.model.addConsNode(child, row, removable=False)
        self.model.setModifiable(constraint, True)
        parent = self._path[0] if self._path else None
        self._waiting[child.getNumber()] = Branch(
            name, up, limit, constraint, len(self.pool.columns), parent, cost, distance
        )

    def _parts(self, name: Any, first: int) -> list[tuple[Any, float]]:
        pairs = zip(self.pool.columns[first:], self.master.variables[first:], strict=True)
        return [(x, part) for column, x in pairs if (part := self.pool.sums(column.key).get(name))]

    def _update_branches(self) -> None:
        """Add to the branches' sums the columns found since, here or in another subtree."""
        count = len(self.pool.columns)
        for branch in self._path:
            if branch.columns_seen < count:
                for variable, part in self._parts(branch.name, branch.columns_seen):
                    self.model.addConsCoeff(branch.constraint, variable, part)
                branch.columns_seen = count


class _Pricer(Pricer):
    def __init__(self, search: _Search) -> None:
        self.search = search

    def pricerinit(self) -> None:
        master = self.search.master
        master.rows = [self.model.getTransformedCons(row) for row in master.rows]
        master.variables = [self.model.getTransformedVar(x) for x in master.variables]

    def pricerredcost(self) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SUCCESS, "lowerbound": self.search.price(feasible=True)}

    def pricerfarkas(self) -> dict[str, Any]:
        self.search.price(feasible=False)
        return {"result": SCIP_RESULT.SUCCESS}


class _Rule(Branchrule):
    def __init__(self, search: _Search) -> None:
        self.search = search

    def branchexeclp(self, allowaddcons: bool) -> dict[str, Any]:
        return {"result": self.search.branch()}

    def branchexecps(self, allowaddcons: bool) -> None:
        """Keep SCIP from branching on one column, as it would without an LP solution.

        Pricing could not honour such a branch.
        """
        self.search.give_up()


class _Focus(Eventhdlr):
    def __init__(self, search: _Search) -> None:
        self.search = search

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.NODEFOCUSED, self)

    def eventexec(self, event: Any) -> None:
        self.search.focus(event.getNode().getNumber())
