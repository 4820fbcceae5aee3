"""A bound for plants of many families, on which the outline's programme takes too long.

Each type is planned alone at prices for the hours and space that all share, and a small programme
mixes those plans to find the best prices (Dantzig and Wolfe). A type that is made takes its least
set-up hours, and in each period one type may be spared what carrying it over saves.
"""

import math

import numpy as np

from lotwright.core import Context
from lotwright.plugins.family_setups.bounds.single_type import SupplyPrices, cheapest_supply
from lotwright.plugins.family_setups.bounds.tours import least_setup_hours
from lotwright.plugins.family_setups.instance import Floats, Instance, Integers
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.model.matrix import ABSENT
from lotwright.plugins.family_setups.problem import Plan

_SMOOTHING = 0.7
"""How far the prices tried stay near the best so far, as the programme's own swing widely."""
_CLOSE_ENOUGH = 2e-4
_MOST_ROUNDS = 300


def bound_by_type(instance: Instance, context: Context[Plan]) -> None:
    """Announce better and better bounds, until the prices settle."""
    types = _Types(instance)
    shared, count = types.shared, len(instance.types)
    programme, height = shared.programme(), len(shared.row_lower)
    programme.add_rows(np.ones(count), 1.0)
    # Until the plans fit together, each type may go unplanned at a high price.
    unplanned = types.linear.penalty * (1 + types.net.sum(axis=0))
    programme.add_columns(unplanned, entries=(height + np.arange(count), np.arange(count), 1.0))
    best, centre, duals = -math.inf, np.zeros(height), np.zeros(height)
    for _ in range(_MOST_ROUNDS):
        tried = _SMOOTHING * centre + (1 - _SMOOTHING) * duals
        bound, costs, usage = types.plan(tried)
        if bound > best:
            best, centre = bound, tried
            context.announce(bound=bound * types.linear.money)
        usage = np.vstack([usage, np.eye(count)])
        rows, columns = np.nonzero(usage)
        programme.add_columns(costs, entries=(rows, columns, usage[rows, columns]))
        if context.stopped or programme.solve(context, primal=True) != "solved":
            return
        if programme.objective - best <= _CLOSE_ENOUGH * abs(best):
            return
        duals = programme.duals[:height]


class _Types:
    """The linear programme, divided into what each type decides alone and what they share."""

    def __init__(self, instance: Instance) -> None:
        linear = self.linear = LinearPlanning(instance)
        add, period = linear.builder, linear.period
        self.net = linear.needs.net / linear.size
        entered, carried = least_setup_hours(instance) / np.array(linear.hour)
        price = add.matrix().cost[linear.setup]
        self._makes = add.columns(period, 1, price * entered)
        carries = add.columns(period, 1, price * (carried - entered))
        add.put(linear.hours_row, self._makes, entered)
        add.put(linear.hours_row, carries, carried - entered)
        add.put(add.rows(period, upper=1), carries)
        matrix = add.matrix()
        rows, own = np.ones(len(matrix.row_lower), bool), np.zeros(len(matrix.cost) + 1, bool)
        rows[linear.balance] = False
        for columns in (self._makes, linear.output, linear.bought, linear.stock, linear.owed):
            own[columns] = True
        shared = ~own[:-1]
        shared[linear.setup] = shared[linear.runs] = False
        self.shared = matrix.part(rows, shared)
        self._whole = matrix.part(rows, np.ones(len(shared), dtype=bool))

    def plan(self, duals: Floats) -> tuple[float, Floats, Floats]:
        """Give the bound at these prices, each type's cost, and its use of each shared row."""
        linear, whole = self.linear, self._whole
        duals, earned, reduced = self.shared.priced(duals)
        limits = np.where(reduced > 0, self.shared.lower, self.shared.upper)
        prices = whole.priced(duals)[2]

        def price(columns: Integers, absent: float = math.inf) -> Floats:
            return np.where(columns == ABSENT, absent, prices[columns])

        setup = price(self._makes)
        always = (setup < 0) | linear.instance.problem.settings.all_families_each_period
        made, bought = cheapest_supply(
            self.net,
            SupplyPrices(
                setup=np.where(always, 0.0, setup),
                made=np.where(linear.most_output > 0, price(linear.output), math.inf),
                bought=price(linear.bought),
                stock=price(linear.stock, 0.0),
                owed=price(linear.owed),
            ),
        )
        level = np.cumsum(made + bought - self.net, axis=0)
        level[np.abs(level) < 1e-9] = 0.0
        values, owner = np.zeros(len(prices) + 1), np.zeros(len(prices) + 1, dtype=np.int64)
        for columns, amounts in (
            (self._makes, always | (made > 0)),
            (linear.output, made),
            (linear.bought, bought),
            (linear.stock, level.clip(0) + linear.needs.committed / linear.size),
            (linear.owed, (-level).clip(0)),
        ):
            values[columns], owner[columns] = amounts, np.arange(len(linear.size))
        usage = np.zeros((len(duals), len(linear.size)))
        np.add.at(usage, (whole.rows, owner[whole.columns]), whole.values * values[whole.columns])
        costs = np.bincount(owner[:-1], whole.cost * values[:-1], len(linear.size)).astype(float)
        return float(earned.sum() + reduced @ limits + prices @ values[:-1]), costs, usage
