"""A plant's own rules."""

import pytest

from lotwright.core import Requirement, check, load, roll, solve
from lotwright.plugins.process_plan.methods import auto
from tests.plugins.process_plan.plain import plain_optimum
from tests.plugins.process_plan.support import METHODS, SEEDS, invented, operation, scaled, workshop

LATHE_OR_MILL = {
    "operations": [operation("turn", "lathe", 2, 1), operation("turn", "mill", 1, 5)],
    "capacity": [{"resource": "lathe", "time": 10}, {"resource": "mill"}],
}


def rule(decision, key, **limits):
    def constraint(factory, decisions):
        yield Requirement(decision, decisions[decision][key], **limits)

    return constraint


def loads_within(limits):
    def constraint(factory, decisions):
        for resource, times in limits.items():
            for period, time in zip(factory.position, times, strict=True):
                yield Requirement("load", decisions["load"][resource, period], at_most=time)

    return constraint


@pytest.mark.parametrize("seed", SEEDS)
def test_a_load_limit_gives_the_optimum_of_a_smaller_capacity(registry, seed):
    document = invented(registry, seed, shape="plant") if seed % 2 else invented(registry, seed)
    twin = load(scaled(document, 0.85, "capacity.time"), registry=registry).data
    optimum = plain_optimum(twin)
    for method in ("auto", "compact", "branch-and-price"):
        result = solve(document, method, constraints=[loads_within(twin.limits)], registry=registry)
        assert result.status == ("infeasible" if optimum is None else "optimal"), method
        assert optimum is None or result.objective == pytest.approx(optimum, rel=2e-6), method


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("whole_units", [False, True])
@pytest.mark.parametrize(
    ("constraint", "optimum"),
    [
        # Without a rule, 4 gears a period are turned on the lathe, at 1.
        (rule("load", ("mill", "w1"), at_least=3), 8 + 3 * 4),
        (rule("load", ("lathe", "w2"), at_most=2, penalty=0.25), 8 + 6 * 0.25),
        (rule("made", ("gear", "w1"), at_least=7), 8 + 3 * 3 + 2 * 4),
        (rule("made", ("gear", "w1"), at_most=1), 8 + 3 * 8),
        (rule("lost", ("gear", "w2"), at_least=2), 8 + 2 * 8),
        (rule("lost", ("gear", "w1"), at_least=6, penalty=20), 8 + 4 * 8 + 2 * 20),
    ],
)
def test_rules_worked_out_by_hand(registry, constraint, optimum, whole_units, method):
    product = {"holding_cost": 3, "lost_sale_cost": 9}
    document = workshop((4, 4), {"whole_units": whole_units}, product, **LATHE_OR_MILL)
    result = solve(document, method, constraints=[constraint], registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_the_fraction_that_whole_units_lose_counts_as_lost(registry):
    document = workshop((2.5,), {"whole_units": True}, {"lost_sale_cost": 9})
    result = solve(
        document, constraints=[rule("lost", ("gear", "w1"), at_least=1.5)], registry=registry
    )
    assert (result.status, result.objective) == ("optimal", 1 + 1.5 * 9)


@pytest.mark.parametrize("demand", [(4, 4), (0, 0)])
def test_a_rule_that_no_plan_keeps_is_named(registry, demand):
    constraints = [rule("made", ("gear", "w2"), at_least=5)]
    result = solve(workshop(demand), constraints=constraints, registry=registry)
    assert result.status == "infeasible"
    assert "made" in result.explanation[0]


def test_neighbourhoods_mend_a_rounded_plan_that_breaks_a_rule(registry, monkeypatch):
    monkeypatch.setattr(auto, "_prove", lambda *arguments, **keywords: None)
    monkeypatch.setattr(auto, "_PROVABLE", 0)
    document = invented(registry, 0, "small", products=4, features=2, periods=2, resources=3)
    problem = load(document, settings={"whole_units": True}, registry=registry)
    constraints = [rule("load", ("R1", "1"), at_least=601, at_most=601)]
    result = solve(problem, constraints=constraints, gap=0.05)
    assert result.gap <= 0.05
    assert result.tables["load"][0]["used"] == 601


def test_rolling_keeps_a_rule(registry):
    problem = load(workshop((4, 4, 4), **LATHE_OR_MILL), registry=registry)
    constraints = [loads_within({"lathe": [6, 6, 6]})]
    result = roll(problem, window=1, constraints=constraints)
    assert result.objective == pytest.approx(3 * (3 + 5))
    assert check(problem, result, constraints=constraints).violations == ()
