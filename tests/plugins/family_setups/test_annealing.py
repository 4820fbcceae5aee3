"""The search prices its trials exactly, and finds good plans."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from lotwright.core import Requirement, check, solve
from lotwright.plugins.family_setups.methods import auto
from lotwright.plugins.family_setups.methods.integrated import start
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.search.annealing import Annealing, warm_up
from lotwright.plugins.family_setups.search.first_plans import rough_sequences
from lotwright.plugins.family_setups.search.trials import anneal
from lotwright.plugins.family_setups.search.windows import Windows
from tests.plugins.family_setups.plants import TRIALS, harsh, run_with, tiny, weekly


def house_rules(problem, decisions):
    first, family = problem.period_names[0], problem.family_names[0]
    yield Requirement("runs", sum(decisions["runs"].values()), at_most=5, penalty=300)
    yield Requirement("lot", decisions["made"][family, first], at_least=20)
    yield Requirement("staff", decisions["workforce"][first], at_most=300, penalty=40)


@pytest.mark.parametrize("constraints", [[], [house_rules]])
@pytest.mark.parametrize("make", [tiny, harsh, weekly])
@pytest.mark.parametrize("seed", range(TRIALS))
def test_trials_cost_what_the_linear_programme_says(make, seed, constraints, registry):
    def work(instance, context):
        planner = SequencePlanner(instance, context.requirements)
        windows = Windows(planner.linear, planner.matrix, seed)
        sequences = rough_sequences(planner)
        windows.restart(sequences, planner.solution(sequences, context))
        types = np.ones(len(instance.types), dtype=bool)
        for periods, heat in product([range(1, 2), instance.periods], [1e3, 1, 0]):
            before = windows.cost
            windows.improve(periods, types, lambda *arrays, heat=heat: anneal(*arrays, heat, 25))
            assert heat or windows.cost <= before * (1 + 1e-6)
            found = windows.solution()
            exact = Windows(planner.linear, planner.matrix, seed)
            exact.restart(found.sequences, planner.solution(found.sequences, context))
            assert found.cost >= exact.cost * (1 - 1e-7)
            assert periods != instance.periods or found.cost == approx(exact.cost, rel=1e-6)
            seen.add(str(found.sequences))

    seen = set()
    run_with(work, make(seed, registry), constraints=constraints)
    assert len(seen) > 1


def test_first_plans_fit_a_line_on_which_lot_for_lot_does_not(registry):
    problem = weekly(0, registry, periods=8, types=90)
    # Each changeover takes at least 3 of the 120 hours of a week.
    assert 3 * (len(problem.data.demand) - 8) > 8 * 120
    assert run_with(start, problem).plan is not None


def test_the_search_gains_while_its_kernels_are_not_compiled(registry):
    def work(instance, context):
        stages = auto._Run(instance, context)
        stages._switch.ready = lambda context, wait=False: False
        stages.search(context)

    problem = weekly(0, registry, periods=5)
    begun = solve(problem, "two-stage")
    assert run_with(work, problem, start=begun).objective < begun.objective


def search(instance, context):
    warm_up()
    start(instance, context)
    annealing = Annealing(instance, context)
    for _ in range(10):
        annealing.run_briefly()


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["weekly", "grouped", "overloaded"])
def test_annealing_finds_the_optimum_of_a_small_plant_and_repeats(shape, registry):
    problem = weekly(1, registry, shape, periods=6, types=4)
    first, second = run_with(search, problem), run_with(search, problem)
    assert first.plan == second.plan
    assert first.objective == approx(solve(problem, time_limit=600).objective, rel=0.01)


@pytest.mark.slow
def test_annealing_finds_a_plan_where_no_first_plan_keeps_the_rules(registry):
    def three_runs_a_week(problem, decisions):
        for week in problem.period_names:
            runs = sum(decisions["runs"][family, week] for family in problem.family_names)
            yield Requirement(f"runs in {week}", runs, at_most=3)

    problem, rules = weekly(0, registry, periods=26, types=12), [three_runs_a_week]
    assert run_with(start, problem, constraints=rules).plan is None
    result = run_with(search, problem, constraints=rules)
    assert not check(problem, result.plan, constraints=rules).violations


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_auto_improves_on_a_start_and_bounds_it(threads, registry):
    problem = weekly(0, registry, periods=26, types=6)
    begun = solve(problem, "two-stage")
    result = solve(problem, start=begun, threads=threads, gap=0.2, time_limit=300)
    assert result.objective < begun.objective
    assert result.gap <= 0.2
