import pytest

from lotwright.core import check, example, load
from tests.plugins.mixed_lots.support import line, plan, with_lot_b
from tests.support import mistakes_of


@pytest.fixture
def priced(registry):
    return lambda document, *runs: check(document, plan(*runs), registry=registry)


def test_lots_are_held_until_the_period_ends(priced):
    # Lots finish at 1.5, 2, 2.5 and 3. Two of them wait half a period: 2 × 5 × 0.5.
    result = priced(line(), ("A", 1, 4))
    assert result.breakdown == {"holding": 5, "backlog": 0, "setup": 0}
    assert result.violations == ()


def test_parts_owed_to_a_backlog_are_held_too(priced):
    # 10 are late for a period, and the lot finished at 1.5 still waits for the delivery at 2.
    assert priced(line((10, 0)), ("A", 1, 2)).breakdown == pytest.approx(
        {"holding": 2.5, "backlog": 100, "setup": 0}
    )


def test_initial_stock_is_held_from_the_first_period(priced):
    # 20 bolts in periods 1 and 2, and 10 in period 3.
    assert priced(line(part={"initial_stock": 20})).objective == 50


@pytest.mark.parametrize(("charged", "cost"), [(True, 100 + 200), (False, 100)])
def test_the_final_shortage_costs_one_more_period(priced, charged, cost):
    assert priced(line(charge_final_backlog=charged)).objective == cost


def test_a_set_up_is_paid_however_long_ago_the_last_lot_was(priced):
    document = line(tables=with_lot_b(), initial_lot="B", setup_weight=2)
    assert priced(document, ("A", 0.5, 4)).breakdown == {"holding": 5, "backlog": 0, "setup": 14}
    assert priced(line(tables=with_lot_b()), ("A", 1, 4)).breakdown["setup"] == 0


def test_lots_after_the_horizon_count_for_nothing_but_their_set_up(priced):
    document = line(tables=with_lot_b(), initial_lot="B")
    assert priced(document, ("A", 2.5, 9)).breakdown == {"holding": 0, "backlog": 300, "setup": 7}


@pytest.mark.parametrize(
    ("settings", "runs"),
    [
        ({"min_run": 1}, [("A", 0, 1), ("A", 0.5, 1)]),
        ({"min_run": 2}, [("A", 2.5, 1)]),
        ({"min_run": 1, "min_run_includes_setup": True, "initial_lot": "B"}, [("A", 0, 1)]),
    ],
)
def test_short_runs_that_keep_the_minimum(priced, settings, runs):
    assert priced(line(tables=with_lot_b(), **settings), *runs).violations == ()


@pytest.mark.parametrize(
    ("document", "runs", "words"),
    [
        (line(min_run=1, initial_lot="A"), [("A", 0, 1)], "less than the minimum run of 1"),
        (line(), [("A", 0, 2), ("A", 0.7, 1)], "starts before the run of A ends, at 1"),
        (line(), [("A", -1, 1)], "starts before time 0"),
        (line(), [("A", 3, 1)], "does not start before the horizon"),
        (line(), [("A", 0, 0)], "must make at least one lot"),
        (line(tables=with_lot_b(True), initial_lot="B"), [("A", 0, 1)], "set-up is forbidden"),
        (
            line(part={"backlog_cost": None}),
            [("A", 0, 3)],
            "bolt is 5 short at the end of period 3",
        ),
    ],
)
def test_broken_rules_are_named(priced, document, runs, words):
    (violation,) = priced(document, *runs).violations
    assert words in violation


@pytest.mark.parametrize(
    ("weight", "runs", "cost"),
    [
        (0, [("L2", 0.4, 5), ("L1", 3.6, 3), ("L4", 8, 8), ("L4", 14.6, 8)], 1732.6),
        (5, [("L2", 0.4, 5), ("L1", 3.6, 3), ("L4", 7.8, 8), ("L4", 14.6, 8)], 1866.8),
        (10, [("L2", 0.4, 5), ("L2", 3.6, 9), ("L2", 12.4, 5), ("L5", 17.8, 2)], 2039.8),
    ],
)
def test_table_5_is_priced_to_the_digit(registry, weight, runs, cost):
    problem = load(example("mixed-lots", registry=registry), settings={"setup_weight": weight})
    result = check(problem, plan(*runs))
    assert (result.objective, result.violations) == (pytest.approx(cost), ())


def test_equation_1_gives_the_papers_lot_times(registry):
    routed = example("mixed-lots", "routings", registry=registry)
    assert routed.data.lot_times() == {"L1": 17, "L2": 32}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (line(horizon=4), "4 is more than the 3 periods listed"),
        (line(tables={"lots": [{"lot": "A"}]}), "A has no time"),
        (line(initial_lot="C"), "'C'"),
    ],
)
def test_mistakes_are_named(registry, document, words):
    (mistake,) = mistakes_of(load, document, registry=registry)
    assert words in str(mistake)


def test_a_wanted_part_that_no_lot_holds_is_warned_of(priced):
    (warning,) = priced(line(tables={"contents": []})).warnings
    assert "bolt is wanted, but no lot holds it" in warning
