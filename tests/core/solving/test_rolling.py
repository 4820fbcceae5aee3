import pytest
from attrs import evolve

from lotwright.core import Registry, check, generate, load, roll, solve
from tests.bakery import BAKERY, lotwright_methods
from tests.support import mistakes_of, plugin


def baked(result):
    return {(b.bread, b.day): b.quantity for b in result.plan.batches}


def test_a_window_as_long_as_the_horizon_gives_the_plain_optimum(bakery, week):
    result = roll(week, window=2, registry=bakery)
    assert (result.status, result.objective, result.bound) == ("optimal", 20, 20)


def test_short_windows_give_one_valid_plan_and_claim_no_bound(bakery, week):
    # Seeing one day at a time, rye is baked twice: 2 × 10 + 2 × 3.
    result = roll(week, window=1, registry=bakery)
    assert (result.status, result.objective, result.bound) == ("feasible", 26, None)
    assert [row["window"] for row in result.tables["windows"]] == ["period Mon", "period Tue"]
    assert check(week, result, registry=bakery).objective == 26


@pytest.mark.parametrize(("window", "step"), [(2, 1), (3, 2), (4, 4), (6, 3)])
def test_every_window_and_step_reaches_the_horizon(bakery, window, step):
    problem = generate("bakery", options={"days": 7}, registry=bakery)
    result = roll(problem, window=window, step=step)
    assert result.tables["windows"][-1]["window"].endswith("D6")
    assert result.objective >= solve(problem).objective - 1e-6


def test_a_stranded_window_takes_back_what_was_kept(bakery, week):
    week["tables"]["demand"][1]["quantity"] = 22
    result = roll(week, window=1, registry=bakery)
    assert [row["status"] for row in result.tables["windows"]] == [
        "optimal",
        "infeasible",
        "optimal",
    ]
    assert result.objective == solve(week, registry=bakery).objective


def test_infeasible_is_said_only_when_the_whole_problem_is(bakery, week):
    result = roll(week, window=1, settings={"oven_hours": 3}, registry=bakery)
    assert (result.status, result.explanation) == ("infeasible", ("Oven time is 3 short.",))


@pytest.mark.parametrize(
    ("window", "step", "words"),
    [(0, 1, "above 0"), (1.5, 1, "whole number"), (1, 2, "longer than the window")],
)
def test_bad_sizes_are_refused(bakery, week, window, step, words):
    assert words in mistakes_of(roll, week, window=window, step=step, registry=bakery)[0]


def test_a_problem_without_rolling_says_so(week):
    fixed = plugin(problems=[evolve(BAKERY, rolling=None)], methods=list(lotwright_methods()))
    (mistake,) = mistakes_of(roll, week, window=1, registry=Registry(fixed, installed=False))
    assert "cannot be planned in windows" in mistake


def test_replanning_leaves_the_past_alone(bakery, week):
    before = solve(week, registry=bakery)
    week["tables"]["demand"][1]["quantity"] = 5
    after = solve(week, keep=before, until="mon", registry=bakery)
    assert baked(after) == {**baked(before), ("rye", "Tue"): 1}
    assert (after.status, after.objective, after.bound) == ("feasible", 30, None)


def test_a_plan_kept_in_full_is_not_solved_again(bakery, week):
    daily = solve(week, "daily", registry=bakery)
    kept = solve(week, keep=daily, until="Tue", registry=bakery)
    assert (kept.objective, kept.notes) == (26, ("The whole plan is kept.",))


def test_a_dead_end_after_the_kept_part_is_not_called_infeasible(bakery, week):
    daily = solve(week, "daily", registry=bakery)
    week["tables"]["demand"][1]["quantity"] = 22
    result = solve(week, keep=daily, until="Mon", registry=bakery)
    assert result.status == "unknown"
    assert result.explanation == (
        "No plan can follow what is kept. Keep less.",
        "Oven time is 3 short.",
    )


def test_a_kept_part_that_now_breaks_a_rule_is_named(bakery, week):
    daily = solve(week, "daily", registry=bakery)
    week["tables"]["demand"][0]["quantity"] = 7
    result = solve(week, keep=daily, until="Mon", registry=bakery)
    assert (result.status, result.plan) == ("unknown", None)
    assert "rye is 1 short on Mon." in result.explanation


def test_rows_about_what_the_input_has_dropped_are_left_out(bakery, week):
    before = solve(week, registry=bakery)
    week["tables"]["breads"].pop()
    del week["tables"]["demand"][2:]
    after = solve(week, keep=before, until="Mon", registry=bakery)
    assert baked(after) == {("rye", "Mon"): 10}
    assert "2 rows name what the input no longer has" in after.warnings[0]


def test_until_must_be_a_period_and_come_with_keep(bakery, week):
    problem = load(week, registry=bakery)
    plan = solve(problem)
    assert "Did you mean 'Tue'?" in mistakes_of(solve, problem, keep=plan, until="Tues")[0]
    assert "together" in mistakes_of(solve, problem, keep=plan)[0]
