"""Putting each workstation's orders in the order of a dispatching rule."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lotwright.core import Job, Rule

MOST_KEYS = 1_500_000
"""How often a rule that sees the shop is asked for a key, over all workstations."""

_CHANGING = frozenset({"now", "previous_product", "queue"})


def fill_slots(rule: Rule, jobs: Mapping[str, Sequence[Job]]) -> dict[str, tuple[str, ...]]:
    """Return the names of each workstation's `jobs` in the order in which `rule` takes them."""
    ranked = {name: [own[index] for index in rule.order(own)] for name, own in jobs.items()}
    for name, own in jobs.items():
        if _sees_the_shop(rule, own):
            ranked[name] = list(_in_turn(rule, own, slots_per_ranking(map(len, jobs.values()))))
    return {name: tuple(job.name for job in own) for name, own in ranked.items()}


def _sees_the_shop(rule: Rule, jobs: Sequence[Job]) -> bool:
    """Return whether the rule reads anything that changes as the slots are filled."""
    return not _CHANGING.isdisjoint(rule.reads(jobs))


def slots_per_ranking(queues: Iterable[int]) -> int:
    """Return 1, unless ranking queues of these lengths for every slot would pass `MOST_KEYS`."""
    return max(1, math.ceil(sum(length**2 for length in queues) / 2 / MOST_KEYS))


def _in_turn(rule: Rule, jobs: Sequence[Job], at_once: int) -> Iterator[Job]:
    """Yield the jobs as the workstation would take them if it made all, each with a set-up."""
    waiting, now, product = list(jobs), jobs[0].now, None
    while waiting:
        chosen = rule.order(waiting, now, product)[:at_once]
        for job in (waiting[index] for index in chosen):
            yield job
            now, product = max(now, job.release) + job.setup_time + job.processing_time, job.product
        for index in sorted(chosen, reverse=True):
            del waiting[index]
