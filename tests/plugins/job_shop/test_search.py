"""The heuristics: dispatching, annealing and the tabu search."""

import sys
from math import inf

import pytest

from lotwright.core import (
    Method,
    Registry,
    Requirement,
    Rule,
    check,
    compare,
    example,
    generate,
    load,
    precompile,
    solve,
)
from lotwright.plugins.job_shop import plan_in_order
from lotwright.plugins.job_shop.instance import instance_of
from lotwright.plugins.job_shop.search.annealing.annealer import anneal
from lotwright.plugins.job_shop.search.annealing.sharing import SharedSearch
from lotwright.plugins.job_shop.search.annealing.state import state_of
from lotwright.plugins.job_shop.search.dispatching import Dispatcher
from lotwright.plugins.job_shop.search.tabu import graph as graphs
from lotwright.plugins.job_shop.search.tabu.walk import walk
from lotwright.plugins.job_shop.search.timing import timed
from tests.plugins.job_shop.plain import Plain
from tests.plugins.job_shop.support import (
    makespan_shop,
    operations,
    plan,
    shop,
    tiny_optimum,
    tiny_shop,
)
from tests.support import plugin

FIFO = Rule("fifo", lambda job: job.release)


def first_timeline(source):
    instance = instance_of(load(source).data)
    return instance, Dispatcher(instance).run(FIFO)


def order_on(result, machine):
    return [row["job"] for row in result.tables["work"] if row["machine"] == machine]


def test_a_rule_sees_the_shop_as_it_stands():
    seen = {}

    def watch(job):
        seen[job.name, job.workstation, job.now] = job
        return -job.weight

    jobs = [
        {"job": "first", "product": "P", "late_cost": 9},
        {
            "job": "second",
            "product": "Q",
            "quantity": 2,
            "due": 8,
            "reject_cost": 99,
            "customer": "Ada",
        },
        {"job": "third", "product": "P", "release": 1, "late_cost": 0.5},
    ]
    rows = operations(("P", 1, "M", 3), ("Q", 1, "M", 1, {"unit_time": 2}), ("Q", 2, "N", 4))
    source = shop(jobs=jobs, operations=rows, changeovers=[{"from": "P", "to": "Q", "time": 2}])
    assert order_on(solve(source, "dispatch", rule=watch), "M") == ["first", "second", "third"]

    def reads_now(job):
        return watch(job) + 0 * job.now

    solve(source, "dispatch", rule=reads_now)
    job = seen["second", "M", 3]
    assert (job.setup_time, job.processing_time, job.remaining_work) == (2, 5, 9)
    assert (job.previous_product, job.customer, job.quantity) == ("P", "Ada", 2)
    assert (job.due, job.value, [each.name for each in job.queue]) == (8, 99, ["second", "third"])


def test_a_rule_gives_the_same_plan_whether_or_not_it_is_asked_at_each_pick():
    problem = generate("job-shop", options={"shape": "plant", "jobs": 25})
    once = solve(problem, "dispatch", rule=lambda job: job.due)
    assert solve(problem, "dispatch", rule=lambda job: job.due + 0 * job.now).plan == once.plan


def test_dispatch_fills_the_end_of_a_shift_with_what_fits():
    rows = operations(("long", 1, "M", 6, {"may_pause": False}), ("short", 1, "M", 2))
    source = shop(
        jobs=[{"job": "long"}, {"job": "short"}], operations=rows, downtime=[{"from": 4, "to": 9}]
    )
    assert order_on(solve(source, "dispatch", rule="lpt"), "M") == ["short", "long"]


def test_dispatch_says_why_it_has_no_plan():
    jobs = [{"job": "A"}, {"job": "B", "deadline": 3}]
    source = shop(jobs=jobs, operations=operations(("A", 1, "M", 5), ("B", 1, "M", 2)))
    result = solve(source, "dispatch", rule="lpt")
    assert (result.status, "misses a deadline" in result.warnings[0]) == ("unknown", True)


def test_rules_are_compared_by_their_figures():
    study = compare(example("job-shop"), methods=["dispatch"], rules=["edd", "atcs"], jobs=1)
    text = str(study.to_json())
    assert all(name in text for name in ("total lateness", "jobs on time", "changeover time"))


@pytest.mark.parametrize("seed", range(25))
def test_the_annealer_keeps_true_times_through_moves_and_undoing(seed):
    instance, start = first_timeline(tiny_shop(seed, jobs=5, most_steps=10))
    arrays = state_of(instance, (), start, seed)
    state = arrays.totals[0]
    state["temperature"] = 20.0
    for _ in range(20):
        anneal(arrays, 10**9, 5)
        modes = arrays.steps["mode"][arrays.slots["step"]]
        timeline = timed(instance, modes[modes >= 0].tolist())
        assert (inf in timeline.ends.values()) == (state["barred"] > 0)
        if not state["barred"]:
            ends = [timeline.ends.get(job, -1) for job in range(len(instance.jobs))]
            assert arrays.jobs["end"].tolist() == pytest.approx(ends)
            assert state["fixed_cost"] == pytest.approx(timeline.step_cost)


@pytest.mark.parametrize("seed", range(20))
def test_the_tabu_search_keeps_true_times(seed):
    instance, start = first_timeline(makespan_shop(seed, jobs=5, most_steps=12))
    graph = graphs.graph_of(instance, seed)
    graphs.load(graph, instance, start.order)
    state = graph.state[0]
    state["patience"], state["last_move"], state["tenure"] = 99, 99, 4
    for _ in range(25):
        walk(graph, 1)
        makespan = max(timed(instance, graph.steps["mode"][graph.order].tolist()).ends.values())
        real = graph.steps[: len(graph.order)]
        assert real["end"].max() == makespan
        assert (real["end"] - real["work"] + real["tail"]).max() == makespan


