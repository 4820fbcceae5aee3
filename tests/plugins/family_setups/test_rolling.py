import threading

import pytest
from pytest import approx

from lotwright.core import check, roll, solve
from lotwright.plugins.family_setups import rolling
from lotwright.plugins.family_setups.search.sequencing import best_sequences
from tests.plugins.family_setups.plants import TRIALS, demand, plant, tiny

X, Y = ({"type": name, "unit_time": 1, "holding_cost": 1} for name in "XY")


def assert_never_stranded(result, windows):
    table = next(each for each in result.sections if getattr(each, "name", "") == "windows")
    assert [row["status"] for row in table.rows] == ["optimal"] * windows


@pytest.mark.parametrize("seed", range(TRIALS))
def test_windows_join_into_a_valid_plan(seed, registry):
    problem = tiny(seed, registry)
    rolled = roll(problem, window=1 + seed % 2)
    assert not check(problem, rolled).violations
    assert rolled.objective >= solve(problem).objective * (1 - 2e-6)


def test_a_window_builds_stock_for_a_peak_beyond_it(registry):
    data = plant({"initial_hours": 30}, types=[X, Y], demand=demand(X=[0, 50]))
    assert_never_stranded(roll(data, window=1, registry=registry), 2)


def test_a_window_keeps_the_workforce_that_cannot_be_hired_back(registry):
    periods = [{"period": name, "fire_cost": 0, "wage": 1} for name in "12"]
    data = plant(
        {"storage": 0}, periods=periods, types=[X | {"space": 1}, Y], demand=demand(X=[0, 50])
    )
    assert_never_stranded(roll(data, window=1, registry=registry), 2)


def test_a_window_does_not_leave_its_demand_to_the_next(registry):
    types = [X | {"backorder_cost": 1, "regular_cost": 5}, Y]
    result = roll(plant(types=types, demand=demand(X=[10, 10])), window=1, registry=registry)
    assert result.objective == approx(100)


def test_replanning_keeps_the_past_and_makes_up_what_is_owed(registry):
    types = [X | {"backorder_cost": 2}, Y]
    first = solve(plant(types=types), registry=registry)
    more = plant(types=types, demand=demand(X=[25, 10], Y=[10, 10]))
    second = solve(more, keep=first, until="1", registry=registry)
    # The 20 units of X made leave 5 owed, and period 2 must change back to A.
    assert second.objective == approx(30 + 5 * 2 + 40)


def test_a_stopped_run_does_not_work_out_a_guide(registry, monkeypatch):
    def stop_and_order(*arguments):
        stop.set()
        return best_sequences(*arguments)

    stop = threading.Event()
    monkeypatch.setattr(rolling, "best_sequences", stop_and_order)
    monkeypatch.setattr(rolling, "SequencePlanner", None)
    assert roll(plant(), window=1, stop=stop, registry=registry).stopped_by == "interrupt"
