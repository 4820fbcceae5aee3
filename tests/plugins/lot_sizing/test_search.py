"""The constructed plan, the restricted models and the annealing."""

from random import Random
from types import SimpleNamespace

import pytest
from attrs import evolve

from lotwright.core import compiled, generate, load, precompile, solve
from lotwright.core.scip import optimise
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.scope import Baseline
from lotwright.plugins.lot_sizing.search import sharing
from lotwright.plugins.lot_sizing.search.annealing import anneal, begin_cooling
from lotwright.plugins.lot_sizing.search.construction import plan_requirements
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.state import (
    BEST,
    CURRENT,
    load_schedule,
    schedule_in,
    state_of,
)
from tests.plugins.lot_sizing.plants import FEATURES, demand, inside_a_run, plant, random_plant

SHAPES = ("steady", "lumpy", "overloaded", "batch", "plant")


def made(result):
    return [(run.period, run.quantity) for run in result.plan.runs]


def test_mrp_is_lot_for_lot_and_moves_what_does_not_fit():
    assert made(solve(plant(demand=demand("A", 3, 4)), "mrp")) == [("1", 3), ("2", 4)]
    assert made(solve(plant(demand=demand("A", 3, 14)), "mrp")) == [("1", 7), ("2", 10)]
    late = plant(items=[{"item": "A", "backlog_cost": 1}], demand=demand("A", 14, 3))
    assert made(solve(late, "mrp")) == [("1", 10), ("2", 7)]


def test_mrp_says_why_it_has_no_plan():
    result = solve(plant(demand=demand("A", 14)), "mrp")
    assert result.status == "unknown"
    assert "A is 4 short" in result.warnings[0]


@pytest.mark.parametrize("shape", SHAPES)
def test_mrp_has_a_plan_for_every_shape(shape):
    problem = generate("lot-sizing", options={"shape": shape, "size": "medium"})
    assert solve(problem, "mrp").status == "feasible"


def test_a_constructed_plan_keeps_the_rules_of_the_lines():
    for seed in range(80):
        data = load(random_plant(seed, periods=6)).data
        instance = instance_of(data)
        plan = instance.plan_of(plan_requirements(instance, lambda: None, 1 + seed % 3))
        assert all("at the end" in each for each in evaluate(data, plan).violations), seed


@pytest.mark.parametrize("seed", range(6))
def test_a_restricted_model_prices_the_whole_plan(seed, monkeypatch):
    monkeypatch.setattr("lotwright.plugins.lot_sizing.search.neighbourhoods._RUNS_PER_SETUP", 2)
    options = {"shape": SHAPES[seed % 5], "items": 18, "periods": 9, "family_size": 1 + seed % 2}
    options["changeovers"] = "family" if seed % 3 == 0 else "sequence"
    problem = generate("lot-sizing", options=options, seed=seed)
    problem = load(problem, settings={"carry_setups": seed != 3})

    def work(instance, context):
        context.run("mrp")
        first, random = context.objective, Random(seed)
        for kind in Restrictions(instance, context).neighbourhoods():
            before, built = context.objective, kind.build(context.plan, 0.06, random, context)
            built.model.setObjlimit(built.model.infinity())
            assert built.decisions["load"]  # From now on, idle set-ups are decoded too.
            run = optimise(built, context, proves=False)
            assert run.objective <= before * (1 + 1e-5)
            assert context.evaluate(run.plan).objective == pytest.approx(run.objective, rel=1e-5)
        assert context.objective < first

    inside_a_run(problem, work)


