import _thread
import threading

import pytest

from lotwright.core import PluginError, Table, check, solve
from tests.bakery import Batch, DailyOptions, Plan, bake_daily
from tests.support import bakery_with, mistakes_of


def daily(problem, context):
    return bake_daily(problem, DailyOptions(), context)


def run(week, method, **keywords):
    return solve(week, "mine", registry=bakery_with(method), **keywords)


def test_the_result_has_the_documented_fields(bakery, week):
    document = solve(week, registry=bakery).to_json()
    expected = {"format": 1, "problem": "bakery", "method": "auto", "status": "optimal"}
    expected |= {"stopped_by": "proof", "objective": 20, "bound": 20, "gap": 0, "overrides": {}}
    assert {name: document[name] for name in expected} == expected
    assert document["breakdown"] == {"batches": 16, "holding": 4}
    assert list(document["tables"]) == ["batches", "stock"]
    assert document["charts"][0]["series"] == {"rye": [4, 0], "wheat": [0, 0]}


def test_a_heuristic_claims_nothing(bakery, week):
    result = solve(week, "daily", options={"spare": "1"}, registry=bakery)
    assert (result.status, result.stopped_by, result.objective) == ("feasible", "finished", 32)
    assert (result.bound, result.gap) == (None, None)


def test_a_heuristic_that_finds_nothing_proves_nothing(bakery, week):
    result = solve(week, "daily", settings={"oven_hours": 1}, registry=bakery)
    assert (result.status, result.objective, result.tables) == ("unknown", None, {})


def test_a_gap_limit_is_not_called_optimal(week):
    result = run(week, lambda p, _, context: context.announce(daily(p, context), bound=20), gap=0.5)
    assert (result.status, result.stopped_by, result.gap) == ("feasible", "gap", 6 / 26)


def test_the_best_plan_and_bound_are_kept(week):
    def method(problem, options, context):
        context.announce(daily(problem, context), bound=15)
        context.announce(bake_daily(problem, DailyOptions(1), context), bound=10)
        context.show(Table("steps", [{"step": 1}]))
        context.show("A remark.")

    result = run(week, method)
    assert (result.objective, result.bound, result.notes) == (26, 15, ("A remark.",))
    assert result.sections[-1].name == "steps"


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda p, o, c: Plan(()), "breaks the rules: rye is 6 short on Mon"),
        (
            lambda p, o, c: c.announce(daily(p, c), bound=27),
            "bound 27, but a valid plan reaches 26",
        ),
        (lambda p, o, c: c.announce_infeasible() or daily(p, c), "that has a valid plan"),
        (lambda p, o, c: c.announce(bound=float("nan")), "the bound nan"),
        (lambda p, o, c: 42, "gave a int as a plan"),
        (lambda p, o, c: {"batches": [{"bread": "bun"}]}, "'bun' is not in the table breads"),
        (
            lambda p, o, c: Plan((*daily(p, c).batches, Batch(bread="bun", day="Mon", quantity=1))),
            "malformed plan",
        ),
        (lambda p, o, c: 1 / 0, r"mine failed: ZeroDivisionError.*test_solving\.py, line"),
        (lambda p, o, c: c.rule, "needs a `default_rule`"),
    ],
)
def test_a_faulty_method_never_gives_a_result(week, method, words):
    with pytest.raises(PluginError, match=words):
        run(week, method)


def test_a_plan_may_be_given_as_tables(week):
    rows = [dict(row) for row in week["tables"]["demand"]]
    assert run(week, lambda *_: {"batches": rows}).objective == 26


def test_a_method_that_overruns_is_left_behind_with_its_best_plan(week):
    release = threading.Event()

    def method(problem, options, context):
        context.announce(daily(problem, context))
        release.wait()

    seen = []
    result = run(week, method, time_limit=0.3, progress=seen.append)
    release.set()
    assert (result.objective, result.stopped_by) == (26, "time_limit")
    assert seen[-1].objective == 26


def test_ctrl_c_keeps_the_best_plan(week):
    def method(problem, options, context):
        context.announce(daily(problem, context))
        _thread.interrupt_main()
        while True:
            context.checkpoint()

    result = run(week, method)
    assert (result.objective, result.stopped_by) == (26, "interrupt")


def test_a_stage_ends_at_its_own_deadline_and_the_method_goes_on(week):
    def method(problem, options, context):
        with context.within(0.01) as stage:
            while True:
                stage.checkpoint()
        return daily(problem, context)

    assert run(week, method).objective == 26


def test_a_context_apart_keeps_its_findings_to_itself(week):
    def method(problem, options, context):
        context.apart().announce(daily(problem, context), bound=26)

    result = run(week, method)
    assert (result.objective, result.bound) == (None, None)


def test_a_start_plan_is_never_made_worse(bakery, week):
    best = solve(week, registry=bakery)
    assert solve(week, "daily", start=best, registry=bakery).objective == 20


def test_a_start_plan_that_breaks_a_rule_is_set_aside_with_a_warning(bakery, week):
    result = solve(week, start={"tables": {"batches": []}}, registry=bakery)
    assert result.objective == 20
    assert "start plan was not used" in result.warnings[0]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"method": "dayly"}, "Did you mean 'daily'?"),
        ({"method": "daily", "options": {"spar": 1}}, "Did you mean 'spare'?"),
        ({"method": "daily", "options": {"spare": -1}}, "option spare: -1 is negative"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"gap": -1}, "gap"),
        ({"seed": -1}, "seed"),
        ({"rule": "edd"}, "takes no rule"),
    ],
)
def test_a_bad_request_is_refused(bakery, week, request_, words):
    assert words in mistakes_of(solve, week, registry=bakery, **request_)[0]


def test_check_prices_a_broken_plan_and_lists_each_rule(bakery, week):
    plan = {"tables": {"batches": [{"bread": "rye", "day": "Mon", "quantity": 22}]}}
    result = check(week, plan, registry=bakery)
    assert (result.status, result.objective) == ("unknown", 10 + 16 + 12)
    assert result.violations == (
        "wheat is 8 short on Mon.",
        "wheat is 16 short on Tue.",
        "The oven runs 11 hours on Mon.",
    )


def test_check_applies_the_plans_overrides_unless_told_otherwise(bakery, week):
    week["settings"]["oven_hours"] = 5
    saved = solve(week, settings={"oven_hours": 10}, registry=bakery).to_json()
    again = check(week, saved, registry=bakery)
    assert again.status == "feasible"
    assert again.notes == ("Checked with the plan's own overrides: oven_hours=10.",)
    assert check(week, saved, settings={"oven_hours": 6}, registry=bakery).violations


def test_check_states_an_override_to_fifteen_digits(bakery, week):
    saved = solve(week, settings={"oven_hours": 10.1234567890123}, registry=bakery).to_json()
    (note,) = check(week, saved, registry=bakery).notes
    assert note.endswith("oven_hours=10.1234567890123.")


def test_check_refuses_another_problems_plan(bakery, week):
    (mistake,) = mistakes_of(check, week, {"problem": "crashing", "tables": {}}, registry=bakery)
    assert "a plan for crashing" in mistake
