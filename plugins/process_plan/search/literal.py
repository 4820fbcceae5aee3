"""Section 3 of the paper as printed: the revised simplex method, with one new column a pivot.

The rows are the demands (2) and then the capacities (3). Two things are added for problems that
the paper does not have. A lost sale is an artificial variable at its own cost in place of M. Under
`profit` there are no excess variables, since no more can be sold than is wanted.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lotwright.core import TOLERANCE, Cell, Context, InputError, Table
from lotwright.core.columns import ColumnRun
from lotwright.plugins.process_plan.bounds.relaxation import (
    settled_at_once,
    show_counts,
    show_prices,
)
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Floats
from lotwright.plugins.process_plan.model.lots import Lot, Lots, plan_of
from lotwright.plugins.process_plan.model.master import MasterRows
from lotwright.plugins.process_plan.model.pricing import Quote, proves_overload
from lotwright.plugins.process_plan.problem import Plan

_PAPERS_M = 90_000.0
_MOST_ROWS = 3_000
_PIVOTS_BETWEEN_INVERSIONS = 100
_ITERATIONS_SHOWN = 200
_NOISE = 1e-9


class Variable(NamedTuple):
    """A column of the linear programme. It has a `lot` if it is one of the paper's X."""

    name: str
    cost: float
    entries: Floats
    lot: Lot | None = None


def solve_as_printed(instance: Instance, context: Context[Plan]) -> None:
    """Run the paper's simplex method, and announce what it finds."""
    _refuse_what_the_paper_lacks(instance)
    if settled_at_once(instance, context):
        return
    simplex, big_m = _Simplex(instance, context), _PAPERS_M
    try:
        while simplex.run(big_m):
            # The paper calls the problem infeasible here, which is true only if M is large enough.
            if proves_overload(instance, simplex.prices):
                context.announce_infeasible()
                return
            big_m *= 1_000
        context.announce(plan_of(instance, simplex.lots()))
        show_prices(instance, simplex.prices, context, settled=True)
    finally:
        simplex.report()


def _refuse_what_the_paper_lacks(instance: Instance) -> None:
    cure = "Leave out literal=yes."
    if instance.whole_units or len(instance.rules):
        raise InputError(f"The paper's method has neither whole units nor constraints. {cure}")
    if (rows := int(instance.wanted.sum() + instance.limited.sum())) > _MOST_ROWS:
        raise InputError(
            f"The paper's method inverts a full basis. This one has {rows:,} rows, "
            f"and {_MOST_ROWS:,} is the most. {cure}"
        )


