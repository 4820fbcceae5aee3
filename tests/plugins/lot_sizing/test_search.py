"""The constructed plan, the restricted models, the annealing and the first-order bound."""

import math
from itertools import islice
from random import Random

import pytest

from lotwright.core import KernelSwitch, Method, Registry, generate, hookimpl, load, solve
from lotwright.core.scip import optimise
from lotwright.plugins.lot_sizing.bounds import first_order
from lotwright.plugins.lot_sizing.bounds.relaxation import relaxation
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.search.annealing import anneal, begin_cooling
from lotwright.plugins.lot_sizing.search.construction import plan_requirements
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.state import BEST, load_schedule, schedule_in, state_of
from tests.plugins.lot_sizing.plants import FEATURES, demand, plant, random_plant

SHAPES = ("steady", "lumpy", "overloaded", "batch", "plant")


def inside_a_run(document, work):
    """Call `work(instance, context)` as a method, and return the result."""

    class Plugin:
        @hookimpl
        def lotwright_methods(self):
            def method(data, options, context):
                work(instance_of(data), context)

            yield Method(name="trial", problem="lot-sizing", description="", solve=method)

    return solve(document, "trial", registry=Registry(Plugin()), threads=1)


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
    cost = evaluate(instance.plant, instance.plan_of(start)).objective
    state = state_of(instance, cost, seed)
    load_schedule(state, start)
    begin_cooling(state, 450, 0.05)
    assert anneal(state, 451)
    found = evaluate(instance.plant, instance.plan_of(schedule_in(state, instance, BEST)))
    assert not found.violations
    assert found.objective <= state.search.best[0] + 1e-6 < cost


def bounds_of(document, count):
    found = []

    def work(instance, context):
        switch = KernelSwitch(first_order.warm_up, allocates=False, plain_seconds=math.inf)
        steps = first_order.estimates(relaxation(instance, 100, context), switch, context)
        found.extend(estimate.bound for estimate in islice(steps, count))

    inside_a_run(document, work)
    return found


def test_the_first_order_bound_is_always_true_and_ends_close():
    document = plant(
        {"carry_setups": False},
        4,
        lines=[{"line": "L", "time": 99}],
        changeovers=[{"to": "A", "cost": 12}],
        demand=demand("A", 3, 8, 2, 9),
    )
    best = solve(document).objective
    assert 0.99 * best < max(bounds_of(document, 4)) <= best


def test_the_first_order_method_proves_that_time_is_lacking():
    assert math.inf in bounds_of(plant(demand=demand("A", 9, 13)), 3)
    assert math.inf not in bounds_of(plant(demand=demand("A", 9, 11)), 3)


@pytest.mark.slow
def test_auto_beats_mrp_and_bounds_a_plant_too_large_to_prove():
    problem = generate("lot-sizing", options={"size": "medium", "changeovers": "family"})
    result = solve(problem, gap=0.06, time_limit=300, threads=2)
    assert result.gap <= 0.06
    assert result.objective < solve(problem, "mrp").objective
