"""Shadow prices, the softened dual, and the least change that gives a plan."""

import re
from importlib import import_module

import numpy as np
import pytest
from attrs import evolve

from lotwright.core import LinearRequirement, load, solve
from lotwright.plugins.process_plan.bounds import estimate, relaxation
from lotwright.plugins.process_plan.bounds.shares import PeriodShares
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


def partly_rated(registry, seed, **options):
    """A tiny problem in which only P1 keeps its table of timing costs."""
    document = invented(registry, seed, periods=5, **options)
    rows = document["tables"]["timing_costs"]
    document["tables"]["timing_costs"] = [row for row in rows if row["product"] == "P1"]
    return document


def all_timing_costs(instance):
    products, periods = instance.demand.shape
    return np.array(
        [[instance.timing.costs(p, d) for d in range(periods)] for p in range(products)]
    )


@pytest.mark.parametrize("seed", range(4))
def test_running_sums_over_the_periods_agree_with_listing_every_pair(registry, seed):
    factory = evolve(
        load(partly_rated(registry, seed), registry=registry).data, periods_past=seed % 2
    )
    instance = instance_of(factory)
    timing, costs = instance.timing, all_timing_costs(instance)
    unit, lost, values = 9 * np.random.default_rng(seed).random((3, *instance.demand.shape))
    assert timing.best_made(unit)[0] == pytest.approx((costs + unit[:, None]).min(axis=2))
    assert timing.best_due(unit) == pytest.approx((costs + unit[:, :, None]).min(axis=1))
    assert timing.pair_counts().tolist() == np.isfinite(costs).sum(axis=(1, 2)).tolist()
    unit[:, : timing.past] = np.inf
    weights = np.exp(-(costs + unit[:, None]) / 3)
    total = weights.sum(axis=2) + np.exp(-lost / 3)
    listed, shares = weights / total[:, :, None], PeriodShares(timing, unit, lost, 3.0)
    assert shares.cost == pytest.approx(-3 * np.log(total))
    assert shares.mean(values) == pytest.approx((listed * values[:, None]).sum(axis=2))
    squares = (listed**2 * values[:, :, None]).sum(axis=1)
    assert shares.gathered(values, power=2) == pytest.approx(squares)


@pytest.mark.parametrize("seed", range(3))
def test_the_soft_duals_gradient_and_curvature_match_differences(registry, seed):
    terms = {("made", ("P2", "2")): 1, ("lost", ("P3", "1")): -2, ("load", ("R1", "3")): 0.1}
    rule = LinearRequirement(text="", constraint="", terms=terms, at_least=1, at_most=2)
    instance = instance_of(load(partly_rated(registry, seed), registry=registry).data, [rule])
    prices, step = np.random.default_rng(seed).random((2, len(instance.limits)))
    dual = SoftDual(instance, 8.0, np.isfinite(Quote(instance, prices).operation_excess))
    below, here, above = (dual.at(prices + length * step) for length in (-1e-4, 0, 1e-4))
    assert (above.value - below.value) / 2e-4 == pytest.approx((here.overload * step).sum())
    fall = (below.overload - above.overload) / 2e-4
    assert dual.curvature(here).times(step) == pytest.approx(fall, abs=1e-3)


@pytest.mark.parametrize("shape", ["paper", "plant"])
def test_the_estimate_alone_gives_a_close_bound_and_plan(registry, monkeypatch, shape):
    document = invented(registry, 0, "small", shape=shape, products=8, periods=10, features=3)
    optimum = solve(document, registry=registry).objective
    monkeypatch.setattr(relaxation, "_DEMANDS_SOLVED_SOON", 0)
    monkeypatch.setattr(relaxation, "generate_columns", lambda *arguments: None)
    early = solve(document, registry=registry)
    assert 0.999 * optimum < early.bound <= optimum <= early.objective < 1.01 * optimum


def test_the_early_plan_fits_where_no_sale_may_be_lost(registry, monkeypatch):
    document = invented(registry, 0, "small", shape="plant", products=8, periods=30, tightness=0.1)
    for row in document["tables"]["products"]:
        row.update(lost_sale_cost=None, late_cost=row.get("late_cost") or 1)
    monkeypatch.setattr(estimate, "_WORTH_A_SHORT_CUT", 0)
    monkeypatch.setattr(relaxation, "_DEMANDS_SOLVED_SOON", 0)
    monkeypatch.setattr(relaxation, "_MARKUPS", ())
    monkeypatch.setattr(relaxation, "generate_columns", lambda *arguments: None)
    assert solve(document, registry=registry).gap < 0.005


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