@pytest.mark.parametrize("seed", range(6))
def test_search_finds_the_optimum_of_a_tiny_shop(seed, plain_kernels):
    assert solve(tiny_shop(seed), "search", options={"moves": 500}).objective == pytest.approx(
        tiny_optimum(seed)
    )
    source = makespan_shop(seed)
    assert solve(source, "search", options={"moves": 300}).objective == Plain(source).optimum()


def test_a_start_plan_is_timed_anew_and_completed():
    jobs = [{"job": name, "product": "P", "due": 0} for name in ("A", "B", "new")]
    source = shop(
        jobs=jobs, operations=operations(("P", 1, "M", 2)), downtime=[{"from": 1, "to": 5}]
    )
    result = solve(source, "dispatch", start=plan(("B", 1, "M", 0), ("A", 1, "M", 2)))
    assert (order_on(result, "M"), result.warnings) == (["B", "new", "A"], ())


def test_a_method_can_time_its_own_order():
    problem = example("job-shop", "print-room")
    steps = [("Fair poster", 1, "Press 1"), ("Pump manual", 1, "Press 1")]
    timed_plan = plan_in_order(problem.data, steps)
    assert {row.job: row.start for row in timed_plan.schedule} == {
        "Fair poster": 0,
        "Pump manual": 5.5,
    }
    assert plan_in_order(problem.data, [("Fair poster", 1, "Binder")]) is None


def test_auto_does_without_or_tools(monkeypatch):
    for name in ["ortools", *(name for name in sys.modules if name.startswith("ortools."))]:
        monkeypatch.setitem(sys.modules, name, None)
    assert solve(example("job-shop", "print-room")).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "moves", "share"), [("usual", 200_000, 0.7), ("makespan", 20_000, 0.95)]
)
def test_the_compiled_searches_beat_the_rules_and_repeat(shape, moves, share):
    problem = generate("job-shop", options={"shape": shape, "jobs": 20})
    rules = solve(problem, "dispatch", rule="best")
    first, second = (
        solve(problem, "search", options={"moves": moves}, time_limit=1e4) for _ in range(2)
    )
    assert first.objective < share * rules.objective
    assert first.plan == second.plan


@pytest.mark.slow
def test_the_annealer_keeps_a_constraint_that_no_rule_does():
    def few(problem, decisions):
        yield Requirement(
            "steps on M1",
            sum(v for k, v in decisions["assigned"].items() if k[2] == "M1"),
            at_most=most,
        )

    problem = generate("job-shop", options={"size": "medium"})
    most = sum(row.machine == "M1" for row in solve(problem, "dispatch").plan.schedule) * 2 // 3
    result = solve(problem, "search", options={"moves": 100_000}, constraints=[few], time_limit=1e4)
    assert not check(problem, result, constraints=[few]).violations


@pytest.mark.parametrize("seed", range(12))
def test_parts_that_are_annealed_apart_delay_no_other_and_join_into_a_plan(seed):
    options = {"jobs": 12, "machines": 3, "steps": 3, "shape": ("plant", "lateness")[seed % 2]}
    instance, start = first_timeline(generate("job-shop", options=options, seed=seed))
    whole, count, chosen = state_of(instance, (), start, seed), 2 + seed % 3, {}
    anneal(whole, 1, 1)

    def wander(own, context):
        own.totals[0]["temperature"] = 50.0
        anneal(own, 10**9, 40)
        for number, step in enumerate(own.steps[: len(instance.steps)]):
            if step["side"] == 0 and step["mode"] >= 0:
                assert number not in chosen
                chosen[number] = step["mode"]
            elif step["side"] != 0:
                assert step["mode"] == whole.steps[number]["mode"]
                assert step["end"] <= step["latest"] < whole.steps[number]["end"] + 99

    def method(problem, options, context):
        shared = SharedSearch(instance, whole)
        for _ in range(4):
            chosen.clear()
            shared.search(wander, count, context)
            modes = whole.steps["mode"][whole.slots["step"]]
            order = modes[modes >= 0].tolist()
            assert sorted(order) == sorted(chosen.values())
            timeline = timed(instance, order)
            assert all("deadline" in each for each in context.evaluate(timeline.plan()).violations)
            anneal(whole, 10**9, 1)
        assert order != start.order

    mine = Method(name="mine", problem="job-shop", description="", solve=method)
    source = generate("job-shop", options=options, seed=seed).to_json()
    solve(source, "mine", registry=Registry(plugin(methods=[mine])), threads=1)


@pytest.mark.slow
def test_threads_share_the_annealing_of_a_large_shop(monkeypatch):
    precompile("job-shop")
    counts, search = set(), SharedSearch.search
    monkeypatch.setattr(
        SharedSearch, "search", lambda s, a, n, c: counts.add(n) or search(s, a, n, c)
    )
    problem = generate("job-shop", options={"size": "large", "jobs": 250, "machines": 20})
    rules = solve(problem, "search", options={"moves": 1})
    result = solve(problem, "search", options={"moves": 300_000}, threads=3, time_limit=300)
    assert counts == {3}
    assert result.objective < 0.95 * rules.objective
