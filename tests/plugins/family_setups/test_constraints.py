"""A plant's own rules."""

from itertools import permutations, product

import pytest
from pytest import approx

from lotwright.core import Requirement, check, roll, solve
from lotwright.plugins.family_setups.bounds.relaxation import Relaxation
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from tests.plugins.family_setups.plants import TRIALS, demand, plant, run_with, tiny, weekly

X, Y = ({"type": name, "unit_time": 1, "holding_cost": 1} for name in "XY")
EXACT = ["auto", "integrated"]


def limit(decision, keys, **sides):
    def rule(problem, decisions):
        yield Requirement("the limit", sum(decisions[decision][key] for key in keys), **sides)

    return rule


def optimum(data, registry, *constraints, method="auto"):
    result = solve(data, method, constraints=constraints, registry=registry)
    assert result.status == "optimal"
    assert not check(data, result, constraints=constraints, registry=registry).violations
    return result.objective


@pytest.mark.parametrize("seed", range(TRIALS))
def test_running_every_family_is_the_setting(seed, registry):
    def every_family(problem, decisions):
        for key, runs in decisions["runs"].items():
            yield Requirement(f"{key} runs", runs, at_least=1)

    data = tiny(seed, registry).to_json()
    free, twin = (
        data | {"settings": data["settings"] | {"all_families_each_period": each}}
        for each in (False, True)
    )
    assert optimum(free, registry, every_family) == approx(optimum(twin, registry))


@pytest.mark.parametrize("method", EXACT)
def test_a_limit_on_what_is_made_is_a_max_share(method, registry):
    def half_at_most(problem, decisions):
        made = decisions["made"]
        for period in "12":
            yield Requirement("half", made["A", period] - made["C", period], at_most=0)

    a, b = {"family": "A", "type": "X"}, {"family": "B", "type": "Y"}
    c = {"family": "C", "type": "X", "unit_cost": 2}
    data, twin = (plant(families=[own, b, c], setups=[]) for own in (a, a | {"max_share": 0.5}))
    assert optimum(data, registry, half_at_most, method=method) == optimum(twin, registry) == 20


def test_a_limit_on_the_workforce_is_no_hiring(registry):
    def periods(**terms):
        return [{"period": name, **terms} for name in "12"]

    tables = {"types": [X | {"subcontract_cost": 9}, Y], "demand": demand(X=[60, 200], Y=[5, 5])}
    data, twin = plant(periods=periods(hire_cost=1), **tables), plant(periods=periods(), **tables)
    rules = [limit("workforce", [period], at_most=100) for period in "12"]
    assert (
        optimum(data, registry) < optimum(data, registry, *rules) == approx(optimum(twin, registry))
    )


@pytest.mark.parametrize(("penalty", "cost"), [(2, 40 + 2 * 5), (7, 70 + 5 * 0)])
def test_a_penalty_is_paid_where_it_is_the_cheaper(penalty, cost, registry):
    # Making 20 of A at once saves the changeover back, which costs 30 more than the holding.
    rule = limit("made", [("A", "1")], at_most=15, penalty=penalty)
    assert optimum(plant(), registry, rule) == approx(cost)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("terms", [{}, {"hire_cost": 0}])
def test_a_rule_may_force_waste(terms, method, registry):
    data = plant(periods=[{"period": name, **terms} for name in "12"])
    rule = limit("made", [("B", "2")], at_least=90)
    # 80 units of Y are left at the end.
    assert optimum(data, registry, rule, method=method) == approx(40 + 80)


def test_the_family_carried_in_need_not_count_as_run(registry):
    data = plant(demand=demand(Y=[10, 0]))
    keys = list(product("AB", "12"))
    assert optimum(data, registry, limit("runs", keys, at_most=1)) == approx(30)


@pytest.mark.parametrize("seed", range(TRIALS))
def test_a_limit_on_runs_gives_the_best_of_all_sequences(seed, registry):
    problem = weekly(seed, registry, periods=2)
    keys = list(product(problem.data.family_names, problem.data.period_names))
    rule = limit("runs", keys, at_most=3)

    def try_all(instance, context):
        planner = SequencePlanner(instance, context.requirements)
        orders = [order for size in range(4) for order in permutations(range(3), size)]
        for sequences in product(orders, repeat=2):
            planner.announce(sequences, context)

    def bound(instance, context):
        relaxation = Relaxation(instance, context)
        relaxation.add_cuts(context)
        relaxation.branch(context)

    best = run_with(try_all, problem, constraints=[rule]).objective
    assert optimum(problem, registry, rule) == approx(best)
    assert run_with(bound, problem, constraints=[rule]).bound <= best * (1 + 1e-9)


def test_a_rule_that_cannot_be_kept_is_named(registry):
    result = solve(plant(), constraints=[limit("runs", [("B", "1")], at_most=0)], registry=registry)
    assert result.status == "infeasible"
    assert "the limit" in " ".join(result.explanation)


def test_rolling_keeps_a_rule(registry):
    rule = limit("made", [("A", "2")], at_least=25)
    result = roll(plant(), window=1, constraints=[rule], registry=registry)
    assert not check(plant(), result, constraints=[rule], registry=registry).violations
    assert result.objective == approx(70 + 15)
