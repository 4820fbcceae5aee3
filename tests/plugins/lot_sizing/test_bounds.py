"""The first-order bound, its prices, and the bound by stretches."""

import math
from itertools import islice

import numpy as np
import pytest
from attrs import evolve

from lotwright.core import KernelSwitch, solve
from lotwright.plugins.lot_sizing.bounds import first_order
from lotwright.plugins.lot_sizing.bounds.relaxation import raise_bound, relaxation
from lotwright.plugins.lot_sizing.bounds.stretches import _best_sum, bound_by_stretches
from tests.plugins.lot_sizing.plain import optimum
from tests.plugins.lot_sizing.plants import demand, inside_a_run, plant, random_plant


def bounds_of(document, count):
    found = []

    def work(instance, context):
        switch = KernelSwitch(first_order.warm_up, allocates=False, plain_seconds=math.inf)
        matrix = relaxation(instance, 100, context).programme.matrix()
        steps = first_order.estimates(matrix, switch, context)
        found.extend(estimate.bound for estimate in islice(steps, count))

    inside_a_run(document, work)
    return found


def test_the_first_order_bound_is_always_true_and_ends_close():
    document = plant(
        {"carry_setups": False},
        4,
        lines=[{"line": "L", "time": 99}],
        changeovers=[{"to": "A", "cost": 12}],
        demand=demand("A", 3, 8, 2, 9),
    )
    best = solve(document).objective
    assert 0.99 * best < max(bounds_of(document, 4)) <= best


def test_the_first_order_method_proves_that_time_is_lacking():
    assert math.inf in bounds_of(plant(demand=demand("A", 9, 13)), 3)
    assert math.inf not in bounds_of(plant(demand=demand("A", 9, 11)), 3)


class PlainSwitch:
    """Runs the kernel as plain Python."""

    def ready(self, context, wait):
        return True

    def call(self, context, kernel, *arguments):
        return kernel(*arguments)


def relaxed(instance, context, steps=None):
    *_, last = islice(raise_bound(instance, PlainSwitch(), 1000, context), steps)
    return last


def test_time_is_priced_at_the_holding_that_it_would_save():
    prices = []
    document = plant(
        periods=3,
        items=[{"item": name, "holding_cost": 1} for name in "ABC"],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "ABC"],
        demand=[row for name in "ABC" for row in demand(name, 1, 1, 7)],
    )
    inside_a_run(document, lambda *given: prices.append(relaxed(*given).time_prices))
    assert prices[0].tolist() == [pytest.approx([0, 1, 2], abs=0.05)]


def test_the_relaxation_does_not_stop_where_its_point_merely_costs_as_much(monkeypatch):
    def estimates(matrix, switch, context):
        for bound, breach in [(5, 3)] * 4 + [(9, 0)] * 4 + [(10, 0)]:
            yield first_order.Estimate(bound, bound, breach, np.zeros(len(matrix.rows)), 1.0)

    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.relaxation.estimates", estimates)
    assert inside_a_run(plant(demand=demand("A", 1, 19)), relaxed).bound == 9


def test_stretches_see_the_setups_that_the_relaxation_shares_out():
    document = plant(
        {"carry_setups": False},
        4,
        items=[{"item": name, "holding_cost": 1, "backlog_cost": 9} for name in "AB"],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AB"],
        changeovers=[{"to": name, "time": 3} for name in "AB"],
        demand=demand("A", 3, 3, 3, 3) + demand("B", 3, 3, 3, 3),
    )
    bounds = []

    def work(instance, context):
        found = relaxed(instance, context, 5)
        bounds.append(context.bound)
        bound_by_stretches(instance, found, context)

    assert inside_a_run(document, work).bound == pytest.approx(optimum(document), rel=1e-5)
    assert bounds[0] < 0.9 * optimum(document)


@pytest.mark.parametrize("seed", range(50, 70))
def test_the_bound_by_stretches_is_true_whatever_the_duals(seed, monkeypatch):
    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.stretches._LEAST_PACE", -1.0)
    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.stretches._MOST_GROWTH", 1.5)
    document, bounds = random_plant(seed, periods=3 if seed % 4 else 5), []

    def work(instance, context):
        for found in islice(raise_bound(instance, PlainSwitch(), 1000, context), 1):
            noise = np.random.default_rng(seed).uniform(0.8, 1.2, len(found.duals))
            for duals in (found.duals, found.duals * noise):
                own = context.apart()
                bound_by_stretches(instance, evolve(found, duals=duals), own)
                bounds.append(own.bound)

    inside_a_run(document, work)
    best = optimum(document)
    assert best is None or (len(bounds) == 2 and max(bounds) <= best + 1e-6)


def test_stretches_that_overlap_do_not_add_up():
    gains = {(0, 2): 1.0, (2, 4): 2.0, (0, 3): 4.0, (3, 5): 0.5, (1, 5): 4.2, (4, 5): -1.0}
    assert _best_sum(gains, 5) == 4.5


def test_stretches_without_time_leave_the_relaxation_s_bound(monkeypatch):
    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.stretches._LEAST_PACE", -1.0)
    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.stretches._time_for", lambda *_: 0.0)

    def work(instance, context):
        found, own = next(raise_bound(instance, PlainSwitch(), 1000, context)), context.apart()
        bound_by_stretches(instance, found, own)
        assert own.bound == pytest.approx(context.bound, rel=1e-4)

    assert inside_a_run(random_plant(1, {"bill", "backlog"}, periods=5), work).bound > 0
