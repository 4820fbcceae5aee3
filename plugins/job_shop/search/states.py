"""An exact search for small shops, over the states that a plan passes through.

Steps are added in the order in which they begin, so no step begins before the last one added.
Of two states with the same steps done, one that is no later and no dearer makes the other
needless. Timing is that of the rules themselves, so calendars and changeovers are exact.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from math import inf, prod
from operator import attrgetter, le
from typing import NamedTuple

from lotwright.core import Context
from lotwright.plugins.job_shop.decisions import requirements_of
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.timing import offer, timed

_MOST_STEPS = 20
_MOST_SETS_OF_STEPS = 10_000
_MOST_STATES = 200_000
_BEAMS = (8, 80)


class _State(NamedTuple):
    bound: float
    cost: float
    """Without the makespan, and without the lateness of jobs that are not finished."""
    done: int
    """A bit for each step that is added, or whose job can no longer meet its deadline."""
    makespan: float
    free: Sequence[float]
    family: Sequence[str | None]
    ready: Sequence[float]
    ends: Sequence[float]
    totals: tuple[float, ...]
    order: tuple[int, ...]


def is_small(instance: Instance) -> bool:
    """Return whether the search has a fair chance of ending within seconds."""
    return (
        len(instance.steps) <= _MOST_STEPS
        and prod(len(job.steps) + 1 for job in instance.jobs) <= _MOST_SETS_OF_STEPS
    )


def search_states(instance: Instance, context: Context[Plan]) -> None:
    """Find good plans among the most promising states, and then try all states for a proof."""
    search = _Search(instance, context)
    for width in (*_BEAMS, _MOST_STATES):
        if context.stopped or search.run(width):
            return


class _Search:
    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.instance, self.context = instance, context
        self.limits = requirements_of(instance, context)
        self.best = inf
        self.job_bits = [sum(1 << step for step in job.steps) for job in instance.jobs]
        self.before_bits = [sum(1 << other for other in step.before) for step in instance.steps]
        self.machine_bits = [
            sum(1 << instance.modes[mode].step for mode in modes) for modes in instance.modes_on
        ]
        self.soonest_end = lru_cache(maxsize=500_000)(self._soonest_end)

    def run(self, width: int) -> bool:
        """Keep at most `width` states of each size. Return whether that left none out."""
        instance, context = self.instance, self.context
        self.best = inf if context.objective is None else context.objective
        layers: list[dict[Hashable, list[tuple[list[float], _State]]]]
        layers = [defaultdict(list) for _ in range(len(instance.steps) + 1)]
        self._keep(self._first_state(), layers)
        is_whole = True
        for layer in layers:
            states = sorted(
                (s for like in layer.values() for _, s in like), key=attrgetter("bound")
            )
            layer.clear()
            if len(states) > width and width == _MOST_STATES:
                return False
            is_whole &= len(states) <= width
            for state in states[:width]:
                context.checkpoint()
                for child in self._children(state) if self._may_win(state.bound) else ():
                    self._keep(child, layers)
        if is_whole and self.best == inf:
            context.announce_infeasible()
        elif is_whole:
            context.announce(bound=self.best)
        return is_whole

    def _may_win(self, bound: float) -> bool:
        return bound * (1 + 1e-10) < self.best

    def _first_state(self) -> _State:
        instance = self.instance
        return _State(
            bound=0.0,
            cost=inf if instance.past_is_late else instance.past_cost,
            done=0,
            makespan=instance.past_end,
            free=[machine.free for machine in instance.machines],
            family=[machine.family for machine in instance.machines],
            ready=[step.release for step in instance.steps],
            ends=[0.0] * len(instance.jobs),
            totals=(0.0,) * len(self.limits),
            order=(),
        )

    def _children(self, state: _State) -> Iterator[_State]:
        for number, step in enumerate(self.instance.steps):
            if not (state.done >> number & 1 or self.before_bits[number] & ~state.done):
                yield from filter(None, (self._after(state, mode) for mode in step.modes))

    def _after(self, state: _State, index: int) -> _State | None:
        instance = self.instance
        mode = instance.modes[index]
        machine, step = mode.machine, instance.steps[mode.step]
        job = instance.jobs[step.job]
        change = instance.change(machine, state.family[machine], mode.family)
        start, end = instance.place(mode, state.free[machine], state.ready[mode.step], change.time)
        if job.misses_deadline(end):
            return None
        now = max(start, state.ready[mode.step])
        ready = [time if time > now else now for time in state.ready]
        for other in step.after:
            ready[other] = max(ready[other], end + mode.wait)
        free = [time if time > now or instance.early else now for time in state.free]
        family, ends = list(state.family), list(state.ends)
        free[machine], family[machine] = end, mode.family
        done, cost = state.done | 1 << mode.step, state.cost + mode.cost + change.cost
        if not step.after:
            ends[step.job] = max(end, ends[step.job])
        if not self.job_bits[step.job] & ~done:
            cost, ends[step.job] = cost + job.cost_at(ends[step.job]), 0.0
        pairs = zip(state.totals, self.limits, strict=True)
        totals = tuple(round(total + limit.terms.get(index, 0.0), 9) for total, limit in pairs)
        makespan, order = max(state.makespan, end), (*state.order, index)
        return _State(0.0, cost, done, makespan, free, family, ready, ends, totals, order)

    def _keep(
        self, state: _State, layers: Sequence[dict[Hashable, list[tuple[list[float], _State]]]]
    ) -> None:
        state = self._bounded(state)
        if not self._may_win(state.bound):
            return
        self._end_here(state)
        left = ~state.done
        needed = [number for number, bits in enumerate(self.machine_bits) if bits & left]
        families = [state.family[m] for m in needed] if self.instance.problem.changeovers else ()
        marks = [state.cost, self.instance.makespan_cost * state.makespan, *state.ends]
        marks += [state.free[machine] for machine in needed]
        marks += [time for number, time in enumerate(state.ready) if left >> number & 1]
        like = layers[state.done.bit_count()][state.done, *families, *state.totals]
        if not any(all(map(le, other, marks)) for other, _ in like):
            like[:] = [pair for pair in like if not all(map(le, marks, pair[0]))]
            like.append((marks, state))

    def _end_here(self, state: _State) -> None:
        """Offer the plan that rejects every job that has not begun, if none is half done."""
        cost = state.cost + self.instance.makespan_cost * state.makespan
        for job, bits in zip(self.instance.jobs, self.job_bits, strict=True):
            if bits & ~state.done:
                cost += inf if bits & state.done else job.reject_cost
        if cost < inf:
            cost += sum(map(lambda limit, total: limit.cost_at(total), self.limits, state.totals))
        if self._may_win(cost):
            self.best = cost
            offer(timed(self.instance, state.order), self.context)

    def _soonest_end(self, index: int, free: float, ready: float) -> float:
        instance = self.instance
        return instance.place(
            instance.modes[index], free, ready, instance.least_change[index].time
        )[1]

    def _bounded(self, state: _State) -> _State:
        """Price each job as if it had the shop to itself, and reject those that are too late."""
        instance, soonest_end = self.instance, self.soonest_end
        done, cost, free = state.done, state.cost, state.free
        modes, least_change = instance.modes, instance.least_change
        ready, loads = list(state.ready), [0.0] * len(free)
        future, makespan = 0.0, state.makespan
        for job, bits, job_end in zip(instance.jobs, self.job_bits, state.ends, strict=True):
            if not bits & ~done:
                continue
            is_needed, price = job.reject_cost == inf or bits & done, 0.0
            for number in (n for n in job.steps if not done >> n & 1):
                step, end, cleared, cheapest = instance.steps[number], inf, inf, inf
                for index in step.modes:
                    mode = modes[index]
                    own = soonest_end(index, free[mode.machine], ready[number])
                    end, cleared = min(end, own), min(cleared, own + mode.wait)
                    cheapest = min(cheapest, mode.cost + least_change[index].cost)
                    if is_needed and len(step.modes) == 1:
                        loads[mode.machine] += mode.work + least_change[index].time
                for other in step.after:
                    ready[other] = max(ready[other], cleared)
                job_end, price = max(job_end, end), price + cheapest
            if job.misses_deadline(job_end):
                done, cost = done | bits, inf if is_needed else cost + job.reject_cost
            elif is_needed:
                future, makespan = future + price + job.cost_at(job_end), max(makespan, job_end)
            else:
                future += min(job.reject_cost, price + job.cost_at(job_end))
        for machine, time, load in zip(instance.machines, free, loads, strict=True):
            if load and instance.makespan_cost and cost < inf:
                calendar = machine.calendar
                makespan = max(makespan, calendar.end_at(calendar.worked(time) + load))
        bound = cost + future + instance.makespan_cost * makespan
        return state._replace(bound=bound, cost=cost, done=done)
