"""Simulating the shop: whenever a machine is free, a rule picks among the steps that wait."""

from collections.abc import Callable, Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from math import inf

from attrs import evolve

from lotwright.core import Job, Rule, exceeds
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.search.timing import Timeline, timed, trimmed

_ARRIVAL, _MACHINE_FREE = range(2)
_CHANGING = frozenset({"now", "previous_product", "queue"})


class Dispatcher:
    """Runs rules on one shop."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.least_work = least = [
            min((instance.modes[m].work for m in s.modes), default=inf) for s in instance.steps
        ]
        self.later_work = [0.0] * len(least)
        """For each step, the least work of all the steps that wait for it, directly or not."""
        self.tail = [0.0] * len(least)
        """For each step, the least work along the longest way from its end to its job's."""
        for job in instance.jobs:
            later: dict[int, set[int]] = {}
            for number in reversed(job.steps):
                after = instance.steps[number].after
                later[number] = set(after).union(*(later[other] for other in after))
                self.later_work[number] = sum(least[other] for other in later[number])
                self.tail[number] = max((least[n] + self.tail[n] for n in after), default=0.0)
        self.seen = [self._as_seen(index) for index in range(len(instance.modes))]
        """Each mode as a rule sees it, on a machine that needs no changeover."""

    @cached_property
    def thrifty(self) -> list[Job]:
        """Each mode with a time that also counts the job's later work, and a slow machine's waste.

        A rule that favours short steps then leaves a step to its quicker machines if it can, and
        finishes the jobs that are nearly done.
        """
        jobs = []
        for job, mode in zip(self.seen, self.instance.modes, strict=True):
            waste = (mode.work / self.least_work[mode.step]) ** 4
            time = (mode.work + self.later_work[mode.step] / 2) * waste
            jobs.append(evolve(job, processing_time=time))
        return jobs

    def run(
        self, rule: Rule, checkpoint: Callable[[], None] = lambda: None, *, is_thrifty: bool = False
    ) -> Timeline:
        """Return the timeline that `rule` gives. It may break the shop's rules."""
        simulation = _Simulation(self, rule, self.thrifty if is_thrifty else self.seen)
        return trimmed(timed(self.instance, simulation.run(checkpoint)))

    def _as_seen(self, index: int) -> Job:
        instance = self.instance
        mode = instance.modes[index]
        job = instance.jobs[instance.steps[mode.step].job]
        row, customer = job.row, job.row.extra.get("customer")
        return Job(
            name=row.job,
            product=row.makes,
            workstation=instance.machines[mode.machine].name,
            release=max(0.0, instance.problem.time(row.release)),
            due=job.deadline if row.due is None else instance.problem.time(row.due),
            setup_time=0.0,
            processing_time=mode.work,
            remaining_work=mode.work + self.later_work[mode.step],
            value=row.reject_cost or 0.0,
            extra=row.extra,
            quantity=row.quantity,
            customer=None if customer is None else str(customer),
            weight=row.late_cost,
        )


