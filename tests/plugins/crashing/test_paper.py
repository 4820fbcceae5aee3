"""The paper's procedure as printed, and its printed plans."""

from importlib.resources import files

import pytest

from lotwright.core import check, example, solve

CONSTANT = 9_330


def test_strict_alternation_starts_at_table_2_and_stalls(registry):
    result = solve(example("crashing", registry=registry), "alternating", options={"literal": True})
    first, *_ = iterations = result.tables["iterations"]
    assert [row["cost"] for row in iterations] == pytest.approx(
        [301_789 + CONSTANT, 307_289, 306_295, 306_295], abs=0.5
    )
    assert first["completion_time"] == pytest.approx(12_115.97, abs=0.01)
    assert (result.status, result.objective) == ("feasible", pytest.approx(306_295, abs=0.5))


def test_the_default_passes_the_papers_iterations(registry):
    result = solve(example("crashing", registry=registry), "alternating")
    costs = [row["cost"] for row in result.tables["iterations"]]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == result.objective <= 273_369.5 + CONSTANT


def test_alternating_stops_after_so_many_iterations(registry):
    paper = example("crashing", registry=registry)
    assert len(solve(paper, "alternating", options={"iterations": 2}).tables["iterations"]) == 2


@pytest.mark.parametrize(
    ("column", "cost"),
    list(enumerate([311_525, 302_885, 290_270, 289_650, 284_065, 282_935, 282_725, 281_675], 1)),
)
def test_table_3s_plans_are_priced_and_four_overload_a_machine(registry, column, cost):
    path = files("lotwright.plugins.crashing") / "examples" / f"table3-{column}.json"
    result = check(example("crashing", registry=registry), str(path))
    assert result.objective == cost
    assert bool(result.violations) == (column not in (1, 2, 5, 6))
    assert all("above its capacity" in each for each in result.violations)
