import pytest

from lotwright.core import check, example, roll, solve
from tests.plugins.mixed_lots.support import (
    EXACT,
    METHODS,
    SEEDS,
    line,
    plan,
    random_line,
    runs_of,
    with_lot_b,
)


@pytest.mark.parametrize("seed", SEEDS)
def test_short_windows_give_valid_plans(registry, seed):
    document = random_line(seed)
    whole = solve(document, registry=registry)
    rolled = roll(document, METHODS[seed % 3], window=1 + seed % 2, registry=registry)
    assert (rolled.plan is None) == (whole.plan is None)
    if whole.plan is not None:
        assert check(document, rolled, registry=registry).violations == ()
        assert rolled.objective >= whole.objective - 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_replanning_what_follows_part_of_a_best_plan_loses_nothing(registry, seed):
    document = random_line(seed)
    best = solve(document, registry=registry)
    if best.plan is None:
        return
    early = [run for run in runs_of(best) if run[1] < document["settings"]["period_length"]]
    for method in EXACT:
        again = solve(document, method, keep=plan(*early), until="w0", registry=registry)
        assert again.objective == pytest.approx(best.objective, abs=1e-6)


def test_a_whole_window_gives_the_optimum(registry):
    result = roll(example("mixed-lots", registry=registry), window=19)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1673.4))


@pytest.mark.parametrize("method", METHODS)
def test_a_run_in_progress_keeps_its_minimum(registry, method):
    # The demand is gone, but the run began in period 1 and must last 1.5.
    document = line((0, 0, 0), min_run=1.5)
    result = solve(document, method, keep=plan(("A", 0.5, 5)), until="1", registry=registry)
    assert runs_of(result) == [("A", 0.5, 3)]


@pytest.mark.parametrize("method", METHODS)
def test_the_set_up_carries_forward(registry, method):
    document = line((0, 0, 5), tables=with_lot_b(), initial_lot="A")
    result = solve(document, method, keep=plan(("B", 0, 1)), until="1", registry=registry)
    assert runs_of(result)[1:] == [("A", 2, 1)]
    assert result.breakdown["setup"] == 14


def test_demand_that_the_past_has_missed_is_explained(registry):
    document = line((8, 0), {"backlog_cost": None})
    result = solve(document, keep=plan(("A", 0.5, 1)), until="1", registry=registry)
    assert result.plan is None
    assert "bolt is 3 short at the end of period 1" in " ".join(result.explanation)
