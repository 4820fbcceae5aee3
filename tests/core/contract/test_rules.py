"""Choosing rules, on a queue whose only decision is the order that the rule gives."""

import math
from functools import partial

import pytest
from attrs import evolve, field, frozen

from lotwright.core import (
    Evaluation,
    Job,
    Method,
    PluginError,
    ProblemType,
    Registry,
    Rule,
    check,
    load,
    solve,
)
from lotwright.core._registry.rule_choice import choose_rule, registered_rule
from tests.support import mistakes_of, plugin


@frozen
class Settings:
    rule: str = "edd"


@frozen
class Task:
    task: str
    time: float
    due: float
    extra: dict = field(factory=dict)


@frozen
class Queue:
    settings: Settings
    rule: Rule
    tasks: tuple[Task, ...]

    def in_order(self):
        fixed = {"product": "p", "workstation": "saw", "release": 0, "setup_time": 0, "value": 1}
        jobs = [
            Job(
                name=t.task,
                due=t.due,
                processing_time=t.time,
                remaining_work=t.time,
                extra=t.extra,
                **fixed,
            )
            for t in self.tasks
        ]
        return [self.tasks[index].task for index in self.rule.order(jobs)]


@frozen
class Slot:
    task: str


@frozen
class Plan:
    slots: tuple[Slot, ...] = ()


def total_completion(queue, plan):
    times = {task.task: task.time for task in queue.tasks}
    order = [slot.task for slot in plan.slots] or queue.in_order()
    return Evaluation(objective=sum((len(order) - at) * times[t] for at, t in enumerate(order)))


QUEUE = plugin(
    problems=[
        ProblemType(
            name="queue", description="", problem=Queue, plan=Plan, evaluate=total_completion
        )
    ],
    methods=[
        Method(
            name="auto",
            problem="queue",
            description="",
            solve=lambda queue, *_: Plan(tuple(map(Slot, queue.in_order()))),
        )
    ],
)


@pytest.fixture
def queue():
    tasks = [
        {"task": "A", "time": 3, "due": 5},
        {"task": "B", "time": 1, "due": 9, "V I P": True},
        {"task": "C", "time": 2, "due": 5},
    ]
    return load({"problem": "queue", "tables": {"tasks": tasks}}, registry=Registry(QUEUE))


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(
        "from pathlib import Path\n"
        "Path(__file__).with_name('loaded').touch()\n"
        "def vip_first(job):\n"
        "    return not job.extra.get('vip'), job.due\n"
    )
    return path


def order(result):
    return "".join(slot.task for slot in result.plan.slots)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (None, "ACB"),
        ("spt", "BCA"),
        ("edd, spt", "CAB"),
        (["edd", lambda job: job.name != "C"], "CAB"),
    ],
)
def test_ties_go_by_the_next_rule_and_then_by_row(queue, rule, expected):
    assert order(solve(queue, rule=rule)) == expected


def test_a_rule_in_a_file_sees_the_users_columns(queue, mine):
    result = solve(queue, rule=f"{mine}:vip_first")
    assert (order(result), result.overrides) == ("BAC", {"rule": f"{mine}:vip_first"})
    assert "Did you mean 'vip_first'?" in mistakes_of(solve, queue, rule=f"{mine}:vip_frist")[0]
    assert "name the function too" in mistakes_of(solve, queue, rule=str(mine))[0]


def test_data_never_loads_code(queue, mine):
    named = f"{mine}:vip_first"
    document = {**queue.to_json(), "settings": {"rule": named}}
    assert "data never loads code" in mistakes_of(load, document, registry=queue.registry)[0]
    slots = [{"task": task} for task in "BAC"]
    assert check(queue, {"overrides": {"rule": named}, "tables": {"slots": slots}}).objective == 11
    assert "not at hand" in mistakes_of(check, queue, {"overrides": {"rule": named}})[0]
    assert not mine.with_name("loaded").exists()


def test_check_applies_a_registered_rule_again(queue):
    assert check(queue, {"overrides": {"rule": "spt"}}).objective == 10
    assert check(queue, {"overrides": {"rule": "spt"}}, rule="lpt").objective == 14


def test_best_names_the_winner(queue):
    result = solve(queue, rule="best")
    assert (result.objective, result.overrides) == (10, {"rule": "spt"})
    assert result.notes[0].startswith(
        f"Of {len(queue.registry.rules())} rules tried, spt did best."
    )
    assert [row["objective"] for row in result.tables["rules"]][:2] == [10, 10]


def test_best_passes_over_a_rule_that_fails(queue):
    broken = plugin("broken", rules=[Rule("rush", lambda job: job.extra["rush"])])
    result = solve(queue, rule="best", registry=Registry(QUEUE, broken))
    assert result.objective == 10
    assert "Rule 'rush' failed" in result.warnings[0]


