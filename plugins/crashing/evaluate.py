"""A plan's cost and the rules that it breaks, by plain arithmetic."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from attrs import frozen

from lotwright.core import TOLERANCE, Evaluation, RowIndex, exceeds
from lotwright.core import format_number as shown
from lotwright.plugins.crashing.problem import Crashing, Operation, Plan, Product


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
    """Give the scheduled steps that exist in a route, in order of start."""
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
    """Give the time at which each period's work, and that of all before it, has ended."""
    ends = dict.fromkeys(problem.period_names, 0.0)
    for task in tasks:
        if task.quantity:
            ends[task.period] = max(ends[task.period], task.end)
    latest = 0.0
    for period, end in ends.items():
        ends[period] = latest = max(latest, end)
    return ends


def completion_time(problem: Crashing, tasks: Iterable[Task]) -> float:
    """Give the time at which the last period's work ends."""
    return max(period_ends(problem, tasks).values())


def machine_loads(problem: Crashing, tasks: Iterable[Task]) -> dict[tuple[str, str], float]:
    """Give the working time by machine and period."""
    periods = problem.period_names
    loads = {(machine, period): 0.0 for machine in problem.machine_names for period in periods}
    for task in tasks:
        loads[task.operation.machine, task.period] += task.length
    return loads


@frozen(kw_only=True)
class Balance:
    """One product's stock through one period (equation 2)."""

    product: Product
    period: str
    opening: float
    made: float
    demand: float
    lost: float

    @property
    def shipped(self) -> float:
        return max(0.0, self.demand - self.lost)

    @property
    def stock(self) -> float:
        return max(0.0, self.opening + self.made - self.shipped)


def evaluate(problem: Crashing, plan: Plan) -> Evaluation:
    """Price a plan and list its faults.

    The cost is equation 1, with the constant that the paper leaves out.
    """
    tasks, balances = tasks_of(problem, plan), list(balances_of(problem, plan))
    working = [task for task in tasks if task.quantity]
    completion = completion_time(problem, working)
    crashing = sum(task.crashing_cost for task in tasks)
    breakdown = {
        "production": sum(each.product.unit_cost * each.made for each in balances),
        "holding": sum(each.product.holding_cost * each.stock for each in balances),
        "lost_sales": sum((each.product.lost_sale_cost or 0.0) * each.lost for each in balances),
        "crashing": 0.0 if problem.crashing_prepaid else crashing,
        "overhead": problem.settings.overhead_cost * completion,
    }
    violations = [
        *_stray_rows(problem, plan),
        *(fault for each in balances for fault in _quantity_faults(problem, each)),
        *_unit_time_faults(tasks),
        *_route_faults(problem, balances, working),
        *_early_starts(problem, working),
        *_overlaps(working),
        *_overloads(problem, working),
        *_broken_limits(problem, completion, crashing),
    ]
    objective = sum(breakdown.values())
    if not math.isfinite(objective):
        violations.append("The plan's figures are too large to price.")
    return Evaluation(objective=objective, breakdown=breakdown, violations=violations)


def balances_of(problem: Crashing, plan: Plan) -> Iterator[Balance]:
    """Yield the balances product by product, in order of time."""
    products, stock = RowIndex(problem.products), problem.initial_stock
    rows = {(row.product, row.period): row for row in plan.production}
    for (product, period), demand in problem.wanted.items():
        row = rows.get((product, period))
        balance = Balance(
            product=products[product, period],
            period=period,
            opening=stock[product],
            made=row.quantity if row else 0.0,
            demand=demand,
            lost=row.lost if row else 0.0,
        )
        stock[product] = balance.stock
        yield balance


def is_fractional(quantity: float) -> bool:
    """Say whether a quantity is further from a whole number than the tolerance."""
    return min(quantity % 1, -quantity % 1) > TOLERANCE


def _stray_rows(problem: Crashing, plan: Plan) -> Iterator[str]:
    batches = Counter((row.product, row.period) for row in plan.production)
    for (product, period), count in batches.items():
        if count > 1:
            yield f"{product} has {count} production rows in period {period}."
    known = {(row.product, row.step) for row in problem.operations}
    steps = Counter((row.product, row.step, row.period) for row in plan.schedule)
    for (product, step, period), count in steps.items():
        if (product, step) not in known:
            yield f"{product} has no step {step}, but one is scheduled in period {period}."
        elif count > 1:
            yield f"{product} step {step} is scheduled {count} times in period {period}."


