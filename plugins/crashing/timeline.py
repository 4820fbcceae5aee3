"""A plan's schedule with each step's machine, end and crashing cost worked out."""

from collections.abc import Iterable

from attrs import frozen

from lotwright.core import TOLERANCE
from lotwright.plugins.crashing.problem import Crashing, Operation, Plan


@frozen(kw_only=True, eq=False)
class Task:
    """One step of one batch."""

    operation: Operation
    period: str
    quantity: float
    unit_time: float
    start: float
    end: float
    crashing_cost: float

    @property
    def name(self) -> str:
        return f"{self.operation.product} step {self.operation.step} in period {self.period}"

    @property
    def length(self) -> float:
        return self.quantity * self.unit_time

    @property
    def needs_machine(self) -> bool:
        return self.length > TOLERANCE


def tasks_of(problem: Crashing, plan: Plan) -> list[Task]:
    """The scheduled steps that exist in a route, in order of start."""
    operations = {(row.product, row.step): row for row in problem.operations}
    made = {(row.product, row.period): row.quantity for row in plan.production}
    per_batch = problem.settings.crash_cost_per == "batch_time"
    tasks = []
    for row in plan.schedule:
        if operation := operations.get((row.product, row.step)):
            quantity = made.get((row.product, row.period), 0.0)
            saved = max(0.0, operation.time - row.unit_time) * (quantity if per_batch else 1.0)
            tasks.append(
                Task(
                    operation=operation,
                    period=row.period,
                    quantity=quantity if quantity > TOLERANCE else 0.0,
                    unit_time=row.unit_time,
                    start=row.start,
                    end=row.start + quantity * row.unit_time,
                    crashing_cost=operation.crash_cost * saved,
                )
            )
    return sorted(tasks, key=lambda task: (task.start, task.end))


def period_ends(problem: Crashing, tasks: Iterable[Task]) -> dict[str, float]:
    """When each period's work, and that of all before it, has ended."""
    ends = dict.fromkeys(problem.period_names, 0.0)
    for task in tasks:
        if task.quantity:
            ends[task.period] = max(ends[task.period], task.end)
    latest = 0.0
    for period, end in ends.items():
        ends[period] = latest = max(latest, end)
    return ends


def completion_time(problem: Crashing, tasks: Iterable[Task]) -> float:
    return max(period_ends(problem, tasks).values())


def machine_loads(problem: Crashing, tasks: Iterable[Task]) -> dict[tuple[str, str], float]:
    """Working time by machine and period."""
    periods = problem.period_names
    loads = {(machine, period): 0.0 for machine in problem.machine_names for period in periods}
    for task in tasks:
        loads[task.operation.machine, task.period] += task.length
    return loads
