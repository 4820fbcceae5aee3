"""Sequencing, the hierarchical rules and fix-and-optimise."""

import random
from itertools import combinations, permutations, product

import numpy as np
import pytest
from pytest import approx

from lotwright.core import example, generate, load, solve
from lotwright.core.scip import fix_and_optimise
from lotwright.plugins.family_setups.instance import instance_of
from lotwright.plugins.family_setups.methods import two_stage
from lotwright.plugins.family_setups.search.lot_split import lot_sizes
from lotwright.plugins.family_setups.search.neighbourhoods import neighbourhoods
from lotwright.plugins.family_setups.search.reordering import reordered
from lotwright.plugins.family_setups.search.sequencing import best_sequences
from tests.plugins.family_setups.plants import (
    METHODS,
    TRIALS,
    demand,
    harsh,
    plant,
    run_with,
    setups,
)

X, Y = ({"type": name, "unit_time": 1} for name in "XY")


@pytest.mark.parametrize("seed", range(TRIALS))
def test_dynamic_programming_finds_the_shortest_sequence(seed, registry):
    instance, draw = instance_of(harsh(seed, registry).data), random.Random(seed)
    chosen = [draw.sample(instance.families, draw.randint(0, 3)) for _ in instance.periods]
    shortest = min(map(instance.total_setup_hours, product(*map(permutations, chosen))))
    found = best_sequences(instance, chosen, 100, lambda: None)
    assert (instance.total_setup_hours(found.sequences) if found else np.inf) == shortest
    assert found is None or (found.exact and found.cost == shortest)


@pytest.mark.parametrize("seed", range(TRIALS))
def test_local_search_keeps_the_runs_and_no_reversal_or_swap_shortens_its_order(seed, registry):
    options = {"size": "tiny", "periods": 1, "types": 3, "families_per_type": 4}
    instance = instance_of(
        generate("family-setups", seed=seed, options=options, registry=registry).data
    )
    start = random.Random(seed).sample(instance.families, 12)
    [order] = reordered(instance, [start], np.ones((1, 12)), seed, lambda: False)
    others = [order[:a] + order[a:b][::-1] + order[b:] for a, b in combinations(range(13), 2)]
    for a, b, c in combinations(range(13), 3):
        others.append(order[:a] + order[b:c] + order[a:b] + order[c:])
    assert sorted(order) == sorted(start)
    hours = [instance.total_setup_hours([each]) for each in (order, start, *others)]
    assert hours[0] == min(hours)


def test_local_search_gives_no_order_with_a_forbidden_changeover(registry):
    instance = instance_of(
        load(plant(setups=setups({"AB": None, "BA": 1})), registry=registry).data
    )
    assert reordered(instance, [[0, 1], []], np.ones((2, 2)), 0, lambda: False) is None


def test_table_5_takes_347_hours_and_no_fewer_month_by_month(registry):
    problem = example("family-setups", registry=registry)
    whole, monthly = (
        solve(problem, "two-stage", options={"sequence": how}).breakdown["setup"] / 20
        for how in ("horizon", "month-by-month")
    )
    assert whole == 347
    assert monthly in range(347, 378, 6)


def test_two_stage_proves_a_sequence_too_long_for_dynamic_programming(registry):
    options = {"periods": 1, "types": 1, "families_per_type": 22}
    data = generate("family-setups", options=options, registry=registry).to_json()
    data["settings"]["all_families_each_period"] = True
    staged, exact = (
        solve(data, how, time_limit=300, registry=registry) for how in ("two-stage", "auto")
    )
    assert "the least possible" in staged.notes[0]
    assert staged.objective == approx(exact.objective)


@pytest.mark.parametrize("method", METHODS[2:])
def test_a_long_search_for_the_sequence_comes_after_a_first_plan(method, registry, monkeypatch):
    def run_out_of_time(instance, known, context):
        held.append(context.plan)
        return known, False

    held = []
    monkeypatch.setattr(two_stage, "_branch_and_cut", run_out_of_time)
    options = {"periods": 1, "types": 3, "families_per_type": 7}
    result = solve(generate("family-setups", options=options, registry=registry), method)
    assert len(held[0].runs) == 21
    assert "the least found" in result.notes[0]


def test_proposition_2_fails_where_a_set_up_hour_is_dearer_for_one_type(registry):
    # A to B is shorter, but its 3 hours cost 10 + 20 each; B to A takes 4 at 10.
    data = plant(
        {"initial_family": None, "all_families_each_period": True},
        periods=[{"period": "1"}],
        types=[X, Y | {"regular_cost": 20}],
        demand=[],
    )
    assert solve(data, "two-stage", registry=registry).objective == 90
    assert solve(data, registry=registry).objective == 40


def test_rule_1_backorders_what_set_ups_displace_and_rule_2_uses_idle_hours(registry):
    data = plant(types=[each | {"backorder_cost": 5, "holding_cost": 1} for each in (X, Y)])
    backlog, adjust = (
        solve(data, f"hierarchical-{rule}", registry=registry) for rule in ("backlog", "adjust")
    )
    # The 3 hours from A to B displace 3 units of Y. The last period may owe nothing.
    assert (backlog.objective, adjust.objective) == (approx(70 + 3 * 5), approx(70))
    assert "Rule I was not allowed in period 2" in backlog.notes[-1]


def test_rule_2_takes_overtime_then_subcontracts_with_the_workforce_fixed(registry):
    data = plant(
        {"initial_hours": 20},
        periods=[{"period": "1", "hire_cost": 0.1, "overtime_share": 0.1}],
        types=[each | {"overtime_cost": 2, "subcontract_cost": 9} for each in (X, Y)],
        demand=demand(X=[10], Y=[10]),
    )
    costs = solve(data, "hierarchical-adjust", registry=registry).breakdown
    assert (costs["hiring"], costs["overtime"], costs["subcontracting"]) == approx((0, 4, 9))


def test_a_workforce_with_no_room_for_set_ups_is_planned_anew(registry):
    periods = [{"period": name, "hire_cost": 1} for name in "12"]
    result = solve(
        plant({"initial_hours": 20}, periods=periods), "hierarchical-adjust", registry=registry
    )
    assert result.breakdown["hiring"] == approx(4)
    assert "planned anew" in result.notes[-1]


def test_lots_go_by_the_root_of_their_set_up_cost(registry):
    data = plant(
        periods=[{"period": "1"}],
        types=[X],
        families=[{"family": "A", "type": "X"}, {"family": "B", "type": "X", "unit_cost": 1}],
        setups=setups({"AB": 4, "BA": 1}),
        demand=demand(X=[30]),
    )
    result = solve(data, "hierarchical-adjust", options={"split": "lot-size"}, registry=registry)
    assert result.breakdown["production"] == approx(20)


def test_whole_lots_keep_their_bounds_and_their_total():
    least, most = np.array([2.2, 0, 0]), np.array([11, 11, 3.3])
    assert list(lot_sizes(11, least, most, np.array([0.0, 1, 100]), whole=True)) == [3, 5, 3]


def test_fix_and_optimise_drops_needless_set_ups(registry):
    def search(instance, context):
        fix_and_optimise(context, neighbourhoods(instance), seconds=60)

    periods = [{"period": name} for name in "123"]
    data = plant(periods=periods, demand=demand(X=[5, 5, 5], Y=[5, 5, 5]))
    start = solve(data, "two-stage", registry=registry)
    # One changeover of 30, with X held for 10 + 5.
    assert (start.objective, run_with(search, data, start=start).objective) == approx((100, 45))
