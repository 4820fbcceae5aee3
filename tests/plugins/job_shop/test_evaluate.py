import pytest

from lotwright.core import check, generate, load, solve
from tests.plugins.job_shop.support import operations, plan, shop
from tests.support import mistakes_of

START = {"start": "2027-03-01 06:00"}
DAYS = [{"day": "Mon-Fri", "from": "6:00", "to": "14:00"}]


def works(settings=None, **tables):
    """A is cut, cools and is drilled; B is only cut, and may not pause."""
    usual = {
        "jobs": [
            {"job": "A", "due": 20, "late_cost": 2},
            {"job": "B", "reject_cost": 50, "deadline": 30},
        ],
        "operations": operations(
            ("A", 1, "saw", 3, {"wait": 2, "cost": 7}),
            ("A", 2, "drill", 4),
            ("B", 1, "saw", 4, {"may_pause": False}),
        ),
        "changeovers": [{"to": "A", "time": 1, "cost": 5}],
        "shifts": DAYS,
    }
    return shop(START | (settings or {}), **usual | tables)


GOOD = [("A", 1, "saw", 0), ("A", 2, "drill", 6), ("B", 1, "saw", 4)]


def test_a_plan_is_priced_on_the_clock():
    result = check(works({"makespan_cost": 10}), plan(*GOOD))
    assert not result.violations
    # The drill works for 2 hours on Monday and 3 on Tuesday, which ends at hour 27.
    parts = {"makespan": 270, "lateness": 14, "steps": 7, "changeovers": 10, "rejections": 0}
    assert result.breakdown == pytest.approx(parts)


def test_a_job_without_rows_is_rejected():
    assert check(works(), plan(*GOOD[:2])).breakdown["rejections"] == 50


def test_a_start_may_be_a_date_and_one_in_a_break_means_its_end():
    result = check(works(), plan(*GOOD[:2], ("B", 1, "saw", "2027-03-01 20:00")))
    assert not result.violations
    assert str(result.tables["job_ends"][1]["end"]) == "2027-03-02 10:00:00"


def test_the_makespan_counts_only_where_nothing_else_is_said():
    plain = shop(jobs=[{"job": "P", "deadline": 9}], operations=operations(("P", 1, "M", 3)))
    assert check(plain, plan(("P", 1, "M", 2))).objective == 5
    plain["tables"]["jobs"][0]["due"] = 9
    assert check(plain, plan(("P", 1, "M", 2))).objective == 0


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([*GOOD[:2], ("B", 1, "saw", 3)], "but is busy with step 1 of A until 2027-03-01 10:00"),
        ([*GOOD[:2], ("B", 1, "saw", 5)], "saw stops at 2027-03-01 14:00 during step 1 of B"),
        ([*GOOD[:2], ("B", 1, "saw", 27)], "B ends at 2027-03-02 13:00, 1 hour after its deadline"),
        ([GOOD[0], ("A", 2, "drill", 5)], "before step 1 has ended and its wait is over"),
        (GOOD[:1], "A is made only in part: step 2 is missing"),
        (GOOD[2:], "A is not made"),
        ([*GOOD, GOOD[0]], "Step 1 of A is planned twice"),
        ([*GOOD[:2], ("B", 1, "drill", 30)], "drill cannot do step 1 of B"),
        ([*GOOD, ("B", 2, "saw", 30)], "B has no step 2"),
    ],
)
def test_each_broken_rule_is_named(rows, words):
    (violation,) = check(works(), plan(*rows)).violations
    assert words in violation


def test_an_early_changeover_need_not_wait_but_its_work_must():
    early = works({"early_changeovers": True})
    assert not check(early, plan(GOOD[0], ("A", 2, "drill", 5))).violations
    assert (
        "starts work on step 2" in check(early, plan(GOOD[0], ("A", 2, "drill", 4.5))).violations[0]
    )


def test_a_forbidden_changeover_is_named():
    barred = works(changeovers=[{"from": "A", "to": "B", "forbidden": True}])
    assert check(barred, plan(*GOOD)).violations == (
        "saw may not change from A to B, as it does for step 1 of B.",
    )


@pytest.mark.parametrize(
    ("source", "place", "words"),
    [
        (
            works(precedences=[{"product": "A", "before": a, "after": 3 - a} for a in (1, 2)]),
            "precedences, row 2",
            "form a cycle",
        ),
        (works(precedences=[{"product": "A", "before": 1, "after": 5}]), "column after", "1 and 2"),
        (works(jobs=[{"job": "C"}]), "jobs, row 1", "'C' has no operations"),
        (
            works(jobs=[{"job": "J", "product": "C"}]),
            "column product",
            "not in the table operations",
        ),
        (works({"start": None}), "shifts", "need the setting start"),
        (
            works({"start": None}, shifts=[], jobs=[{"job": "A", "due": "2027-03-02 10:00"}]),
            "due",
            "needs the setting start",
        ),
        (works(shifts=[DAYS[0] | {"day": "Mun"}]), "column day", "not a weekday"),
        (works(shifts=[DAYS[0] | {"from": "24:00", "to": "0:00"}]), "column to", "no length"),
        (works(downtime=[{"from": 9, "to": 4}]), "downtime, row 1, column to", "before it begins"),
        (
            works(downtime=[{"machine": "saw", "from": 0, "to": "2999-01-01 06:00"}]),
            "downtime, row 1",
            "saw never works",
        ),
        (works(operations=operations(("A", 1, "saw", 0), ("B", 1, "saw", 1))), "row 1", "no time"),
        (
            works(
                jobs=[{"job": "A", "quantity": 0}],
                operations=operations(("A", 1, "saw", 0, {"unit_time": 1})),
            ),
            "column quantity",
            "no time",
        ),
        (
            works(jobs=[{"job": "A", "release": 1e9, "due": 1, "late_cost": 1e14}]),
            "late_cost",
            "1e19",
        ),
    ],
)
def test_bad_input_gets_the_place_and_the_cure(source, place, words):
    (mistake,) = mistakes_of(load, source)
    assert place in mistake
    assert words in mistake


def test_doubtful_input_gets_a_warning():
    (warning,) = load(works(changeovers=[{"to": "Ab", "time": 1}])).warnings
    assert "no step in operations has the family 'Ab'. Did you mean" in warning
    (warning,) = load(works(shifts=[DAYS[0] | {"to": "9:00"}])).warnings
    assert "may not pause, but saw works for at most 3 without a break" in warning


def test_the_report_takes_the_timetable_that_the_evaluation_made(monkeypatch):
    problem = generate("job-shop", options={"size": "tiny"})
    plan = solve(problem, "dispatch").plan
    alone = list(problem.kind.report(problem.data, plan, {}))
    monkeypatch.setattr("lotwright.plugins.job_shop.report.timetable", None)
    assert list(check(problem, plan).sections) == alone
