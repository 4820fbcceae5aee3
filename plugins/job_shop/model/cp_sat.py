"""The exact model for CP-SAT, which counts time and money in whole numbers.

As in the model for SCIP, machines run on their own time, and a choice of stretch gives the clock.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import ceil, floor, inf, lcm
from typing import Any

from ortools.sat.python import cp_model

from lotwright.core import Context
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.model.windows import TimeWindows
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.timing import Timeline, Wish, by_priority

_MOST_TICKS = 2**36
_MOST_MONEY = 2**58


def parts_of_a_unit(numbers: Iterable[float], most: float) -> int | None:
    """Return the least whole number, up to `most`, that makes all `numbers` whole, or None."""
    parts = 1
    for number in set(numbers) - {inf}:
        fraction = Fraction(number).limit_denominator(10**6)
        parts = lcm(parts, fraction.denominator)
        if abs(fraction - number) > 1e-12 + 1e-14 * abs(number) or parts > most:
            return None
    return parts


class CpSatModel:
    """The variables and constraints. Unless `is_exact`, the data were rounded to fit."""

    def __init__(self, instance: Instance, windows: TimeWindows, context: Context[Plan]) -> None:
        self.instance, self.windows, self.context = instance, windows, context
        self.model: Any = cp_model.CpModel()
        self._choose_units()
        self.horizon = self.up(max([instance.past_end, *windows.job_ends])) + 1
        self.chosen = {mode: self.model.new_bool_var("") for mode in windows.modes}
        self.starts, self.setups, self.ends = {}, {}, {}
        self.costs: list[Any] = []
        self.makespan = self._time(self.up(instance.past_end))
        for mode, window in windows.modes.items():
            self.starts[mode] = self._time(self.up(window.first_start))
            self.ends[mode] = self._time(0)
            setups = sorted({self.up(change.time) for change in instance.changes_into[mode]})
            self.setups[mode] = self.model.new_int_var(setups[0], setups[-1], "")
            self.costs.append(self._money(instance.modes[mode].cost) * self.chosen[mode])
        for machine in range(len(instance.machines)):
            self._add_machine(machine)
        for number in range(len(instance.jobs)):
            self._add_job(number)
        self.model.add(not instance.past_is_late)
        self.model.minimize(sum(self.costs) + self._rate(instance.makespan_cost) * self.makespan)

    def up(self, time: float) -> int:
        """Return a time in ticks, rounded up."""
        return ceil(time * self.ticks - 1e-3)

    def down(self, time: float) -> int:
        """Return a time in ticks, rounded down."""
        return floor(time * self.ticks + 1e-3)

    def cost_of(self, objective: float) -> float:
        """Return a value of the model's objective in the problem's money."""
        return objective / (self.ticks * self.cents) + self.instance.past_cost

    def timeline(self, value: Callable[[Any], int]) -> Timeline:
        """Return a solution's machines and orders, timed with the data as they are."""
        wishes = {}
        for index in (mode for mode, taken in self.chosen.items() if value(taken)):
            mode = self.instance.modes[index]
            calendar = self.instance.machines[mode.machine].calendar
            middle = value(self.ends[index]) / self.ticks - mode.work / 2 - calendar.opens
            wishes[mode.step] = Wish(calendar.end_at(max(0.0, middle)), index)
        return by_priority(self.instance, wishes)

    def hint(self, timeline: Timeline) -> None:
        """Suggest a plan's machines and starts."""
        starts = dict(zip(timeline.order, timeline.starts, strict=True))
        for mode, taken in self.chosen.items():
            self.model.add_hint(taken, mode in starts)
            if mode in starts:
                calendar = self.instance.machines[self.instance.modes[mode].machine].calendar
                start = self.up(calendar.opens + calendar.worked(starts[mode]))
                self.model.add_hint(self.starts[mode], start)

    def _choose_units(self) -> None:
        instance, windows = self.instance, self.windows.modes.values()
        changes = {change for own in instance.changes_into for change in own}
        horizon = max([1e-6, instance.past_end, *self.windows.job_ends])
        times = [instance.past_end, *(change.time for change in changes)]
        times += [time for mode in instance.modes for time in (mode.work, mode.wait)]
        times += [time for job in instance.jobs for time in (job.due, job.deadline)]
        times += [step.release for step in instance.steps] + [w.first_start for w in windows]
        times += [time for w in windows for each in w.stretches for time in (each.low, each.shift)]
        times += [each.high for w in windows for each in w.stretches if each.high < w.last_end]
        rates = [instance.makespan_cost, *(job.late_cost for job in instance.jobs)]
        prices = [mode.cost for mode in instance.modes] + [change.cost for change in changes]
        prices += [job.reject_cost for job in instance.jobs if job.reject_cost < inf]
        ticks = parts_of_a_unit(times, _MOST_TICKS / horizon)
        self.ticks = ticks or 2.0**24 / horizon
        dearest = self.ticks * (horizon * sum(rates) + (len(instance.modes) + 1) * sum(prices)) + 1
        cents = parts_of_a_unit([*rates, *prices], _MOST_MONEY / dearest)
        self.cents = cents or 2.0**50 / dearest
        self.is_exact = bool(ticks and cents)

    def _rate(self, rate: float) -> int:
        return round(rate * self.cents)

    def _money(self, cost: float) -> int:
        return round(cost * self.cents * self.ticks)

    def _time(self, least: int) -> Any:
        return self.model.new_int_var(least, max(least, self.horizon), "")

    def _add_machine(self, machine: int) -> None:
        instance, model = self.instance, self.model
        own = [mode for mode in instance.modes_on[machine] if mode in self.chosen]
        intervals = []
        for mode in own:
            length = self.setups[mode] + self.up(instance.modes[mode].work)
            start, end, taken = self.starts[mode], self.ends[mode], self.chosen[mode]
            intervals.append(model.new_optional_interval_var(start, length, end, taken, ""))
        model.add_no_overlap(intervals)
        if not instance.has_forbidden and all(len(instance.changes_into[m]) == 1 for m in own):
            self.costs += [self._money(instance.least_change[m].cost) * self.chosen[m] for m in own]
            return
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, mode in enumerate(own, 1):
            self.context.checkpoint()
            model.add_implication(self.chosen[mode], ~arcs[0][2])
            arcs += [(node, node, ~self.chosen[mode]), (node, 0, model.new_bool_var(""))]
            for source, other in enumerate((None, *own)):
                before = instance.machines[machine] if other is None else instance.modes[other]
                time, cost = instance.change(machine, before.family, instance.modes[mode].family)
                if other != mode and time < inf:
                    arc = model.new_bool_var("")
                    arcs.append((source, node, arc))
                    model.add(self.setups[mode] == self.up(time)).only_enforce_if(arc)
                    if other is not None:
                        model.add(self.starts[mode] >= self.ends[other]).only_enforce_if(arc)
                    self.costs += [self._money(cost) * arc] if cost else []
        model.add_circuit(arcs)

    def _add_job(self, number: int) -> None:
        instance, model = self.instance, self.model
        job, made, late = instance.jobs[number], model.new_bool_var(""), None
        self.context.checkpoint()
        if job.reject_cost == inf:
            model.add(made == 1)
        else:
            self.costs.append(self._money(job.reject_cost) * (1 - made))
        if job.late_cost:
            late = model.new_int_var(0, max(0, self.horizon - self.down(job.due)), "")
            self.costs.append(self._rate(job.late_cost) * late)
        cleared = {}
        for index in job.steps:
            step = instance.steps[index]
            modes = [mode for mode in step.modes if mode in self.chosen]
            model.add_exactly_one([~made, *(self.chosen[mode] for mode in modes)])
            begins, end = self._time(self.up(step.release)), self._time(0)
            for mode in modes:
                self._tie_to_clock(mode, begins, end)
            cleared[index] = end + sum(
                self.up(instance.modes[m].wait) * self.chosen[m] for m in modes
            )
            for other in step.before:
                model.add(begins >= cleared[other]).only_enforce_if(made)
            if not step.after:
                model.add(end <= self.down(self.windows.job_ends[number])).only_enforce_if(made)
                model.add(self.makespan >= end).only_enforce_if(made)
                if late is not None:
                    model.add(late >= end - self.down(job.due)).only_enforce_if(made)

    def _tie_to_clock(self, mode: int, begins: Any, end: Any) -> None:
        model, stretches = self.model, self.windows.modes[mode].stretches
        start, may_pause = self.starts[mode], self.instance.modes[mode].may_pause
        own_begin = start + self.setups[mode] if self.instance.early else start
        lasts = self._one_of(len(stretches), self.chosen[mode])
        firsts = self._one_of(len(stretches), self.chosen[mode]) if may_pause else lasts
        for stretch, first, last in zip(stretches, firsts, lasts, strict=True):
            shift = round(stretch.shift * self.ticks)
            model.add((own_begin if may_pause else start) >= self.up(stretch.low)).only_enforce_if(
                first
            )
            model.add(begins == own_begin + shift).only_enforce_if(first)
            model.add(self.ends[mode] <= self.down(stretch.high)).only_enforce_if(last)
            model.add(end == self.ends[mode] + shift).only_enforce_if(last)

    def _one_of(self, count: int, when: Any) -> list[Any]:
        if count == 1:
            return [when]
        choices = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one([~when, *choices])
        return choices
