import logging
import threading
import time

import pytest

from lotwright.core import PluginError, Stage, solve
from lotwright.core._solving import threads
from tests.bakery import DailyOptions, bake_daily
from tests.support import bakery_with


def run(week, method, **keywords):
    return solve(week, "mine", registry=bakery_with(lambda p, o, c: method(c)), **keywords)


def until_stopped(context):
    while not context.stopped:
        time.sleep(0.002)


@pytest.mark.parametrize("way", ["in_turn", "side_by_side"])
def test_on_one_thread_stages_divide_the_time_and_pass_on_what_they_leave(week, way):
    given = []

    def note(context):
        given.append(context.seconds_left)

    stages = [Stage("a", note, 1), Stage("b", note, 1, at_most=10), Stage("c", note, 1)]
    run(week, lambda c: getattr(c, way)(*stages, Stage("d", note, 1)), time_limit=4e4, threads=1)
    assert given == pytest.approx([1e4, 10, 2e4, 4e4], rel=0.1)


def test_stages_run_at_once_and_a_proof_in_one_stops_the_others(bakery, week):
    both, best = threading.Barrier(2, timeout=30), solve(week, registry=bakery).plan

    def prove(context):
        both.wait()
        context.announce(best, bound=20)

    def search_apart(context):
        both.wait()
        until_stopped(context.apart())

    stages = Stage("prove", prove), Stage("search", search_apart)
    result = run(week, lambda c: c.side_by_side(*stages), threads=2, time_limit=1e4)
    assert result.status == "optimal"


def test_free_threads_run_copies_with_other_seeds(week):
    seeds, three = [], threading.Barrier(3, timeout=30)

    def search(context):
        seeds.append(context.seed)
        three.wait()

    stages = Stage("bound", lambda _: None), Stage("search", search, copies=True)
    run(week, lambda c: c.side_by_side(*stages), threads=3, seed=5)
    assert len(set(seeds)) == len(seeds) >= 3
    assert 5 in seeds


def test_a_dividing_stage_gains_the_threads_of_stages_that_end(week):
    seen, has_looked = {}, threading.Event()

    def bound(context):
        seen["bound"] = context.threads, context.seconds_left
        has_looked.wait(30)

    def search(context):
        seen["search"] = context.threads, context.seconds_left
        has_looked.set()
        while context.threads < 4:
            time.sleep(0.002)

    stages = Stage("bound", bound, 0.1), Stage("search", search, 0.9, divides=True)
    run(week, lambda c: c.side_by_side(*stages), threads=4, time_limit=1e4)
    assert seen["bound"] == (1, pytest.approx(4e3, rel=0.1))
    assert seen["search"] == (3, pytest.approx(1e4, rel=0.1))


def test_copies_leave_most_threads_to_a_dividing_stage(week):
    three, seen = threading.Barrier(3, timeout=30), []

    def search(context):
        three.wait()
        three.wait()

    def bound(context):
        three.wait()
        seen.append(context.threads)
        three.wait()

    def search_once(context):
        if not seen:
            search(context)

    stages = Stage("bound", bound, divides=True), Stage("search", search_once, copies=True)
    run(week, lambda c: c.side_by_side(*stages), threads=6)
    assert seen == [4]


@pytest.mark.parametrize("count", [1, 3])
def test_map_works_on_all_threads_and_keeps_the_order(week, count):
    together, found = threading.Barrier(count, timeout=30), []

    def square(number):
        together.wait()
        return number**2

    run(week, lambda c: found.extend([c.map(square, range(6)), c.map(square, [])]), threads=count)
    assert found == [[0, 1, 4, 9, 16, 25], []]


@pytest.mark.parametrize("count", [1, 2])
def test_an_error_in_map_is_raised_and_the_later_items_are_left(week, count):
    begun, together = [], threading.Barrier(count, timeout=30)

    def work(number):
        begun.append(number)
        together.wait()
        return 1 / 0

    with pytest.raises(PluginError, match="ZeroDivisionError"):
        run(week, lambda c: c.map(work, range(9)), threads=count)
    assert sorted(begun) == list(range(count))


def test_more_stages_than_threads_all_get_their_turn(week):
    ran = []
    stages = [Stage(name, lambda c, name=name: ran.append(name)) for name in "abcde"]
    run(week, lambda c: c.side_by_side(*stages), threads=2)
    assert sorted(ran) == list("abcde")


def test_an_error_in_one_stage_stops_the_others_and_is_raised(week):
    stages = Stage("search", until_stopped), Stage("faulty", lambda _: 1 / 0)
    with pytest.raises(PluginError, match="ZeroDivisionError"):
        run(week, lambda c: c.side_by_side(*stages), threads=2, time_limit=1e4)


def test_a_method_runs_another_and_builds_the_problems_model(week):
    from lotwright.core.scip import optimise

    seen = []

    def method(context):
        context.run("daily", {"spare": 1})
        seen.append(context.objective)
        built = context.build_model()
        seen.append(sum(value for _, value in built.encode({"batches": week["tables"]["demand"]})))
        optimise(built, context)

    assert (run(week, method).objective, seen) == (20, [32, 4])


def test_stages_plans_and_bounds_are_logged(week, caplog):
    def method(context):
        with context.stage("first", 0.5) as stage:
            stage.run("auto")

    with caplog.at_level(logging.DEBUG, "lotwright"):
        run(week, method)
    for words in ("stage first: begins", "plan 20", "bound ", "SCIP Status"):
        assert words in caplog.text


def test_solves_reuse_their_threads(bakery, week):
    solve(week, registry=bakery)
    before = threading.active_count()
    for _ in range(10):
        solve(week, registry=bakery)
    assert threading.active_count() <= before


def test_a_method_that_never_stops_is_counted_and_then_ended(week, monkeypatch):
    monkeypatch.setattr(threads, "_SECONDS_BEFORE_ENDING", 0.1)
    ended, counted = threading.Event(), []

    def method(problem, options, context):
        context.announce(bake_daily(problem, DailyOptions(), context))
        try:
            while True:
                time.sleep(0.01)
        finally:
            counted.append(threads.left_behind())
            ended.set()

    solve(week, "mine", registry=bakery_with(method), time_limit=0.05)
    assert ended.wait(30)
    assert counted[0] >= 1
