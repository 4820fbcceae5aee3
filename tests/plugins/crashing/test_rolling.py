import pytest

from lotwright.core import check, load, roll, solve, sweep
from tests.plugins.crashing.support import SEEDS, invented, workshop


def axles(result):
    rows = result.tables["production"]
    return pytest.approx([row["quantity"] for row in rows if row["product"] == "axle"])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_short_windows_give_valid_plans_and_a_whole_one_the_optimum(registry, seed):
    problem = load(invented(registry, seed + seed // 2 % 2, periods=3), registry=registry)
    for window in (1, 2):
        assert check(problem, roll(problem, window=window)).violations == ()
    assert roll(problem, window=3).objective == pytest.approx(solve(problem).objective)


def test_a_window_makes_ahead_for_a_peak_beyond_it(registry):
    document = workshop((0, 10), capacity=[{"machine": "drill", "time": 10}])
    result = roll(document, window=1, registry=registry)
    assert [row["status"] for row in result.tables["windows"]] == ["optimal"] * 2
    assert {row["load"] for row in result.tables["loads"] if row["machine"] == "drill"} == {10}


def test_replanning_keeps_the_past_with_its_stock_time_and_spending(registry):
    settings = {"crash_budget": 5}
    before = solve(workshop((10, 0), settings), registry=registry)
    after = solve(workshop((6, 14), settings), keep=before, until="w1", registry=registry)
    assert axles(after) == [10, 10]
    # The budget went on the first period, so the second takes 30.
    assert [row["end"] for row in after.tables["completion"]] == [20, 50]


def test_a_sweep_of_the_deadline_gives_the_time_cost_curve(registry):
    # Below 30, each unit of time saved costs 5 in crashing and saves 1 in overhead.
    problem = load(workshop(settings={"crash_cost_per": "batch_time"}), registry=registry)
    study = sweep(problem, {"deadline": [19, 20, 25, 30, 35]}, jobs=1)
    costs = [scenario.objective for scenario in study.scenarios]
    assert costs == pytest.approx([None, 130, 110, 90, 90])
