"""A plant's own rules, rolling, keeping, and the report."""

import copy

import pytest

from lotwright.core import Requirement, check, example, generate, roll, solve
from tests.plugins.lot_sizing.plants import demand, plant, random_plant, runs

ROOMY = {"bill", "families", "sequence", "backlog", "buying", "lost_sales", "min_lot"}


def limits(decision, matches, **sides):
    def rule(problem, decisions):
        for key, value in decisions[decision].items():
            if matches(key):
                yield Requirement(f"{decision} of {key}", value, **sides)

    return [rule]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_rule_gives_the_optimum_of_a_twin_that_says_so_in_its_data(method):
    document = random_plant(4, ROOMY - {"buying"})
    twin = copy.deepcopy(document)
    twin["tables"]["lines"][0]["time"] = 4
    ruled = solve(document, method, constraints=limits("load", lambda key: True, at_most=4))
    assert ruled.status == "optimal"
    assert ruled.objective == pytest.approx(solve(twin).objective)
    assert ruled.objective > solve(document).objective


def test_a_penalty_is_priced():
    rule = limits("made", lambda key: key[2] == "1", at_most=1, penalty=2.5)
    assert solve(plant(demand=demand("A", 4, 4)), constraints=rule).objective == pytest.approx(7.5)


@pytest.mark.parametrize(
    ("decision", "least", "cost"), [("made", 6, 5 + 6), ("stock", 3, 5 + 3), ("runs", 1, 5)]
)
def test_a_rule_may_force_waste(decision, least, cost):
    rule = limits(decision, lambda key: key[-1] == "2", at_least=least)
    result = solve(plant(changeovers=[{"to": "A", "cost": 5}]), constraints=rule)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


def test_a_rule_may_be_met_by_a_needless_changeover():
    document = plant(
        periods=1,
        items=[{"item": name, "max_stock": 0} for name in "ABC"],
        lines=[{"line": "L", "time": 10, "initial_family": "A"}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "ABC"],
        changeovers=[{"to": name, "time": 2, "cost": 1} for name in "ABC"],
    )
    rule = limits("load", lambda key: True, at_least=6)
    assert solve(document, constraints=rule).objective == pytest.approx(3)


def test_small_models_repair_a_plan_that_breaks_a_rule():
    problem = generate("lot-sizing", options={"items": 6, "periods": 4})
    rule = limits("runs", lambda key: key[0] == "A1" and key[2] in "23", at_most=0)
    assert check(problem, solve(problem, "mrp"), constraints=rule).violations
    result = solve(problem, "fix-and-optimise", constraints=rule, threads=1)
    assert not check(problem, result, constraints=rule).violations


def test_rolling_keeps_a_rule():
    rule = limits("made", lambda key: True, at_most=5)
    document = plant(periods=4, items=[{"item": "A", "backlog_cost": 1}], demand=demand("A", 9, 4))
    result = roll(document, window=2, constraints=rule)
    assert (result.objective, len(result.tables["windows"])) == (pytest.approx(7), 3)


def test_a_window_builds_for_a_peak_and_orders_for_a_lead_time_that_it_cannot_see():
    document = plant(
        periods=6,
        items=[
            {"item": "A", "holding_cost": 1},
            {"item": "B", "purchase_cost": 1, "lead_time": 2, "holding_cost": 0.1},
        ],
        components=[{"item": "A", "component": "B", "quantity": 1}],
        demand=demand("A", 0, 0, 0, 0, 0, 35),
    )
    result = roll(document, window=1)
    assert result.objective == pytest.approx(solve(document).objective)
    assert [row["status"] for row in result.tables["windows"]] == ["optimal"] * 6


@pytest.mark.parametrize("seed", range(3))
def test_keeping_the_beginning_of_the_best_plan_leads_back_to_its_cost(seed):
    document = random_plant(seed, ROOMY | {"lead_times", "receipts", "soft_safety"})
    best = solve(document)
    beginning = {
        name: [row for row in rows if row["period"] == "1"]
        for name, rows in best.to_json()["tables"].items()
        if name in ("runs", "supply")
    }
    again = solve(document, keep={"tables": beginning}, until="1")
    assert again.objective == pytest.approx(best.objective)


def test_what_is_owed_from_kept_periods_cannot_be_lost():
    items = [{"item": "A", "backlog_cost": 1, "lost_sale_cost": 0.5}]
    document = plant(items=items, demand=demand("A", 14, 2))
    assert solve(document, keep=runs(), until="1").objective == pytest.approx(14 + 4 + 1)


def test_a_shortage_is_traced_to_the_line_of_its_component():
    document = plant(
        periods=1,
        items=[{"item": "A", "backlog_cost": 9}, {"item": "B"}],
        components=[{"item": "A", "component": "B", "quantity": 2}],
        lines=[{"line": "packer", "time": 50}, {"line": "mixer", "time": 12}],
        routes=[
            {"item": "A", "line": "packer", "unit_time": 1},
            {"item": "B", "line": "mixer", "unit_time": 1},
        ],
        demand=demand("A", 8),
    )
    result = solve(document)
    (row,) = result.tables["shortages"]
    assert (row["owed"], row["cause"]) == (2, "component B has run out: line mixer is full in 1")
    figures = {figure.name: (figure.value, figure.detail) for figure in result.figures}
    assert figures["demand on time"] == (0.75, "")
    assert figures["fullest line"] == (1, "mixer")


@pytest.mark.slow
def test_the_example_has_the_cost_that_the_manual_gives():
    result = solve(example("lot-sizing"), "mip")
    assert (result.status, round(result.objective, 2)) == ("optimal", 68305.92)
