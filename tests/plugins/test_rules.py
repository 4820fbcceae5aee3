import math

import pytest
from attrs import evolve

from lotwright.core import Job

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


def test_the_keys_of_the_eight_rules(registry):
    assert {rule.name: rule.key(JOB) for rule in registry.rules()} == {
        "edd": 20,
        "fifo": 2,
        "spt": 4,
        "lpt": -4,
        "slack": 12,
        "critical-ratio": 3,
        "profit-rate": -10,
        "most-work-remaining": -6,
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