def _quantity_faults(problem: Crashing, balance: Balance) -> Iterator[str]:
    name, when = balance.product.product, f"in period {balance.period}"
    available = balance.opening + balance.made
    if exceeds(0.0, min(balance.made, balance.lost)):
        yield f"{name} has a negative quantity {when}."
    if exceeds(balance.demand, available + balance.lost):
        yield f"{name} is {shown(balance.shipped - available)} short of its demand {when}."
    if balance.product.lost_sale_cost is None and exceeds(balance.lost, 0.0):
        yield f"{name} loses {shown(balance.lost)} sales {when}, but it has no lost_sale_cost."
    elif exceeds(balance.lost, balance.demand):
        yield f"{name} loses {shown(balance.lost)} sales {when}, more than its demand."
    if problem.settings.whole_units:
        for verb, quantity in (("makes", balance.made), ("ships", balance.shipped)):
            if is_fractional(quantity):
                yield f"The plan {verb} {quantity:.10g} of {name} {when}, not whole units."


def _unit_time_faults(tasks: Sequence[Task]) -> Iterator[str]:
    """Yield a sentence for each unit time that is outside its range (equation 7)."""
    for task in tasks:
        least, normal = task.operation.least_time, task.operation.time
        if exceeds(least, task.unit_time) or exceeds(task.unit_time, normal):
            allowed = shown(normal) if least == normal else f"{shown(least)} to {shown(normal)}"
            yield f"{task.name} takes {shown(task.unit_time)} a unit, but must take {allowed}."


def _route_faults(
    problem: Crashing, balances: Sequence[Balance], tasks: Sequence[Task]
) -> Iterator[str]:
    """Yield a sentence for each fault in a batch's way along its route (equation 4)."""
    routes = problem.routes
    found = {(task.operation.product, task.period, task.operation.step): task for task in tasks}
    for batch in balances:
        product, before = batch.product.product, None
        for operation in routes[product] if batch.made > TOLERANCE else ():
            task = found.get((product, batch.period, operation.step))
            if task is None:
                yield f"{product} step {operation.step} is not scheduled in period {batch.period}."
                continue
            if before is not None and exceeds(before.end, task.start):
                yield (
                    f"{task.name} starts at {shown(task.start)}, before step "
                    f"{before.operation.step} ends at {shown(before.end)}."
                )
            before = task


def _early_starts(problem: Crashing, tasks: Sequence[Task]) -> Iterator[str]:
    ends = period_ends(problem, tasks)
    begins = dict(zip(ends, [0.0, *ends.values()], strict=False))
    for task in tasks:
        if exceeds(begins[task.period], task.start):
            yield (
                f"{task.name} starts at {shown(task.start)}, before its period begins at "
                f"{shown(begins[task.period])}."
            )


def _overlaps(tasks: Sequence[Task]) -> Iterator[str]:
    """Yield each clash on a machine (equations 5 and 6). `tasks` are in order of start."""
    last_on: dict[tuple[str, str], Task] = {}
    for task in (task for task in tasks if task.needs_machine):
        machine = task.operation.machine
        other = last_on.get((machine, task.period))
        if other and exceeds(other.end, task.start) and exceeds(task.end, other.start):
            yield (
                f"{task.name} starts on {machine} at {shown(task.start)}, while "
                f"{other.operation.product} is there until {shown(other.end)}."
            )
        if other is None or task.end > other.end:
            last_on[machine, task.period] = task


def _overloads(problem: Crashing, tasks: Sequence[Task]) -> Iterator[str]:
    """Yield a sentence for each load that is above its capacity (equation 3)."""
    capacity = RowIndex(problem.capacity)
    for (machine, period), load in machine_loads(problem, tasks).items():
        limit = capacity.get(machine, period)
        if limit and limit.time is not None and exceeds(load, limit.time):
            yield (
                f"{machine} works for {shown(load)} in period {period}, above its capacity of "
                f"{shown(limit.time)}."
            )


def _broken_limits(problem: Crashing, completion: float, crashing: float) -> Iterator[str]:
    deadline, budget = problem.settings.deadline, problem.settings.crash_budget
    if deadline is not None and exceeds(completion, deadline):
        yield f"The work ends at {shown(completion)}, after the deadline of {shown(deadline)}."
    if budget is not None and exceeds(crashing, budget):
        yield f"Crashing costs {shown(crashing)}, above the crash_budget of {shown(budget)}."