class _Simplex:
    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        """Step 0: the basis holds an artificial variable or a slack for each row."""
        self._instance, self._context, self._rows = instance, context, MasterRows(instance, context)
        self._demands: list[list[int]] = np.argwhere(instance.wanted).tolist()
        self._sides = np.append(instance.demand[instance.wanted], instance.limits[instance.limited])
        self._unit, self._inverse = np.eye(len(self._sides)), np.eye(len(self._sides))
        self._lost = instance.lost_sale_cost[[product for product, _ in self._demands]]
        costs = np.append(self._lost, np.zeros(int(instance.limited.sum()))).tolist()
        self._first = [
            Variable(f"{'a' if row < len(self._lost) else 's'}{row + 1}", cost, self._unit[row])
            for row, cost in enumerate(costs)
        ]
        self._basis = list(self._first)
        self._trace: list[dict[str, Cell]] = []
        self._entered = self._pricings = 0
        self.prices = instance.no_prices()

    def run(self, big_m: float) -> bool:
        """Take steps 1 to 3 until nothing enters, and say whether an artificial is still in use."""
        while True:
            self._context.checkpoint()
            costs = np.array([each.cost for each in self._basis])
            multipliers = np.where(np.isinf(costs), big_m, costs) @ self._inverse
            entering = self._entering(multipliers)
            if entering is None:
                return bool(((self._inverse @ self._sides)[np.isinf(costs)] > TOLERANCE).any())
            self._pivot(entering, entering.cost - float(multipliers @ entering.entries))

    def _entering(self, multipliers: Floats) -> Variable | None:
        """Step 2: the best X by test (5), or else an excess variable, or else a slack."""
        instance, demands = self._instance, len(self._demands)
        noise = _NOISE * max(1.0, float(np.abs(multipliers).max()) / 100)
        self.prices = instance.no_prices()
        self.prices[instance.limited] = -multipliers[demands:]
        quote = Quote(instance, self.prices)
        self._pricings += 1
        self.prices = np.maximum(self.prices, 0.0)
        reduced = quote.supply[instance.wanted] - multipliers[:demands]
        if reduced[row := int(reduced.argmin())] < -noise:
            product, due = self._demands[row]
            return self._column(quote.best_lot_in(product, due, quote.best_made.item(product, due)))
        if instance.sign > 0 and multipliers[row := int(multipliers[:demands].argmin())] < -noise:
            return Variable(f"e{row + 1}", 0.0, -self._unit[row])
        reduced = np.array([each.cost for each in self._first]) - multipliers
        return self._first[row] if reduced[row := int(reduced.argmin())] < -noise else None

    def _column(self, lot: Lot) -> Variable:
        instance, proposal = self._instance, self._rows.proposal(lot)
        entries = np.zeros(len(self._sides))
        entries[list(proposal.entries)] = list(proposal.entries.values())
        first, periods = instance.operations[lot.route[0]], instance.problem.periods
        parts = first.product, first.design, periods[lot.made].period, periods[lot.due].period
        return Variable(f"X({', '.join(parts)})", instance.sign * proposal.objective, entries, lot)

    def _pivot(self, entering: Variable, reduced_cost: float) -> None:
        """Step 3: the ratio test, and the new inverse of the basis."""
        values, direction = self._inverse @ self._sides, self._inverse @ entering.entries
        ratios = np.full(len(values), np.inf)
        np.divide(np.maximum(values, 0.0), direction, out=ratios, where=direction > 100 * _NOISE)
        row = int(ratios.argmin())
        self._trace.append(
            {
                "iteration": len(self._trace) + 1,
                "enters": entering.name,
                "leaves": self._basis[row].name,
                "reduced_cost": reduced_cost,
            }
        )
        self._basis[row] = entering
        self._entered += entering.lot is not None
        if len(self._trace) % _PIVOTS_BETWEEN_INVERSIONS:
            pivot_row = self._inverse[row] / direction[row]
            self._inverse -= np.outer(direction, pivot_row)
            self._inverse[row] = pivot_row
        else:
            self._inverse = np.linalg.inv(np.column_stack([each.entries for each in self._basis]))

    def lots(self) -> Lots:
        """Step 4: the basic X, less any units beyond the demand, which can only be free ones."""
        left, lots = self._instance.demand.copy(), defaultdict[Lot, float](float)
        for variable, value in zip(self._basis, self._inverse @ self._sides, strict=True):
            if lot := variable.lot:
                lots[lot] += (units := min(max(value, 0.0), left[lot.product, lot.due]))
                left[lot.product, lot.due] -= units
        return lots

    def report(self) -> None:
        """Announce the bound of the last prices, and show the trace and the counts of Table 9."""
        instance, context = self._instance, self._context
        context.announce(bound=instance.objective(Quote(instance, self.prices).bound))
        run: ColumnRun[Lot] = ColumnRun(
            status="solved",
            amounts={},
            shadow_prices=(),
            columns=self._entered,
            rounds=self._pricings,
        )
        subproblems = self._pricings * len(instance.design_cost) * instance.timing.periods
        show_counts(instance, context, run, subproblems=subproblems, iterations=len(self._trace))
        note = (
            "X(product, design, made, due) is a lot. a, e and s are the artificial, excess and "
            f"slack variables of a row. At most {_ITERATIONS_SHOWN} iterations are shown."
        )
        context.show(Table("simplex", self._trace[:_ITERATIONS_SHOWN], note=note, technical=True))
