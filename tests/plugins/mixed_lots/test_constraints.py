"""A plant's own rules, over the decisions `lots` and `setups`."""

import pytest

from lotwright.core import Requirement, example, load, roll, solve
from lotwright.plugins.mixed_lots import Plan, Run
from lotwright.plugins.mixed_lots.decisions import DECISIONS
from tests.plugins.mixed_lots.support import (
    SEEDS,
    line,
    random_line,
    random_rule,
    runs_of,
    with_lot_b,
)

METHODS = ("auto", "mip")


def total(name, where=lambda key: True, **limits):
    def rule(problem, decisions):
        yield Requirement(
            name, sum(v for key, v in decisions[name].items() if where(key)), **limits
        )

    return [rule]


def test_lots_count_where_they_finish_and_set_ups_where_they_start(registry):
    problem = load(line(tables=with_lot_b(), initial_lot="B"), registry=registry).data
    runs = Plan((Run(lot="A", start=1, count=3),))
    assert {each.name: each.values(problem, runs) for each in DECISIONS} == {
        "lots": {("A", "2"): 1, ("A", "3"): 2},
        "setups": {"2": 1},
    }


def test_banning_a_lot_gives_the_optimum_of_a_line_without_it(registry):
    paper = example("mixed-lots", registry=registry).to_json()
    result = solve(
        paper, constraints=total("lots", lambda key: key[0] == "L1", at_most=0), registry=registry
    )
    tables = {
        name: [row for row in rows if "L1" not in row.values()]
        for name, rows in paper["tables"].items()
    }
    twin = solve(paper | {"tables": tables}, registry=registry)
    assert (result.status, twin.status) == ("optimal", "optimal")
    assert result.objective == pytest.approx(twin.objective)
    assert result.objective > 1673.5


@pytest.mark.parametrize("method", METHODS)
def test_a_penalty_on_set_ups_is_a_set_up_cost(registry, method):
    document = line(tables=with_lot_b(), initial_lot="B")
    priced = total("setups", at_most=0, penalty=14)
    result = solve(document, method, constraints=priced, registry=registry)
    twin = solve(document, settings={"setup_weight": 3}, registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(twin.objective))
    assert result.breakdown["penalty: setups"] == 14


@pytest.mark.parametrize("method", METHODS)
def test_waste_is_made_if_a_rule_asks_for_it(registry, method):
    # Nothing is wanted. The lots end at 0.5 and 1, and their 10 bolts are held to the horizon.
    two = total("lots", lambda key: key[1] == "1", at_least=2)
    result = solve(line((0, 0)), method, constraints=two, registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2.5 + 10))


@pytest.mark.parametrize("method", METHODS)
def test_a_set_up_may_start_just_before_the_period_that_bans_it(registry, method):
    document = line((0, 5), tables=with_lot_b(), initial_lot="B")
    result = solve(
        document, method, constraints=total("setups", "2".__eq__, at_most=0), registry=registry
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(7, abs=1e-3))
    assert 0.999 < runs_of(result)[0][1] < 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_and_the_model_agree_under_random_rules(registry, seed):
    searched, modelled = (
        solve(random_line(seed), method, constraints=[random_rule(seed)], registry=registry)
        for method in METHODS
    )
    assert searched.status == modelled.status != "feasible"
    assert searched.objective == pytest.approx(modelled.objective, abs=1e-3)


def test_a_rule_that_leaves_no_plan_is_named(registry):
    document = line((10, 0), {"backlog_cost": None})
    result = solve(document, constraints=total("lots", at_most=1), registry=registry)
    assert result.status == "infeasible"
    assert "'lots'" in " ".join(result.explanation)


@pytest.mark.parametrize("method", METHODS)
def test_rolling_counts_what_earlier_windows_made(registry, method):
    result = roll(
        line((10,) * 4), method, window=2, constraints=total("lots", at_most=5), registry=registry
    )
    assert sum(count for _, _, count in runs_of(result)) == 5
