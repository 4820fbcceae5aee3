import itertools
import math
import random

import pytest
from attrs import evolve

from lotwright.core import InputError, Job

JOB = Job(
    name="O1",
    product="P",
    workstation="W",
    release=2,
    due=20,
    setup_time=1,
    processing_time=4,
    remaining_work=6,
    value=50,
)


def test_the_keys_of_the_rules(registry):
    assert {rule.name: rule.key(JOB) for rule in registry.rules()} == {
        "edd": 20,
        "fifo": 2,
        "spt": 4,
        "lpt": -4,
        "slack": 12,
        "critical-ratio": 3,
        "profit-rate": -10,
        "most-work-remaining": -6,
        "wspt": 4,
        "mod": 20,
        "atc": (pytest.approx(math.log(4) + 14 / 8), 4),
        "atcs": (pytest.approx(math.log(4) + 14 / 8 + 1), 4),
        "covert": (0, 14),
    }


@pytest.mark.parametrize(
    ("name", "key"), [("critical-ratio", math.inf), ("profit-rate", -math.inf)]
)
def test_a_ratio_with_a_zero_divisor_is_infinite(registry, name, key):
    instant = evolve(JOB, setup_time=0, processing_time=0, remaining_work=0)
    assert registry.rule(name).key(instant) == key


def test_every_rule_sorts_jobs_that_are_never_due(registry):
    never_due = evolve(JOB, due=math.inf)
    assert all(rule.order([never_due, never_due]) == [0, 1] for rule in registry.rules())


def priority(name, job, jobs):
    """The textbook's index, of which the highest goes first."""
    spare = max(0, job.due - job.now - job.remaining_work)
    ratio = job.weight / job.processing_time
    if name == "covert":
        return ratio * max(0, 1 - spare / (2 * job.remaining_work)), -spare
    index = ratio * math.exp(-spare * len(jobs) / (2 * sum(j.processing_time for j in jobs)))
    setups = sum(j.setup_time for j in jobs) / len(jobs)
    return index * math.exp(-job.setup_time / setups) if name == "atcs" else index


@pytest.mark.parametrize("name", ["atc", "atcs", "covert"])
def test_the_order_is_the_textbooks(registry, name):
    draw = random.Random(1).uniform
    jobs = [
        evolve(
            JOB,
            now=10,
            due=draw(0, 40),
            weight=draw(1, 5),
            processing_time=draw(1, 6),
            setup_time=draw(0, 3),
        )
        for _ in range(40)
    ]
    expected = sorted(range(40), key=lambda at: priority(name, jobs[at], jobs), reverse=True)
    assert registry.rule(name).order(jobs) == expected


def test_zeros_and_infinities_give_keys_that_sort(registry):
    jobs = [
        evolve(JOB, due=due, processing_time=time, remaining_work=time, setup_time=0, weight=weight)
        for due, time, weight in itertools.product((0, 9, math.inf), (0, 1), (0, 1))
    ]
    for rule in registry.rules():
        assert sorted(rule.order(jobs)) == list(range(12))
        assert all(rule.first([job, job]) == 0 for job in jobs)


@pytest.mark.parametrize("name", ["atc", "atcs", "covert"])
def test_distant_due_dates_are_told_apart(registry, name):
    assert registry.rule(name).first([evolve(JOB, due=2e6), evolve(JOB, due=1e6)]) == 1


def test_a_pick_adds_up_the_queue_once(registry):
    added = []

    class Counted(float):
        def __radd__(self, other):
            added.append(self)
            return other + float(self)

    registry.rule("atcs").first([evolve(JOB, processing_time=Counted(4))] * 50)
    assert len(added) == 50


def test_a_look_ahead_of_zero_is_refused(registry):
    with pytest.raises(InputError, match="above 0"):
        registry.rule("atc").key(JOB, k=0)