class _Simulation:
    def __init__(self, shop: Dispatcher, rule: Rule, seen: list[Job]) -> None:
        self.shop, self.rule, self.seen = shop, rule, seen
        self.instance = instance = shop.instance
        self.timeline = Timeline(instance)
        self.queues: list[set[int]] = [set() for _ in instance.machines]
        self.waits_for = [len(step.before) for step in instance.steps]
        self.last_product: list[str | None] = [None] * len(instance.machines)
        self.events: list[tuple[float, int, int, int]] = []
        self.numbers = count()
        self.next_look = [inf] * len(instance.machines)
        self.with_setup: dict[tuple[int, float], Job] = {}
        self.ranks = self._fixed_ranks()
        self.can_be_barred = instance.has_forbidden or (
            instance.has_breaks and not all(mode.may_pause for mode in instance.modes)
        )

    def run(self, checkpoint: Callable[[], None]) -> list[int]:
        instance = self.instance
        for job in instance.jobs:
            if all(instance.steps[step].modes for step in job.steps):
                for step in job.steps:
                    self._arrive_if_ready(step)
        while self.events:
            now, kind, _, number = heappop(self.events)
            if kind == _ARRIVAL:
                modes = sorted(instance.steps[number].modes, key=lambda m: instance.modes[m].work)
                for mode in modes:
                    self.queues[instance.modes[mode].machine].add(mode)
                    self._look_at(instance.modes[mode].machine, now)
            elif now == self.next_look[number]:
                checkpoint()
                self.next_look[number] = inf
                self._pick(number, now)
        return [*self.timeline.order, *self._stranded()]

    def _fixed_ranks(self) -> dict[int, int] | None:
        """Rank each machine's modes once, if the rule reads nothing that changes."""
        instance, seen = self.instance, self.seen
        changing = _CHANGING | ({"setup_time"} if instance.problem.changeovers else set())
        ranks = {}
        for modes in instance.modes_on:
            jobs = [seen[mode] for mode in modes]
            if self.rule.reads(jobs) & changing:
                return None
            ranks.update({modes[at]: rank for rank, at in enumerate(self.rule.order(jobs))})
        return ranks

    def _arrive_if_ready(self, step: int) -> None:
        if not self.waits_for[step]:
            heappush(self.events, (self.timeline.ready[step], _ARRIVAL, step, step))

    def _look_at(self, machine: int, time: float) -> None:
        """Have a machine pick as soon after `time` as it is free and at work."""
        calendar = self.instance.machines[machine].calendar
        time = max(time, self.timeline.free[machine])
        if time < self.next_look[machine]:
            time = max(time, calendar.start_at(calendar.worked(time)))
            if time < self.next_look[machine]:
                self.next_look[machine] = time
                heappush(self.events, (time, _MACHINE_FREE, next(self.numbers), machine))

    def _pick(self, machine: int, now: float) -> None:
        instance, timeline, queue = self.instance, self.timeline, self.queues[machine]
        while queue:
            starts = {m: self._start(m, now) for m in queue} if self.can_be_barred else {}
            choice = {m for m in queue if not exceeds(starts[m], now)} if starts else queue
            if not choice:
                self._look_at(machine, min(starts.values()))
                return
            index = self._first(machine, choice, now)
            number = instance.modes[index].step
            step = instance.steps[number]
            timeline.ready[number] = max(now, timeline.ready[number])
            self._leave_queues(number)
            if self._is_better_rejected(index):
                self._reject(step.job)
                continue
            timeline.add(index)
            self.last_product[machine] = self.seen[index].product
            for other in step.after:
                self.waits_for[other] -= 1
                self._arrive_if_ready(other)
            self._look_at(machine, now)
            return

    def _setup(self, machine: int, family: str) -> float:
        return self.instance.change(machine, self.timeline.family[machine], family).time

    def _start(self, index: int, now: float) -> float:
        mode = self.instance.modes[index]
        setup = self._setup(mode.machine, mode.family)
        return self.instance.place(mode, self.timeline.free[mode.machine], now, setup)[0]

    def _first(self, machine: int, choice: set[int], now: float) -> int:
        if self.ranks is not None:
            return min(choice, key=self.ranks.__getitem__)
        modes, listed = self.instance.modes, sorted(choice)
        setups = {f: self._setup(machine, f) for f in {modes[index].family for index in listed}}
        jobs = []
        for index in listed:
            key = index, setups[modes[index].family]
            if (job := self.with_setup.get(key)) is None:
                job = self.seen[index]
                job = self.with_setup[key] = evolve(job, setup_time=key[1]) if key[1] else job
            jobs.append(job)
        return listed[self.rule.first(jobs, now, self.last_product[machine])]

    def _is_better_rejected(self, index: int) -> bool:
        """Return whether the mode would begin a job that is already too late to be worth it."""
        mode = self.instance.modes[index]
        step = self.instance.steps[mode.step]
        job = self.instance.jobs[step.job]
        if job.reject_cost == inf or step.job in self.timeline.ends:
            return False
        end = min(map(self.timeline.end_of, step.modes)) + self.shop.tail[mode.step]
        return job.misses_deadline(end) or job.cost_at(end) + mode.cost > job.reject_cost

    def _leave_queues(self, step: int) -> None:
        self.waits_for[step] = -1
        for mode in self.instance.steps[step].modes:
            self.queues[self.instance.modes[mode].machine].discard(mode)

    def _reject(self, job: int) -> None:
        steps = self.instance.jobs[job].steps
        pending = {step for step in steps if self.waits_for[step] == 0}
        for step in steps:
            self._leave_queues(step)
        if pending:
            self.events = sorted(e for e in self.events if e[1] != _ARRIVAL or e[3] not in pending)

    def _stranded(self) -> Iterator[int]:
        """Yield a mode for each step that no machine could take, unless its job can be left out."""
        steps = self.instance.steps
        for number, job in enumerate(self.instance.jobs):
            is_needed = job.reject_cost == inf or number in self.timeline.ends
            if is_needed and all(steps[step].modes for step in job.steps):
                yield from (steps[s].modes[0] for s in job.steps if self.waits_for[s] >= 0)
