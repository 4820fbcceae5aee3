"""What a planner reads, and planning again when things change."""

import pytest

from lotwright.core import Gantt, Requirement, example, roll, solve
from tests.plugins.job_shop.support import operations, plan, shop, tiny_optimum, tiny_shop

pytestmark = pytest.mark.usefixtures("plain_kernels")
START = {"start": "2027-03-01 06:00"}
DAYS = [{"day": "Mon-Fri", "from": "6:00", "to": "14:00"}]


def queue(*jobs, settings=None, may_pause=True, **tables):
    rows = operations(("P", 1, "M", 4, {"may_pause": may_pause}))
    jobs = [{"job": name, "product": "P"} | job for name, job in zip("ABCD", jobs, strict=False)]
    return shop(settings, jobs=jobs, operations=rows, **tables)


def starts(result):
    return {row.job: row.start for row in result.plan.schedule}


def test_the_deadline_to_move_is_named_with_the_amount():
    result = solve(queue({"deadline": 5}, {"deadline": 6}, settings=START))
    assert result.status == "infeasible"
    assert result.explanation == (
        "M cannot meet the deadlines of all the steps that only it can do.",
        "There is a plan if you move the deadline of B by 2 hours (to 2027-03-01 14:00). "
        "No less will do in total.",
    )


@pytest.mark.parametrize("method", ["auto", "dispatch", "search", "mip"])
def test_a_step_that_fits_no_shift_is_explained(method):
    shifts = [DAYS[0] | {"to": "9:00"}]
    result = solve(queue({}, settings=START, may_pause=False, shifts=shifts), method)
    assert result.explanation == (
        "A cannot be made. Its step 1 may not pause and needs 4 hours on M, "
        "which works for at most 3 hours without a break.",
    )
    result = solve(
        queue({"reject_cost": 5}, settings=START, may_pause=False, shifts=shifts), method
    )
    assert (result.objective, "may not pause" in result.tables["late_jobs"][0]["why"]) == (5, True)


def test_the_forbidden_changeover_that_is_needed_is_named():
    barred = [{"from": a, "to": b, "forbidden": True} for a, b in ("AB", "BA")]
    rows = operations(("A", 1, "M", 1), ("B", 1, "M", 1))
    machines = [{"machine": "M", "initial_family": "A"}]
    source = shop(
        jobs=[{"job": "A"}, {"job": "B"}], operations=rows, changeovers=barred, machines=machines
    )
    assert "Every changeover to B, which its step 1 needs" in solve(source).explanation[0]
    source["tables"]["machines"] = []
    assert "have an order if you allow the change from" in solve(source).explanation[0]


def test_the_report_says_what_late_and_rejected_jobs_waited_for():
    jobs = {"due": 4, "late_cost": 9}, {"due": 8, "late_cost": 9}, {"due": 9}
    result = solve(queue(*jobs, {"deadline": 8, "reject_cost": 1}, settings=START, shifts=DAYS))
    assert [(row["job"], row["why"]) for row in result.tables["late_jobs"]] == [
        ("C", "It waited 16 hours over breaks and down-time, 8 hours for M."),
        ("D", "It would wait for M, which other jobs fill to 100% until 2027-03-01 14:00."),
    ]
    figures = {figure.name: figure.value for figure in result.figures}
    assert figures == pytest.approx(
        {
            "jobs on time": 0.5,
            "total lateness": 19,
            "changeover time": 0,
            "bottleneck load": 1,
            "makespan": 28,
        }
    )
    (gantt,) = (section for section in result.sections if isinstance(section, Gantt))
    assert (str(gantt.origin), gantt.breaks["M"]) == (
        "2027-03-01 06:00:00",
        [pytest.approx((8, 24))],
    )
    assert str(result.tables["work"][2]["start"]) == "2027-03-02 06:00:00"


EARLIER = plan(("A", 1, "M", 0), ("B", 1, "M", 4), ("C", 1, "M", 8))
DUE = {"due": 4}, {"due": 8}, {"due": 12}


def test_a_rush_order_goes_after_what_has_started():
    rush = {"due": 0, "late_cost": 100}
    result = solve(queue(*DUE, rush, settings=START), keep=EARLIER, until="2027-03-01 11:00")
    assert starts(result) == {"A": 0, "B": 4, "D": 8, "C": 12}


def test_a_breakdown_pauses_the_step_in_hand_or_has_it_done_again():
    breakdown = [{"machine": "M", "from": 5, "to": 7}]
    paused = solve(queue(*DUE, downtime=breakdown), keep=EARLIER, until=5)
    assert starts(paused) == {"A": 0, "B": 4, "C": 10}
    again = solve(queue(*DUE, may_pause=False, downtime=breakdown), keep=EARLIER, until=5)
    assert sorted(starts(again).values()) == [0, 7, 11]
    assert "step 1 of B" in again.warnings[0]


def test_a_job_that_has_begun_is_finished_whatever_it_costs():
    jobs = [{"job": "P", "due": 0, "reject_cost": 1}]
    source = shop(jobs=jobs, operations=operations(("P", 1, "M", 4, {"wait": 3}), ("P", 2, "N", 4)))
    result = solve(source, keep=plan(("P", 1, "M", 0), ("P", 2, "N", 20)), until=1)
    assert [row.start for row in result.plan.schedule] == [0, 7]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_replanning_a_best_plan_changes_nothing_that_has_started(seed, method):
    best = solve(tiny_shop(seed))
    if best.plan is not None and best.plan.schedule:
        times = sorted(row.start for row in best.plan.schedule)
        until = times[len(times) // 2] + 0.5
        result = solve(tiny_shop(seed), method, keep=best, until=until)
        assert result.objective == pytest.approx(tiny_optimum(seed))
        assert {row for row in best.plan.schedule if row.start < until} <= set(result.plan.schedule)


def test_rolling_keeps_a_constraint():
    def two(problem, decisions):
        yield Requirement("jobs made", sum(decisions["accepted"].values()), at_most=2)

    jobs = [{"release": 10 * number, "reject_cost": 5} for number in range(4)]
    result = roll(queue(*jobs), window=10, step=10, constraints=[two])
    assert (len(result.plan.schedule), result.objective) == (2, 10)


def test_the_example_rolls_under_a_rule():
    result = roll(example("job-shop"), "dispatch", window=72, step=48)
    assert len(result.tables["windows"]) > 2
    assert result.objective is not None
