"""The built-in dispatching rules. The job with the least key goes first."""

import math
from collections.abc import Iterator

from lotwright.core import Job, Rule, hookimpl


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


def _ratio(dividend: float, divisor: float) -> float:
    return dividend / divisor if divisor else math.inf


@hookimpl
def lotwright_rules() -> Iterator[Rule]:
    for key in (edd, fifo, spt, lpt, slack, critical_ratio, profit_rate, most_work_remaining):
        yield Rule(key.__name__.replace("_", "-"), key)
