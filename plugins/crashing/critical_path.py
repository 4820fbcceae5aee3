"""The chain of steps that sets the completion time."""

from collections.abc import Sequence

from lotwright.core import exceeds
from lotwright.plugins.crashing.problem import Crashing
from lotwright.plugins.crashing.timeline import Task


def critical_path(problem: Crashing, tasks: Sequence[Task]) -> list[Task]:
    """In each period, the step that ends last and those that it waits for in turn."""
    working: dict[str, list[Task]] = {period: [] for period in problem.period_names}
    for task in tasks:
        if task.needs_machine:
            working[task.period].append(task)
    return [task for own in filter(None, working.values()) for task in _chain(own)]


def _chain(tasks: Sequence[Task]) -> list[Task]:
    """`tasks` are one period's, in order of start. A plan with idle time may break the chain."""
    waits_for: dict[Task, Task] = {}
    latest: dict[tuple[str, str], Task] = {}
    for task in tasks:
        keys = ("batch", task.operation.product), ("machine", task.operation.machine)
        earlier = [latest[key] for key in keys if key in latest]
        blocker = max(earlier, key=lambda each: each.end, default=None)
        if blocker is not None and not exceeds(task.start, blocker.end):
            waits_for[task] = blocker
        latest.update(dict.fromkeys(keys, task))
    chain = [max(tasks, key=lambda task: task.end)]
    while chain[-1] in waits_for:
        chain.append(waits_for[chain[-1]])
    return chain[::-1]
