"""The search keeps its profit up to date move by move, in plain Python and compiled alike."""

import random
from types import SimpleNamespace

import pytest

from lotwright.core import Method, Registry, compiled, generate, load, precompile, solve
from lotwright.plugins.order_loading.bounds import relaxation
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.search import acceptance, annealer, sharing
from lotwright.plugins.order_loading.search.arrays import as_arrays
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.greedy import greedy_state
from lotwright.plugins.order_loading.search.loading import plan_of
from lotwright.plugins.order_loading.search.moves import whereabouts
from lotwright.plugins.order_loading.search.state import best_loading, new_state
from tests.plugins.order_loading.support import SEEDS, awkward, random_requirements
from tests.support import plugin


def hot_state(instance, seed, rows=(), is_tabu=False):
    state = new_state(instance, seed=seed, rows=rows)
    tally = state.tally[0]
    tally.temperature, tally.last_move, tally.is_tabu = 30.0, 10**9, is_tabu
    return state


@pytest.mark.parametrize("is_compiled", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_loading_is_valid_and_priced_as_evaluate_does(seed, is_compiled):
    def wander(problem, options, context):
        instance = instance_of(problem)
        state = hot_state(instance, seed, requirements_of(instance, context), is_tabu=seed % 3 == 2)
        make_moves = acceptance.make_moves
        if is_compiled:
            state, make_moves = as_arrays(state), compiled(make_moves, allocates=False)
        for _ in range(10 if instance.candidates else 0):
            make_moves(state, 300 if is_compiled else 30)
            keep_as_best(state)
            tally = state.tally[0]
            tally.best_faults = 0
            evaluation = context.evaluate(plan_of(instance, best_loading(instance, state)))
            assert len(evaluation.violations) == tally.broken
            charged = sum(each.weight * each.breach for each in state.limits if each.must_hold)
            profit = instance.free_revenue + tally.profit + charged
            assert evaluation.objective == pytest.approx(profit, abs=1e-3)

    method = Method(
        name="wander", problem="order-loading", description="", solve=wander, takes_constraints=True
    )
    problem = load(
        awkward(seed, orders=14, required=0), registry=Registry(plugin(methods=[method]))
    )
    solve(problem, "wander", constraints=[random_requirements(seed)] if seed % 2 else [])


@pytest.mark.slow
@pytest.mark.parametrize("is_tabu", [False, True])
def test_compiling_and_slicing_change_no_move(registry, is_tabu):
    instance = instance_of(generate("order-loading", registry=registry).data)
    plain, arrays = hot_state(instance, 1, (), is_tabu), hot_state(instance, 1, (), is_tabu)
    arrays = as_arrays(arrays)
    acceptance.make_moves(plain, 140)
    for _ in range(20):
        compiled(acceptance.make_moves, allocates=False)(arrays, 7)
    assert arrays.tally[0].profit == pytest.approx(plain.tally[0].profit)
    assert plain.tally[0].profit > 0


def test_the_tabu_search_goes_downhill_and_does_not_undo_its_steps(registry):
    instance = instance_of(generate("order-loading", registry=registry).data)
    state, falls, moved = hot_state(instance, 0, is_tabu=True), 0, set()
    tally = state.tally[0]
    for _ in range(30):
        places = [whereabouts(state, order) for order in instance.candidates]
        profit, best, just_moved = tally.profit, tally.best_profit, moved
        acceptance.make_moves(state, 30)
        moved = {
            o for o, at in enumerate(places) if whereabouts(state, instance.candidates[o]) != at
        }
        falls += tally.profit < profit
        assert not moved & just_moved or tally.profit > best
    assert falls > 0


@pytest.mark.parametrize("strategy", ["annealing", "tabu"])
def test_each_strategy_improves_on_the_greedy_plans_and_repeats(registry, strategy):
    problem = generate("order-loading", options={"size": "medium"}, registry=registry)
    greedy = solve(problem, "search", options={"moves": 1})
    options = {"strategy": strategy, "moves": 600}
    one, other = (solve(problem, "search", options=options) for _ in range(2))
    assert one.objective > 1.02 * greedy.objective
    assert one.plan == other.plan


@pytest.mark.slow
@pytest.mark.parametrize(("holding", "threads"), [(False, 1), (True, 3)])
def test_search_and_bound_together_close_in_on_fifty_orders(
    registry, monkeypatch, holding, threads
):
    for module in (annealer, relaxation):
        module.warm_up()
    monkeypatch.setattr("lotwright.plugins.order_loading.methods.auto._QUICK_MOVES_PER_ORDER", 200)
    options = {"size": "medium", "holding": holding}
    problem = generate("order-loading", options=options, registry=registry)
    result = solve(problem, gap=0.12, threads=threads, time_limit=300)
    assert result.stopped_by == "gap"
    assert result.objective > 1.03 * solve(problem, "dispatch").objective


@pytest.mark.parametrize("seed", SEEDS)
def test_stretches_that_are_searched_apart_join_without_loss(seed):
    options = {
        "size": "medium",
        "holding": seed % 4 == 1,
        "shape": "backlog" if seed % 3 else "even",
    }
    source = (
        generate("order-loading", seed=seed, options=options) if seed % 2 else awkward(seed, 20, 0)
    )
    instance, draw = instance_of(load(source).data), random.Random(seed)
    whole, count = greedy_state(instance, instance.candidates), 2 + seed % 3
    ends = [instance.ways[order][0].latest_end for order in instance.candidates]
    for _ in range(4 if ends else 0):
        cuts, lean = sorted(draw.choices(ends, k=count - 1)), draw.random()
        states, before = (
            [hot_state(instance, seed + n) for n in range(count)],
            whole.tally[0].profit,
        )
        for number, own in enumerate(states):
            sharing.take_stretch(whole, own, cuts, number, lean)
            acceptance.make_moves(own, 15)
        for order in range(len(instance.orders)):
            assert (
                sum(not own.orders[order].is_elsewhere for own in states) <= 1
                or not instance.ways[order]
            )
        for number, own in enumerate(states):
            sharing.join_stretch(own, whole, number, count)
        keep_as_best(whole)
        evaluation = evaluate(instance.problem, plan_of(instance, best_loading(instance, whole)))
        assert evaluation.violations == []
        assert evaluation.objective == pytest.approx(instance.free_revenue + whole.tally[0].profit)
        assert whole.tally[0].profit >= before - 30.0 * 15 * count


@pytest.mark.slow
@pytest.mark.parametrize("threads", [2, 5])
def test_threads_share_the_annealing_of_many_orders(monkeypatch, threads):
    precompile("order-loading")
    counts, search = set(), sharing.SharedSearch.search
    monkeypatch.setattr(sharing, "_FEWEST_ORDERS", 50)
    monkeypatch.setattr(
        sharing.SharedSearch, "search", lambda s, c, count: counts.add(count) or search(s, c, count)
    )
    options = {"size": "medium", "orders": 200, "workstations": 2}
    problem = generate("order-loading", options=options)
    result = solve(problem, "search", options={"moves": 60_000}, threads=threads, time_limit=300)
    assert max(counts) == min(threads, len(instance_of(problem.data).candidates) // 50)
    assert result.objective > 1.03 * solve(problem, "search", options={"moves": 1}).objective


def test_a_slice_that_outlasts_the_time_left_cools_no_further_than_planned(monkeypatch):
    monkeypatch.setattr(annealer, "_PLAIN_SLICE", 200)
    monkeypatch.setattr(annealer, "_SLICES_FOR_PACE", 2)
    problem, reached = generate("order-loading", options={"size": "small"}), []

    def method(data, options, context):
        search = annealer.Search(instance_of(data), context, may_compile=False)
        search.tally.temperature = search.margin
        search.run(SimpleNamespace(seconds_left=1e-9, stopped=False), 1000, 0.003)
        reached.append(search.tally.temperature / search.margin)

    late = Method(name="late", problem="order-loading", description="", solve=method)
    solve(problem, "late", registry=Registry(plugin(methods=[late])))
    assert reached == [pytest.approx(0.003)]
