"""Shadow prices, the softened dual, and the least change that gives a plan."""

import re
from importlib import import_module

import numpy as np
import pytest

from lotwright.core import load, solve
from lotwright.plugins.process_plan.bounds.smoothing import SoftDual
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.model.pricing import Quote
from tests.plugins.process_plan.support import METHODS, invented, operation, scaled, workshop


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("settings", [{}, {"objective": "profit"}, {"whole_units": True}])
def test_a_shadow_price_is_the_worth_of_one_more_hour(registry, method, settings):
    # Two more hours in w2 would save holding one gear, at 3. The lathe has time to spare in w1.
    result = solve(workshop((1, 7), settings, {"holding_cost": 3}), method, registry=registry)
    assert [row["shadow_price"] for row in result.tables["shadow_prices"]] == pytest.approx(
        [0, 1.5]
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_soft_duals_gradient_and_curvature_match_differences(registry, seed):
    shop = instance_of(load(invented(registry, seed), registry=registry).data)
    prices, step = np.random.default_rng(seed).random((2, *shop.capacity.shape))
    dual = SoftDual(Quote(shop, prices), temperature=8.0, margin=1e9)
    below, here, above = (dual.at(prices + length * step) for length in (-1e-4, 0, 1e-4))
    assert (above.value - below.value) / 2e-4 == pytest.approx((here.overload * step).sum())
    fall = (below.overload - above.overload) / 2e-4
    assert dual.curvature(here).times(step) == pytest.approx(fall, abs=1e-3)


def total_shortage(result):
    amounts = re.findall(r"is ([\d,.]+) short", " ".join(result.explanation))
    return sum(float(amount.replace(",", "")) for amount in amounts)


def test_the_shortage_is_placed_where_it_helps(registry):
    # The lathe has 20 hours for 12, but the gears of w1 may not be late.
    result = solve(workshop((6, 0)), registry=registry)
    assert result.explanation[0].startswith("lathe is 2 short")
    assert result.explanation[0].endswith("Add 2 in period w1.")


def test_a_shortage_that_only_whole_units_have(registry):
    operations = [operation("turn", "lathe", 6, 1)]
    document = workshop((0, 3), {"whole_units": True}, operations=operations)
    assert total_shortage(solve(document, registry=registry)) == 2


def test_column_generation_finds_the_same_shortage_as_the_compact_model(registry, monkeypatch):
    document = invented(registry, 2, "small", products=6, features=3)
    problem = load(scaled(document, 0.3, "capacity.time"), registry=registry)
    compact = total_shortage(solve(problem))
    monkeypatch.setattr(import_module("lotwright.plugins.process_plan.explain"), "_SMALL", 0)
    assert compact > 0
    assert total_shortage(solve(problem)) == pytest.approx(compact, abs=0.1)
