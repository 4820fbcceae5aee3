"""On degenerate problems no method fails, and none contradicts another."""

import os

import pytest

from lotwright.core import InputError, check, render, solve
from tests.plugins.oddities import odd_problem

PROBLEMS = ("mixed-lots", "process-plan", "order-loading", "family-setups", "crashing")


def answers(problem):
    for method in problem.registry.methods(problem.name):
        try:
            yield solve(problem, method.name, time_limit=20 if method.name == "auto" else 1.5)
        except InputError:
            assert method.name != "auto", "Only a special method may turn a valid problem down."


@pytest.mark.parametrize("seed", range(int(os.environ.get("LOTWRIGHT_TRIALS", 2))))
@pytest.mark.parametrize("name", PROBLEMS)
def test_all_methods_agree(name, seed, registry):
    problem, changes = odd_problem(name, seed, registry)
    auto, *others = results = list(answers(problem))
    assert auto.bound is not None or auto.explanation, changes
    assert render(auto, "text") and render(auto, "html")
    sign = -1 if problem.maximise else 1
    for witness in (each for each in results if each.plan is not None):
        assert check(problem, witness.to_json()).objective == pytest.approx(witness.objective)
        slack = 1e-5 * max(1, abs(witness.objective))
        for claimant in (auto, *others):
            who = (claimant.method, witness.method, changes)
            assert claimant.status != "infeasible", who
            assert claimant.bound is None or sign * (claimant.bound - witness.objective) < slack, (
                who
            )
