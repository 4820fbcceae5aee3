"""The built-in dispatching rules. The job with the least key goes first."""

import math
from collections.abc import Iterator

from lotwright.core import InputError, Job, Rule, hookimpl


def edd(job: Job) -> float:
    """Earliest due date first."""
    return job.due


def fifo(job: Job) -> float:
    """Earliest release first."""
    return job.release


def spt(job: Job) -> float:
    """Shortest processing time first."""
    return job.processing_time


def lpt(job: Job) -> float:
    """Longest processing time first."""
    return -job.processing_time


def slack(job: Job) -> float:
    """Least time to spare between release and due date first."""
    return job.due - job.release - job.remaining_work


def critical_ratio(job: Job) -> float:
    """Least time allowed for each unit of remaining work first."""
    return _ratio(job.due - job.release, job.remaining_work)


def profit_rate(job: Job) -> float:
    """Most value for each unit of set-up and processing time first."""
    return -_ratio(job.value, job.setup_time + job.processing_time)


def most_work_remaining(job: Job) -> float:
    """Most remaining work first."""
    return -job.remaining_work


def wspt(job: Job) -> float:
    """Shortest processing time for each unit of weight first."""
    return _ratio(job.processing_time, job.weight)


def mod(job: Job) -> float:
    """Earliest modified due date first: the due date, or the earliest end if that is later."""
    return max(job.due, job.now + job.remaining_work)


def atc(job: Job, k: float = 2.0) -> tuple[float, float]:
    """Highest apparent tardiness cost first: wspt, but jobs with time to spare can wait.

    The priority (Vepsalainen and Morton 1987) is weight / time x exp(-spare / (k x mean time)).
    """
    return _discounted(job, _in_means(_spare(job), job, "processing_time", k))


def atcs(job: Job, k1: float = 2.0, k2: float = 1.0) -> tuple[float, float]:
    """Like atc, but jobs that need a long set-up can wait too.

    Lee, Bhaskaran and Pinedo (1997) multiply atc's priority by exp(-set-up / (k2 x mean set-up)).
    """
    spare = _in_means(_spare(job), job, "processing_time", k1)
    return _discounted(job, spare + _in_means(job.setup_time, job, "setup_time", k2))


def covert(job: Job, k: float = 2.0) -> tuple[float, float]:
    """Highest expected cost of lateness over time first; then least time to spare.

    A job is expected to wait k times its remaining work (Carroll 1965).
    """
    spare = _spare(job)
    risk = 1 - _ratio(spare, _positive(k) * job.remaining_work) if spare else 1
    cost = risk * job.weight if risk > 0 else 0
    return -_ratio(cost, job.processing_time) if cost else 0, spare


def _spare(job: Job) -> float:
    """Return how long the job can still wait and be on time."""
    return max(0.0, job.due - job.now - job.remaining_work)


def _in_means(time: float, job: Job, name: str, k: float) -> float:
    """Return `time` as a multiple of `k` times the queue's mean of the field `name`."""
    unit = _positive(k) * (job.queue.mean(name) if job.queue else getattr(job, name))
    return _ratio(time, unit) if time else 0.0


def _discounted(job: Job, exponent: float) -> tuple[float, float]:
    """Return the key of the priority exp(-exponent) / wspt, with ties broken by wspt."""
    # Its logarithm, because the exponential of a distant due date is 0 for every job.
    time = wspt(job)
    return math.log(time) + exponent if time else -math.inf, time


def _positive(option: float) -> float:
    if not 0 < option < math.inf:
        raise InputError(f"The rule's option is {option:g}. Give a finite number above 0.")
    return option


def _ratio(dividend: float, divisor: float) -> float:
    return dividend / divisor if divisor else math.inf


@hookimpl
def lotwright_rules() -> Iterator[Rule]:
    """Yield the built-in rules, each named after its function."""
    static = (edd, fifo, spt, lpt, slack, critical_ratio, profit_rate, most_work_remaining)
    for key in (*static, wspt, mod, atc, atcs, covert):
        yield Rule(key.__name__.replace("_", "-"), key)