@pytest.mark.parametrize("seed", range(4))
def test_the_annealing_prices_its_plans_as_evaluate_does(seed):
    on = set(FEATURES) - {"clear_backlog", "spare_parts", "hard_safety", "max_stock", "by_period"}
    document = random_plant(seed, on if seed % 2 else on - {"no_carry", "whole_units"})
    for row in document["tables"]["items"][:2]:
        row["backlog_cost"] = 30
    instance = instance_of(load(document).data)
    start = plan_requirements(instance, lambda: None)
    cost = evaluate(instance.problem, instance.plan_of(start)).objective
    state = state_of(instance, cost, seed)
    load_schedule(state, start)
    begin_cooling(state, 450, 0.05)
    assert anneal(state, 451)
    found = evaluate(instance.problem, instance.plan_of(schedule_in(state, instance, BEST)))
    assert not found.violations
    assert found.objective <= state.search.best[0] + 1e-6 < cost


@pytest.mark.slow
def test_auto_beats_mrp_and_bounds_a_plant_too_large_to_prove():
    problem = generate("lot-sizing", options={"size": "medium", "changeovers": "family"})
    result = solve(problem, gap=0.06, time_limit=300, threads=2)
    assert result.gap <= 0.06
    assert result.objective < solve(problem, "mrp").objective


@pytest.mark.parametrize("seed", range(5))
def test_the_gains_of_stretches_that_are_annealed_apart_add_up(seed, monkeypatch):
    monkeypatch.setattr(sharing, "_ROUND_SECONDS", 1e4)
    options = {"shape": SHAPES[seed], "items": 8, "periods": 12}
    problem = load(
        generate("lot-sizing", options=options, seed=seed), settings={"carry_setups": False}
    )

    def work(instance, context):
        def cost(state):
            plan = instance.plan_of(schedule_in(state, instance, CURRENT))
            return context.evaluate(plan).objective

        def slices(context, kernel, state):
            kernel(state, 150)
            costs.append(cost(state))
            return ()

        costs, whole = [], state_of(instance, 1e4, seed)
        load_schedule(whole, plan_requirements(instance, lambda: None))
        begin_cooling(whole, 10**5, 0.05)
        anneal(whole, 1)
        before = cost(whole)
        sharing.SharedSearch(whole, SimpleNamespace(slices=slices)).search(context, 2)
        assert len(costs) == 2
        assert before not in costs
        assert cost(whole) - before == pytest.approx(sum(costs) - 2 * before, abs=1e-6 * before)
        assert whole.search[0].done == 300

    inside_a_run(problem.to_json(), work)


@pytest.mark.slow
def test_threads_share_the_cooling_of_a_large_plant(monkeypatch):
    precompile("lot-sizing")
    counts, search = set(), sharing.SharedSearch.search
    monkeypatch.setattr("lotwright.plugins.lot_sizing.search.cooling._MOVES_PER_LOT", 150)
    monkeypatch.setattr(
        sharing.SharedSearch, "search", lambda s, c, count: counts.add(count) or search(s, c, count)
    )
    problem = generate("lot-sizing", options={"size": "large", "items": 160})
    result = solve(problem, gap=0.25, time_limit=300, threads=2)
    assert counts == {2}
    assert result.stopped_by == "gap"


@pytest.mark.parametrize(
    ("lots", "threads"), [({}, 2), ({"min_lot": 5.0}, 1), ({"lot_multiple": 5.0}, 1)]
)
def test_a_cooling_is_shared_only_without_lot_sizes(lots, threads):
    plant = generate("lot-sizing", options={"periods": 20}).data
    first, *others = plant.routes
    plant = evolve(plant, routes=(evolve(first, **lots), *others))
    assert sharing.most_threads(instance_of(plant)) == threads


@pytest.mark.slow
def test_coolings_of_lots_in_multiples_end_without_an_overload():
    options = {"size": "medium", "shape": "plant", "periods": 26}
    instance = instance_of(generate("lot-sizing", options=options, seed=1).data)
    start = plan_requirements(instance, lambda: None)
    for seed in range(6):
        state = state_of(instance, Baseline(instance, start).cost, seed)
        load_schedule(state, start)
        begin_cooling(state, 10**6, 0.7)
        assert compiled(anneal, allocates=False)(state, 10**6 + 1)
        plan = instance.plan_of(schedule_in(state, instance, CURRENT))
        assert not evaluate(instance.problem, plan).violations
