"""Checks of the input that the declarations cannot express."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from lotwright.core import TOLERANCE, Clock, Mistake, format_number, listed
from lotwright.plugins.job_shop.model.calendars import calendars_of
from lotwright.plugins.job_shop.model.routes import routes_of
from lotwright.plugins.job_shop.model.shifts import days_of, seconds_of, spans_of
from lotwright.plugins.job_shop.problem import JobShop, clock_of

_MOMENTS = {
    "jobs": ("release", "due", "deadline"),
    "machines": ("available_from",),
    "downtime": ("from_", "to"),
}
_FAMILIES_NAMED = 3
_HINTS = 20
_LONGEST_WORK = 1e15
_LARGEST_COST = 1e19
_NEVER = timedelta(days=3650)


def validate(problem: JobShop) -> Iterator[Mistake]:
    """Yield each mistake. Those about calendars and sizes wait until the rest is sound."""
    mistakes = [*_dates(problem), *_shifts(problem), *_work(problem), *_precedences(problem)]
    yield from mistakes
    yield from _families(problem)
    if not any(mistake.text == Clock.NEEDS_START for mistake in mistakes):
        yield from _order_of_moments(problem)
    if not mistakes:
        yield from _calendars(problem)
        yield from _sizes(problem)


def _dates(problem: JobShop) -> Iterator[Mistake]:
    for table, columns in _MOMENTS.items() if problem.settings.start is None else ():
        for column in columns:
            for index, row in enumerate(getattr(problem, table)):
                if isinstance(getattr(row, column), datetime):
                    yield Mistake(
                        Clock.NEEDS_START, table=table, row=index, column=column.rstrip("_")
                    )
                    break


def _shifts(problem: JobShop) -> Iterator[Mistake]:
    if problem.shifts and problem.settings.start is None:
        text = (
            "shifts need the setting start, the date of time 0, such as 2027-03-01 06:00. Set it."
        )
        yield Mistake(text, table="shifts")
    for index, shift in enumerate(problem.shifts):
        cells = ("day", days_of, shift.day), ("from", seconds_of, shift.from_)
        faults = {}
        for column, read, text in (*cells, ("to", seconds_of, shift.to)):
            try:
                read(text)
            except ValueError as error:
                faults[column] = str(error)
        try:
            spans_of(shift)
        except ValueError as error:
            faults = faults or {"to": str(error)}
        for column, fault in faults.items():
            yield Mistake(fault, table="shifts", row=index, column=column)


def _work(problem: JobShop) -> Iterator[Mistake]:
    rows, unknown = defaultdict(list), 0
    for index, row in enumerate(problem.operations):
        rows[row.product].append(row)
        if not row.time and not row.unit_time:
            text = "the step takes no time. Give it a time or a unit_time, or delete the row."
            yield Mistake(text, table="operations", row=index, column="time")
    for index, job in enumerate(problem.jobs):
        if job.makes not in rows:
            unknown += 1
            meant = _hint(job.makes, rows) if unknown <= _HINTS else ""
            text = (
                f"the product '{job.makes}' has no operations.{meant} "
                "Add its steps to the table operations, or name the job's product."
            )
            yield Mistake(text, table="jobs", row=index, column="product")
        for row in rows.get(job.makes, ()):
            work = row.work(job.quantity)
            if (row.time or row.unit_time) and not TOLERANCE <= work <= _LONGEST_WORK:
                fault = "no time. Give a larger quantity or a smaller time_unit, or delete the job."
                if work > _LONGEST_WORK:
                    fault = f"{work:.3g}, which is too long. Use a larger time_unit."
                text = f"step {row.step} of {job.job} on {row.machine} would take {fault}"
                yield Mistake(text, table="jobs", row=index, column="quantity")
                break


def _precedences(problem: JobShop) -> Iterator[Mistake]:
    steps = defaultdict(set)
    for row in problem.operations:
        steps[row.product].add(row.step)
    links: dict[str, dict[tuple[int, int], int]] = defaultdict(dict)
    for index, link in enumerate(problem.precedences):
        links[link.product][link.before, link.after] = index
        for column, step in (("before", link.before), ("after", link.after)):
            if step not in steps[link.product]:
                known = listed(map(str, sorted(steps[link.product])), most=12)
                text = f"{link.product} has no step {step}. Its steps in operations are {known}."
                yield Mistake(text, table="precedences", row=index, column=column)
    for product, rows in links.items():
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for before, after in rows:
            sorter.add(after, before)
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            text = (
                f"the steps of {product} form a cycle, so none of them can start: "
                f"{' before '.join(map(str, cycle))}. Delete one of these rows, or turn it round."
            )
            last = max(rows[pair] for pair in pairwise(cycle))
            yield Mistake(text, table="precedences", row=last)


def _families(problem: JobShop) -> Iterator[Mistake]:
    """Warn of each family that no step needs. It may be out of use, but is often misspelt."""
    needed = {row.needs for row in problem.operations}
    initial = [
        ("machines", n, "initial_family", r.initial_family) for n, r in enumerate(problem.machines)
    ]
    sources = [("changeovers", n, "from", r.from_) for n, r in enumerate(problem.changeovers)]
    targets = [("changeovers", n, "to", r.to) for n, r in enumerate(problem.changeovers)]
    # A machine may be set up for an old family, if the changeovers lead away from it.
    seen = {None, *needed, *({each[3] for each in initial} & {each[3] for each in sources})}
    unknown = []
    for table, index, column, name in (*initial, *targets, *sources):
        if name not in seen:
            seen.add(name)
            unknown.append((table, index, column, str(name)))
    for table, index, column, name in unknown[:_FAMILIES_NAMED]:
        text = f"no step in operations has the family '{name}'.{_hint(name, needed)}"
        text += " Check the spelling, unless it is out of use."
        if len(unknown) > _FAMILIES_NAMED and name == unknown[_FAMILIES_NAMED - 1][3]:
            text += f" The same goes for {listed([each[3] for each in unknown[_FAMILIES_NAMED:]])}."
        yield Mistake(text, table=table, row=index, column=column, warning=True)


def _hint(name: str, known: Iterable[str]) -> str:
    spellings = {each.casefold(): each for each in sorted(known)}
    close = get_close_matches(name.casefold(), spellings, 1)
    return f" Did you mean '{spellings[close[0]]}'?" if close else ""


def _order_of_moments(problem: JobShop) -> Iterator[Mistake]:
    clock = clock_of(problem)
    for index, stop in enumerate(problem.downtime):
        begin, end = problem.time(stop.from_), problem.time(stop.to)
        if end <= begin:
            text = (
                f"it ends at {clock.words(end)}, {'before' if end < begin else 'just as'} it "
                f"begins at {clock.words(begin)}. Give the moment when work can go on."
            )
            yield Mistake(text, table="downtime", row=index, column="to", warning=end == begin)


def _calendars(problem: JobShop) -> Iterator[Mistake]:
    calendars, routes = calendars_of(problem), routes_of(problem)
    steps = [(job, step) for job in problem.jobs for step in routes[job.makes].values()]
    work = sum(max(row.work(job.quantity) for row in step.rows.values()) for job, step in steps)
    never = 1000 * (work + max((problem.time(job.release) for job in problem.jobs), default=0))
    never = max(never, 1e6) if problem.settings.start is None else _NEVER / problem.unit
    idle = {name for name, calendar in calendars.items() if calendar.start_at(0.0) > never}
    needed = {name for _, step in steps if step.rows.keys() <= idle for name in step.rows}
    for name in sorted(idle):
        yield _never_works(problem, name, calendars[name].start_at(0.0), name in needed)
    told = set()
    indices = {id(row): index for index, row in enumerate(problem.operations)}
    for job, step in steps:
        rows = step.rows.values()
        if id(step) not in told and not any(
            row.may_pause or calendars[row.machine].fits(row.work(job.quantity)) for row in rows
        ):
            told.add(id(step))
            row = next(iter(rows))
            text = (
                f"step {row.step} of {job.job} takes {format_number(row.work(job.quantity))} and "
                f"may not pause, but {row.machine} works for at most "
                f"{format_number(calendars[row.machine].longest)} without a break. "
                "Lengthen a shift, split the job, or let the step pause."
            )
            at = indices[id(row)]
            yield Mistake(text, table="operations", row=at, column="may_pause", warning=True)


def _never_works(problem: JobShop, machine: str, first: float, is_needed: bool) -> Mistake:
    """Point to the row that keeps the machine idle for longest."""
    causes = [
        (problem.time(row.to) - problem.time(row.from_), "downtime", index, "to")
        for index, row in enumerate(problem.downtime)
        if row.machine in (None, machine) and problem.time(row.from_) < first
    ]
    causes += [
        (problem.time(row.available_from), "machines", index, "available_from")
        for index, row in enumerate(problem.machines)
        if row.machine == machine
    ]
    _, table, index, column = max(causes)
    outcome = "and some steps have no other machine" if is_needed else "so others take its steps"
    text = (
        f"{machine} never works, or not before {clock_of(problem).words(first)}, {outcome}. "
        "Give an earlier moment, or take the machine out of operations."
    )
    return Mistake(text, table=table, row=index, column=column, warning=not is_needed)


def _sizes(problem: JobShop) -> Iterator[Mistake]:
    """Refuse costs that could come near 1e20, which SCIP takes for infinity."""
    fixed: dict[str, float] = defaultdict(float)
    by_unit: dict[str, float] = defaultdict(float)
    for row in problem.operations:
        fixed[row.product] += row.time + row.wait
        by_unit[row.product] += row.unit_time
    span = sum(fixed[job.makes] + job.quantity * by_unit[job.makes] for job in problem.jobs)
    span += max((problem.time(job.release) for job in problem.jobs), default=0.0)
    text = "with these times a plan could cost more than 1e19. Use a larger unit of money."
    if problem.makespan_cost * span > _LARGEST_COST:
        yield Mistake(text, table="settings", column="makespan_cost")
    rates = [0.0 if job.due is None else job.late_cost for job in problem.jobs]
    if sum(rates) * span > _LARGEST_COST:
        yield Mistake(text, table="jobs", row=rates.index(max(rates)), column="late_cost")
