"""The restricted master in whole units, as a SCIP model."""

import math
from typing import Any

from pyscipopt import Constraint, Expr, ExprCons, Variable

from lotwright.core._solving.context import Context
from lotwright.core.columns._master import Proposal
from lotwright.core.columns._pool import Pool
from lotwright.core.scip import ScipModel, Values, new_model, optimise

_HEURISTIC_NODES = 200
_LEAST_IMPROVEMENT = 1e-7
_ALMOST_A_UNIT = 0.99


class IntegerMaster:
    """Its objective is the pool's inner cost, so SCIP's own bounds are never announced."""

    def __init__(self, pool: Pool, context: Context[Any], *, modifiable: bool) -> None:
        self.pool = pool
        self.model = new_model()
        self.rows: list[Constraint] = [
            self.model.addCons(limited(Expr(), row.lower, row.upper), modifiable=modifiable)
            for row in pool.master.rows
        ]
        self.variables: list[Variable] = []
        """In the order of the pool's columns."""
        self._cutoff = math.inf
        for column in pool.columns:
            context.checkpoint()
            self.add(column, priced=False)
        self.demand_improvement()

    def add(self, column: Proposal[Any], *, priced: bool) -> None:
        limit, cost = None if math.isinf(column.limit) else column.limit, self.pool.cost(column)
        variable = self.model.addVar(vtype="I", ub=limit, obj=cost, pricedVar=priced)
        for row, entry in column.entries.items():
            self.model.addConsCoeff(self.rows[row], variable, entry)
        self.variables.append(variable)

    def demand_improvement(self) -> None:
        """Cut off whatever cannot beat the run's best plan, wherever that came from."""
        pool, objective = self.pool, self.pool.context.objective
        if objective is None:
            return
        step = _LEAST_IMPROVEMENT * max(1.0, abs(objective))
        if pool.master.whole_objective:
            step = max(step, _ALMOST_A_UNIT)
        cutoff = pool.inner(objective) - step / pool.scale
        if cutoff < self._cutoff:
            self._cutoff = cutoff
            self.model.setObjlimit(cutoff)

    def scip_model(self, name: str) -> ScipModel[Any]:
        return ScipModel(self.model, self._decode, name=name)

    def _decode(self, value: Values) -> Any:
        pairs = zip(self.pool.columns, self.variables, strict=False)
        amounts = {column.key: round(value(variable)) for column, variable in pairs}
        return self.pool.master.decode({key: units for key, units in amounts.items() if units})


def limited(total: Expr, lower: float, upper: float) -> ExprCons:
    """Keep `total` between two limits, either of which may be infinite."""
    return ExprCons(
        total, lhs=None if math.isinf(lower) else lower, rhs=None if math.isinf(upper) else upper
    )


def search_known_columns(pool: Pool, seconds: float) -> None:
    """Look briefly for whole plans among the known columns. Without pricing, it proves nothing."""
    if pool.context.stopped or not pool.columns:
        return
    with pool.context.within(seconds) as stage:
        master = IntegerMaster(pool, stage, modifiable=False)
        master.model.setParam("limits/totalnodes", _HEURISTIC_NODES)
        master.model.setParam("separating/maxroundsroot", 5)
        # SCIP's first solutions put columns at their upper bounds, and would be huge to decode.
        master.model.setParam("heuristics/trivial/freq", -1)
        for column, variable in zip(pool.columns, master.variables, strict=True):
            most = math.ceil(pool.master.most[column.subproblem])
            master.model.chgVarUb(variable, min(most, column.limit))
        optimise(master.scip_model("known-columns"), stage, proves=False)
        master.model.free()
