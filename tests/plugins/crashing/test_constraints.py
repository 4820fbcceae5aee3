"""A plant's own rules."""

import pytest

from lotwright.core import Requirement, check, load, roll, solve
from tests.plugins.crashing.support import SEEDS, invented, plain_optimum, scaled, step, workshop


def rule(decision, key, **limits):
    def constraint(problem, decisions):
        yield Requirement(decision, decisions[decision][key], **limits)

    return constraint


def loads_within(capacity):
    def constraint(problem, decisions):
        limits = {(row["machine"], row.get("period")): row["time"] for row in capacity}
        for (machine, period), time in decisions["load"].items():
            limit = limits.get((machine, period), limits.get((machine, None)))
            if limit is not None:
                yield Requirement(f"{machine} in {period}", time, at_most=limit)

    return constraint


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_load_limit_gives_the_optimum_of_a_smaller_capacity(registry, seed):
    document = invented(registry, seed)
    twin = scaled(document, 0.8, "capacity.time")
    optimum, constraints = plain_optimum(registry, twin), [loads_within(twin["tables"]["capacity"])]
    for method in ("auto", "global"):
        result = solve(document, method, constraints=constraints, registry=registry)
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert optimum is None or result.objective == pytest.approx(optimum, rel=3e-6)


FREE_CRASHING = [step("axle", 1, "saw", 2, min_time=1), step("bolt", 1, "drill", 1)]


@pytest.mark.parametrize("method", ["auto", "global"])
@pytest.mark.parametrize(
    ("document", "constraint", "optimum"),
    [
        # Without a rule, materials cost 60, crashing 5, and the work ends at 20.
        (workshop(), rule("load", ("drill", "w1"), at_most=15, penalty=2), 85 + 5 * 2),
        # Two bolts too many cost 3 + 1 each. They end at 24, which saves 1 of crashing.
        (workshop(), rule("made", ("bolt", "w1"), at_least=12), 85 + 2 * 4 + 4 - 1),
        (workshop(), rule("made", ("bolt", "w1"), at_least=12, penalty=1), 85 + 2),
        # It would be cheaper to lose everything, at 1. The axles take 10 if crashed, and 10 more.
        (workshop(product={"lost_sale_cost": 1}), rule("lost", ("axle", "w1"), at_most=0), 65),
        # The saw is kept busy by crashing less, although crashing is free.
        (workshop(operations=FREE_CRASHING), rule("load", ("saw", "w1"), at_least=16), 60 + 16),
    ],
)
def test_rules_worked_out_by_hand(registry, document, constraint, optimum, method):
    result = solve(document, method, constraints=[constraint], registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=3e-6))


@pytest.mark.parametrize("method", ["alternating", "dispatch"])
def test_the_heuristics_keep_a_rule(registry, method):
    constraints = [rule("made", ("bolt", "w1"), at_least=12)]
    result = solve(workshop(), method, constraints=constraints, registry=registry)
    assert result.tables["production"][1]["quantity"] == pytest.approx(12)


def test_a_rule_that_no_plan_keeps_is_named(registry):
    constraints = [rule("made", ("bolt", "w1"), at_most=9)]
    result = solve(workshop(), constraints=constraints, registry=registry)
    assert result.status == "infeasible"
    assert "made" in result.explanation[0]


def test_rolling_keeps_a_rule(registry):
    problem = load(workshop((10, 10), product={"lost_sale_cost": 50}), registry=registry)
    constraints = [loads_within([{"machine": "drill", "time": 16}])]
    result = roll(problem, window=1, constraints=constraints)
    assert check(problem, result, constraints=constraints).violations == ()
    assert sum(row["lost"] for row in result.tables["production"]) == pytest.approx(8)
