"""What a planner reads: quantities, times and their cost, the critical path, loads and pictures."""

import math
from collections.abc import Iterator, Mapping, Sequence

from lotwright.core import (
    Bar,
    Cell,
    Curves,
    Figure,
    Gantt,
    Loads,
    RowIndex,
    Section,
    Table,
    exceeds,
    format_number,
)
from lotwright.plugins.crashing.evaluate import (
    Balance,
    Task,
    balances_of,
    completion_time,
    machine_loads,
    period_ends,
    tasks_of,
)
from lotwright.plugins.crashing.problem import Crashing, Plan

_PLACED = ("period", "product", "step", "machine", "start", "end")


def figures(problem: Crashing, plan: Plan) -> Iterator[Figure]:
    """Yield the demand met, the completion time, the busiest machine and the time saved."""
    tasks = [task for task in tasks_of(problem, plan) if math.isfinite(task.end)]
    demand = sum(row.quantity for row in problem.demand)
    lost = sum(
        each.demand - min(each.shipped, each.opening + each.made)
        for each in balances_of(problem, plan)
    )
    yield Figure("demand met", 1 - lost / demand if demand else 1.0, unit="%")
    yield Figure("lost sales", lost, unit="units")
    yield Figure("completion time", completion := completion_time(problem, tasks))
    working = dict.fromkeys(problem.machine_names, 0.0)
    for task in tasks:
        working[task.operation.machine] += task.length
    busiest = max(working, key=working.__getitem__, default="")
    share = working[busiest] / completion if completion else 0.0
    yield Figure("busiest machine", share, unit="%", detail=busiest)
    saved = sum(task.quantity * max(0.0, task.operation.time - task.unit_time) for task in tasks)
    yield Figure("time saved by crashing", saved, detail="summed over all machines")


def report(problem: Crashing, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the report's sections, with the lost sales first."""
    tasks = [task for task in tasks_of(problem, plan) if math.isfinite(task.end)]
    balances, path = list(balances_of(problem, plan)), critical_path(problem, tasks)
    yield _lost_sales(balances)
    yield _periods(problem, tasks)
    yield _gantt(problem, tasks, set(path))
    yield _balances(balances)
    yield Table(
        "critical_path",
        [_placed(task) for task in path],
        columns=_PLACED,
        note="Each of these steps waits for the one before, so a delay in any delays completion.",
    )
    yield from _loads(problem, tasks)
    if len(problem.periods) > 1:
        stock: dict[str, list[float]] = {}
        for balance in balances:
            stock.setdefault(balance.product.product, []).append(balance.stock)
        yield Curves("Stock at the end of each period", problem.period_names, stock)
    yield _steps(tasks)


def _lost_sales(balances: Sequence[Balance]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "product": each.product.product,
            "period": each.period,
            "demand": each.demand,
            "lost": each.lost,
            "cost": each.lost * (each.product.lost_sale_cost or 0.0),
        }
        for each in sorted(
            balances, key=lambda each: -each.lost * (each.product.lost_sale_cost or 0)
        )
        if exceeds(each.lost, 0.0)
    ]
    return Table("lost_sales", rows, columns=("product", "period", "demand", "lost", "cost"))


def _periods(problem: Crashing, tasks: Sequence[Task]) -> Table:
    ends = period_ends(problem, tasks)
    crashing = dict.fromkeys(ends, 0.0)
    for task in tasks:
        crashing[task.period] += task.crashing_cost
    begins = [0.0, *ends.values()]
    return Table(
        "completion",
        [
            {"period": period, "start": begin, "end": end, "crashing_cost": crashing[period]}
            for (period, end), begin in zip(ends.items(), begins, strict=False)
        ],
        note=f"All work is complete at {format_number(begins[-1])}.",
    )


def _balances(balances: Sequence[Balance]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "product": each.product.product,
            "period": each.period,
            "demand": each.demand,
            "quantity": each.made,
            "lost": each.lost,
            "stock": each.stock,
        }
        for each in balances
    ]
    title, note = "Quantities, lost sales and stock", "Stock is at the period's end."
    return Table(
        "balances", rows, title=title, note=note, across="period", replaces=("production",)
    )


def _placed(task: Task) -> dict[str, Cell]:
    return {
        "period": task.period,
        "product": task.operation.product,
        "step": task.operation.step,
        "machine": task.operation.machine,
        "start": task.start,
        "end": task.end,
    }


def _steps(tasks: Sequence[Task]) -> Table:
    rows = [
        {
            **_placed(task),
            "quantity": task.quantity,
            "normal_time": task.operation.time,
            "unit_time": task.unit_time,
            "crashing_cost": task.crashing_cost,
        }
        for task in tasks
    ]
    return Table(
        "steps",
        rows,
        title="Lists of work",
        note="A step is crashed where its unit time is below normal.",
        per="machine",
        columns=(*_PLACED, "quantity", "normal_time", "unit_time", "crashing_cost"),
        replaces=("schedule",),
    )


def _gantt(problem: Crashing, tasks: Sequence[Task], critical: set[Task]) -> Gantt:
    lanes = {machine: index for index, machine in enumerate(problem.machine_names)}
    bars = [
        Bar(
            task.operation.machine,
            task.start,
            task.end,
            task.operation.product,
            detail=_detail(task),
            critical=task in critical,
            job=f"{task.operation.product} in period {task.period}",
        )
        for task in sorted(tasks, key=lambda task: lanes[task.operation.machine])
        if task.needs_machine
    ]
    marks = [(end, f"end of {period}") for period, end in period_ends(problem, tasks).items()]
    if problem.settings.deadline is not None:
        marks.append((problem.settings.deadline, "deadline"))
    return Gantt("Work on each machine", bars, marks=marks)


def _detail(task: Task) -> str:
    detail = f"{task.name}: {format_number(task.quantity)} × {format_number(task.unit_time)}"
    if task.unit_time < task.operation.time:
        normal, cost = format_number(task.operation.time), format_number(task.crashing_cost)
        detail += f", crashed from {normal} for {cost}"
    return detail


def _loads(problem: Crashing, tasks: Sequence[Task]) -> Iterator[Section]:
    index, loads = RowIndex(problem.capacity), machine_loads(problem, tasks)
    limits = {key: row.time if (row := index.get(*key)) else None for key in loads}
    periods, machines = problem.period_names, problem.machine_names
    rows: list[dict[str, Cell]] = [
        {"machine": machine, "period": period, "load": load, "capacity": limits[machine, period]}
        for (machine, period), load in loads.items()
    ]
    yield Table("loads", rows, title="Machine loads", across="period")
    yield Loads(
        "Load against capacity",
        periods,
        {machine: [loads[machine, period] for period in periods] for machine in machines},
        {machine: [limits[machine, period] for period in periods] for machine in machines},
    )


def critical_path(problem: Crashing, tasks: Sequence[Task]) -> list[Task]:
    """Give for each period the step that ends last, and those that it waits for in turn."""
    working: dict[str, list[Task]] = {period: [] for period in problem.period_names}
    for task in tasks:
        if task.needs_machine:
            working[task.period].append(task)
    return [task for own in filter(None, working.values()) for task in _chain(own)]


def _chain(tasks: Sequence[Task]) -> list[Task]:
    """Trace back through a period's `tasks`, given in order of start, until there is idle time."""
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
