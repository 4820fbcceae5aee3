"""Stabilised column generation for the linear relaxation."""

import math
import time
from typing import Any, Literal

import numpy as np

from lotwright.core._contract.numbers import TOLERANCE, relative_gap
from lotwright.core._solving.context import Context
from lotwright.core.columns._boxed_lp import BoxedLp, NumericalError
from lotwright.core.columns._pool import Amounts, Floats, Pool

NUMERICAL_TROUBLE = "The LP solver met numerical trouble and stopped early. Try smaller numbers."

_WIDENING = 4.0
_WIDENING_WHEN_STUCK = 8.0
_WIDEST = 1e5
_PULL_TO_BEST = 0.5
_CLEARLY_INFEASIBLE = 1e-9
_SECONDS_BETWEEN_PLANS = 1.5


class Relaxation:
    """The search for the best amounts and prices where units need not be whole."""

    def __init__(self, pool: Pool) -> None:
        self.status: Literal["solved", "stopped", "infeasible"] = "stopped"
        self.amounts: Amounts = {}
        self.duals: Floats = np.zeros(len(pool.lower))
        self.bound = -math.inf
        self._pool = pool
        self._unannounced = False
        self._announced_at = time.monotonic()

    def solve(self, seconds: float) -> None:
        context = self._pool.context
        with context.within(seconds) as stage:
            try:
                self._generate(BoxedLp(self._pool), stage)
            except NumericalError:
                context.warn(NUMERICAL_TROUBLE)
        if self.status == "infeasible":
            context.announce_infeasible()
        elif self._unannounced:
            self._announce_plan()

    def _generate(self, lp: BoxedLp, context: Context[Any]) -> None:
        boxed = True
        while True:
            cost, duals = lp.solve(context)
            if lp.feasible:
                self._keep_solution(lp)
            grew = self._price(lp, duals)
            if lp.feasible and not grew:
                self.status, self.duals = "solved", duals
                return
            if lp.feasible and self._close_enough(cost):
                return
            if not boxed and not grew:
                raise NumericalError
            lp.widen(_WIDENING if grew else _WIDENING_WHEN_STUCK)
            if boxed and lp.widest > _WIDEST:
                if not self._find_feasible(lp, context):
                    self.status = "infeasible"
                    return
                lp.remove_box()
                boxed = False

    def _price(self, lp: BoxedLp, duals: Floats) -> bool:
        """Add the columns that pay, and say whether there were any.

        Without a guess to steady them, the duals are first drawn towards the best so far (Wentges
        smoothing).
        """
        pool, points = self._pool, [duals]
        if not pool.master.guess and self.bound > -math.inf:
            points.insert(0, _PULL_TO_BEST * self.duals + (1 - _PULL_TO_BEST) * duals)
        for point in points:
            priced = pool.price(point, {})
            if priced.bound > self.bound:
                self.bound, self.duals = priced.bound, point
                pool.announce_bound(priced.bound)
            if priced.fresh:
                lp.add(priced.fresh)
                return True
        return False

    def _find_feasible(self, lp: BoxedLp, context: Context[Any]) -> bool:
        """Run phase one of the simplex method, with pricing.

        False proves that there is no solution.
        """
        lp.seek_feasibility()
        while True:
            _, duals = lp.solve(context)
            if lp.feasible:
                return True
            priced = self._pool.price(duals, {}, with_costs=False)
            if priced.bound > (TOLERANCE if priced.fresh else _CLEARLY_INFEASIBLE):
                return False
            if not priced.fresh:
                raise NumericalError
            lp.add(priced.fresh)

    def _close_enough(self, cost: float) -> bool:
        """Say whether the user's gap is reached.

        The default one never is, so shadow prices are exact.
        """
        pool = self._pool
        gap = relative_gap(pool.outer(cost), pool.outer(self.bound))
        return pool.master.sums is None and pool.context.gap > TOLERANCE and gap <= pool.context.gap

    def _keep_solution(self, lp: BoxedLp) -> None:
        self.amounts, self._unannounced = lp.amounts(), True
        overdue = time.monotonic() > self._announced_at + _SECONDS_BETWEEN_PLANS
        if overdue and self._pool.master.sums is None:
            self._announce_plan()

    def _announce_plan(self) -> None:
        pool = self._pool
        if pool.master.sums is None:
            pool.context.announce(pool.master.decode(self.amounts))
        else:
            pool.announce_repair(self.amounts)
        self._unannounced, self._announced_at = False, time.monotonic()
