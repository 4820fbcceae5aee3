import pytest

from lotwright.core import check, load, roll, solve
from tests.plugins.process_plan.support import SEEDS, invented, workshop


def made(result):
    return sorted((r["made_in"], r["due_in"], r["quantity"]) for r in result.tables["production"])


@pytest.mark.parametrize("seed", SEEDS)
def test_short_windows_give_valid_plans_and_a_whole_one_the_optimum(registry, seed):
    problem = load(invented(registry, seed), registry=registry)
    optimum = solve(problem).objective
    assert check(problem, roll(problem, window=1)).violations == ()
    assert roll(problem, window=3).objective == pytest.approx(optimum)


def test_a_window_makes_ahead_for_a_peak_beyond_it(registry):
    result = roll(workshop((0, 0, 14), product={"holding_cost": 1}), window=1, registry=registry)
    assert made(result) == [("w1", "w3", 4), ("w2", "w3", 5), ("w3", "w3", 5)]
    assert [row["status"] for row in result.tables["windows"]] == ["optimal"] * 3


def test_arrears_are_carried_forward(registry):
    document = workshop((7, 0), product={"late_cost": 1, "lost_sale_cost": 50})
    assert made(roll(document, window=1, registry=registry)) == [("w1", "w1", 5), ("w2", "w1", 2)]


def test_replanning_leaves_the_past_alone(registry):
    before = solve(workshop((1, 7, 0), product={"holding_cost": 1}), registry=registry)
    changed = workshop((1, 4, 3), product={"holding_cost": 1})
    after = solve(changed, keep=before, until="w1", registry=registry)
    assert made(after) == [("w1", "w1", 1), ("w1", "w2", 2), ("w2", "w2", 2), ("w3", "w3", 3)]


def test_demand_that_the_past_has_missed_is_explained(registry):
    before = solve(workshop((1, 1)), registry=registry)
    after = solve(workshop((3, 1)), keep=before, until="w1", registry=registry)
    assert after.plan is None
    assert "of gear were due in period w1, and may be neither" in " ".join(after.explanation)