@pytest.mark.parametrize(
    ("key", "words"),
    [
        (lambda job: job.extra["vip"], "failed on job 'A' at saw: KeyError.*test_rules.py"),
        (lambda job: (1, math.nan) if job.name == "B" else (1, 1), r"\(1, nan\) for job 'B'"),
        (lambda job: None, "gave None for job 'A'"),
        (lambda job: "x" if job.name == "B" else 1, "cannot be compared: 'x' for job 'B'"),
    ],
)
def test_a_faulty_rule_is_named_with_its_job(queue, key, words):
    with pytest.raises(PluginError, match=f"Rule 'rush' .*{words}"):
        solve(queue, rule=Rule("rush", key))


def job(name, time=1, **others):
    fixed = {"product": "p", "workstation": "saw", "release": 0, "setup_time": 0, "value": 1}
    times = {"due": 9, "processing_time": time, "remaining_work": time}
    return Job(name=name, **fixed | times | others)


def test_a_pick_shows_the_shop_and_leaves_the_callers_jobs_alone():
    jobs, seen = [job("A", 3), job("B", 1), job("C", 1)], []
    rule = Rule("mine", lambda job: seen.append(job) or job.processing_time)
    assert rule.first(jobs, 7, "cog") == 1
    assert seen == [evolve(each, now=7, previous_product="cog") for each in jobs]
    assert all(each.queue[at] is each for at, each in enumerate(seen))
    assert seen[0].queue.mean("processing_time") == pytest.approx(5 / 3)
    assert (jobs[0].now, jobs[0].queue) == (0, ())


def test_a_pick_names_keys_that_cannot_be_compared():
    with pytest.raises(PluginError, match="cannot be compared"):
        Rule("mine", lambda job: "x" if job.name == "B" else 1).first([job("A"), job("B")])


@pytest.mark.parametrize(
    ("choice", "fields"),
    [
        ("edd,spt", {"due", "processing_time"}),
        ("mod", {"due", "now", "remaining_work"}),
        (lambda job: job.now if job.name == "B" else 0, {"name", "now"}),
        (lambda job: job.queue.mean("value"), {"queue", "value"}),
    ],
)
def test_the_fields_that_a_rule_reads(registry, choice, fields):
    assert choose_rule(choice, registry).reads([job("A"), job("B")]) == fields


def tuned(job, k=2, depth: int = 1, strict=False, customer="", limit=None):
    return k, depth, strict, customer, limit


@pytest.fixture
def tunable():
    return Registry(plugin("tunable", rules=[Rule("tuned", tuned)]))


@pytest.mark.parametrize(
    ("options", "name", "key"),
    [
        ({"k": "2.5", "depth": "3"}, "tuned(depth=3, k=2.5)", (2.5, 3, False, "", None)),
        ({"strict": "yes", "limit": "4"}, "tuned(limit=4, strict=True)", (2, 1, True, "", 4)),
        ({"customer": "007"}, "tuned(customer='007')", (2, 1, False, "007", None)),
        (
            {"customer": "O'Hara (a:b.py), Ltd"},
            """tuned(customer="O'Hara (a:b.py), Ltd")""",
            (2, 1, False, "O'Hara (a:b.py), Ltd", None),
        ),
    ],
)
def test_options_are_read_by_type_and_read_back_from_the_name(tunable, options, name, key):
    for rule in (choose_rule("tuned", tunable, options), registered_rule(name, tunable)):
        assert (rule.name, rule.key(job("A"))) == (name, key)


def test_options_go_to_the_rules_of_a_chain_that_have_them(registry):
    rule = choose_rule("edd, atcs(k2=4, k1=1), atc", registry, {"k": 3.0, "k1": "5"})
    assert rule.name == "edd,atcs(k1=5, k2=4),atc(k=3)"
    assert registered_rule(rule.name, registry).name == rule.name


def test_a_partial_is_named_by_its_function_and_arguments(registry):
    assert choose_rule(partial(tuned, k=3.0), registry).name == "tuned(k=3)"
    assert choose_rule(partial(tuned, k=3), registry, {"depth": 2}).name == "tuned(depth=2, k=3)"


@pytest.mark.parametrize(
    ("choice", "options", "words"),
    [
        ("tuned", {"dept": 1}, "has no option 'dept'. Did you mean 'depth'?"),
        ("edd", {"k": 1}, "It takes none"),
        ("tuned(k=high)", {}, "option k: found 'high'. Give a number."),
        ("tuned", {"k": "nan"}, "Give a number."),
        ("tuned", {"depth": "1.5"}, "Give a whole number."),
        ("tuned", {"strict": "perhaps"}, "Give yes or no."),
        ("best", {"k": 1}, "Name one"),
    ],
)
def test_a_mistaken_option_is_named(tunable, choice, options, words):
    (mistake,) = mistakes_of(choose_rule, choice, tunable, options)
    assert words in mistake


def test_check_applies_a_rules_options_again(queue):
    totals = [check(queue, {"overrides": {"rule": f"atc(k={k})"}}).objective for k in (0.1, 99)]
    assert totals == [14, 10]
