"""Prices and broken rules of plans written by hand."""

import pytest

from lotwright.core import check
from tests.plugins.lot_sizing.plants import demand, plant, runs


def two_levels(settings=None, a=(), b=(), route=(), **tables):
    usual = {
        "items": [{"item": "A", "holding_cost": 2, **dict(a)}, {"item": "B", **dict(b)}],
        "components": [{"item": "A", "component": "B", "quantity": 2}],
        "lines": [{"line": "L", "time": 10, "overtime": 5, "overtime_cost": 3}],
        "routes": [
            {"item": "A", "line": "L", "unit_time": 1, "unit_cost": 1, **dict(route)},
            {"item": "B", "line": "L", "unit_time": 0.5},
        ],
        "demand": demand("A", 4, 2),
    }
    return plant(settings, **(usual | tables))


ALL_AT_ONCE = [("L", 1, "B", 12), ("L", 1, "A", 6)]


def test_every_cost_is_counted():
    a = {"backlog_cost": 5, "lost_sale_cost": 20, "safety_stock": 2, "safety_cost": 7}
    b = {"purchase_cost": 0.5, "holding_cost": 0.25, "lead_time": 1, "initial_stock": 9}
    document = two_levels(a=a, b=b, changeovers=[{"to": "A", "time": 8, "cost": 11}])
    supply = [
        {"item": "A", "period": "1", "lost": 1, "backlog": 1},
        {"item": "B", "period": "1", "purchased": 4},
        {"item": "B", "period": "2", "purchased": 2},
    ]
    result = check(document, runs(("L", 1, "A", 3), ("L", 2, "A", 1), supply=supply))
    assert not result.violations
    assert result.breakdown == pytest.approx(
        {
            "production": 4,
            "setup": 11,
            "overtime": 3,
            "purchase": 3,
            "holding": 2 + 0.25 * (3 + 5),
            "backlog": 5 + 5,
            "lost_sales": 20,
            "safety_stock": 7 + 14,
        }
    )


@pytest.mark.parametrize(("carry", "cost"), [(True, 100), (False, 1 + 10)])
def test_a_setup_lasts_through_idle_periods_only_if_it_is_carried(carry, cost):
    document = plant(
        {"carry_setups": carry},
        3,
        items=[{"item": "A"}, {"item": "B"}],
        lines=[{"line": "L", "time": 9, "initial_family": "A"}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AB"],
        changeovers=[
            {"to": "A", "cost": 1},
            {"to": "B", "line": "L", "cost": 10, "time": 9},
            {"from": "A", "to": "B", "cost": 100},
        ],
    )
    assert check(document, runs(("L", 1, "A", 0), ("L", 3, "B", 0))).objective == cost


def supplied(**cells):
    return runs(*ALL_AT_ONCE, supply=[{"item": "A", "period": "1", **cells}])


@pytest.mark.parametrize(
    ("changes", "plan", "words"),
    [
        ({}, runs(("L", 1, "B", 8), ("L", 1, "A", 4)), "A is 2 short at the end of period 2"),
        ({"b": {"backlog_cost": 1}}, runs(("L", 1, "A", 6), ("L", 2, "B", 12)), "B is 12 short"),
        ({"b": {"lead_time": 1}}, None, "B is 12 short at the end of period 1"),
        ({}, runs(("L", 1, "B", 20), ("L", 1, "A", 6)), "which is 1 more than its time"),
        ({}, runs(*ALL_AT_ONCE, ("L", 1, "B", 1)), "runs B more than once"),
        ({"route": {"min_lot": 7}}, None, "below its min_lot of 7"),
        ({"route": {"max_lot": 5}}, None, "above its max_lot of 5"),
        ({"route": {"lot_multiple": 4}}, None, "no multiple of 4"),
        ({"settings": {"whole_units": True}}, runs(("L", 1, "B", 12.5), ALL_AT_ONCE[1]), "whole"),
        ({"a": {"max_stock": 1}}, None, "above its max_stock of 1"),
        ({"a": {"safety_stock": 1}}, None, "below its safety_stock of 1 at the end of period 2"),
        ({"changeovers": [{"to": "B", "forbidden": True}]}, None, "no set-up to B"),
        ({}, supplied(purchased=1), "no purchase_cost"),
        ({"a": {"purchase_cost": 1, "max_purchase": 2}}, supplied(purchased=3), "max_purchase"),
        ({}, supplied(lost=1), "no lost_sale_cost"),
        ({"a": {"lost_sale_cost": 1}}, supplied(lost=5), "the demand is only 4"),
        ({}, supplied(backlog=1), "no backlog_cost"),
        ({"a": {"backlog_cost": 1}}, supplied(backlog=5), "waiting for only 4"),
        ({"settings": {"clear_backlog": True}, "a": {"backlog_cost": 1}}, runs(), "still owed"),
    ],
)
def test_a_broken_rule_is_named(changes, plan, words):
    assert not check(two_levels(), runs(*ALL_AT_ONCE)).violations
    (violation,) = check(two_levels(**changes), plan or runs(*ALL_AT_ONCE)).violations
    assert words in violation


def test_a_family_runs_together_and_only_on_its_routes():
    document = plant(
        items=[{"item": "A", "family": "F"}, {"item": "B"}, {"item": "C", "family": "F"}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AC"],
    )
    apart, no_route = check(document, runs(*(("L", 1, name, 0) for name in "ABC"))).violations
    assert "family F next to each other" in apart
    assert "runs B, which has no route" in no_route
