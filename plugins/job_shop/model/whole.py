"""The exact model for SCIP, calendars included.

Each step has one continuous variable: its end in its machine's own time, in which breaks do not
exist. There machines are plain disjunctions. Binaries say in which stretches of the calendar a
step begins and ends, and so give the times on the clock that jobs and due dates need.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations
from math import inf, log2
from typing import Any

from pyscipopt import Variable, quicksum

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, Values, new_model
from lotwright.plugins.job_shop.decisions import modes_of_decisions
from lotwright.plugins.job_shop.instance import Instance, instance_of
from lotwright.plugins.job_shop.model.calendars import SLACK
from lotwright.plugins.job_shop.model.windows import TimeWindows, windows_up_to
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.timing import Wish, by_priority, like_plan

LARGEST_MODEL = 150_000
"""In binary variables. A larger model takes too much memory, and could not be solved anyway."""


def whole_model(problem: JobShop, context: Context[Plan]) -> ScipModel[Plan]:
    """Return the model of a whole problem. It leaves out plans dearer than the context's best."""
    instance = instance_of(problem)
    if (windows := windows_up_to(instance, context.objective, LARGEST_MODEL)) is None:
        raise InputError(
            f"The exact model of this shop would have over {LARGEST_MODEL:,} binary variables. "
            "Take fewer jobs, or give them deadlines."
        )
    return ShopModel(instance, windows, context).built()


class ShopModel:
    """The variables and constraints. Times are divided by `unit`, so that they stay moderate."""

    def __init__(self, instance: Instance, windows: TimeWindows, context: Context[Plan]) -> None:
        self.instance, self.windows, self.context = instance, windows, context
        self.model = model = new_model()
        model.setParam("numerics/feastol", 1e-7)
        horizon = max([1e-6, *windows.job_ends])
        self.unit = 1.0 if 4 <= horizon <= 4096 else 2.0 ** round(log2(horizon / 256))
        self.costs: list[Any] = []
        self.chosen = {m: model.addVar(f"mode_{m}", vtype="B") for m in windows.modes}
        self.modes = [[m for m in step.modes if m in self.chosen] for step in instance.steps]
        self.ends = [model.addVar(f"end_{n}") for n in range(len(instance.steps))]
        self.setups: list[list[Any]] = [[] for _ in instance.steps]
        self.earlier: dict[tuple[int, int], Any] = {}
        """For two steps that could share a machine, whether the first then goes first."""
        self.arcs: dict[tuple[int | None, int], Variable] = {}
        """Whether a mode directly follows another, or with None, is its machine's first."""
        self._choose_orders()
        for machine in range(len(instance.machines)):
            self._add_changeovers(machine)
        self.starts = [
            end - quicksum(setups) - self._total({m: instance.modes[m].work for m in modes})
            for end, setups, modes in zip(self.ends, self.setups, self.modes, strict=True)
        ]
        self.makespan = model.addVar(
            "makespan",
            vtype="I" if instance.has_whole_times and self.unit == 1 else "C",
            lb=windows.least_makespan / self.unit,
        )
        for number in range(len(instance.jobs)):
            self._add_job(number)
        for machine in range(len(instance.machines)):
            self._keep_apart(machine)
            self._add_loads(machine)
        if instance.past_is_late:
            model.addCons(self.makespan <= -1)
        last = instance.makespan_cost * self.unit * self.makespan
        model.setObjective(quicksum(self.costs) + last + instance.past_cost, "minimize")

    def built(self) -> ScipModel[Plan]:
        """Return the model with its ways to and from plans."""
        decisions: dict[str, dict[Hashable, Any]] = {"accepted": {}, "assigned": {}}
        for (name, key), modes in modes_of_decisions(self.instance).items():
            chosen = (self.chosen[mode] for mode in modes or () if mode in self.chosen)
            decisions[name][key] = 1.0 if modes is None else quicksum(chosen)
        return ScipModel(self.model, self._decode, encode=self._encode, decisions=decisions)

    def _total(self, times: dict[int, float]) -> Any:
        """Return the time of whichever of some modes is chosen."""
        return quicksum(time / self.unit * self.chosen[mode] for mode, time in times.items())

    def _usable(self, machine: int) -> list[int]:
        return [mode for mode in self.instance.modes_on[machine] if mode in self.chosen]

    def _is_certain(self, mode: int) -> bool:
        step = self.instance.modes[mode].step
        job = self.instance.jobs[self.instance.steps[step].job]
        return len(self.modes[step]) == 1 and job.reject_cost == inf

    def _choose_orders(self) -> None:
        instance = self.instance
        ancestors: list[set[int]] = []
        for step in instance.steps:
            ancestors.append(set(step.before).union(*(ancestors[other] for other in step.before)))
        for machine in range(len(instance.machines)):
            steps = [instance.modes[mode].step for mode in self._usable(machine)]
            self.context.checkpoint()
            for a, b in (pair for pair in combinations(steps, 2) if pair not in self.earlier):
                first = 1 if a in ancestors[b] else self.model.addVar(f"first_{a}_{b}", vtype="B")
                self.earlier[a, b], self.earlier[b, a] = first, 1 - first

    def _add_changeovers(self, machine: int) -> None:
        instance, model, own = self.instance, self.model, self._usable(machine)
        if not instance.has_forbidden and all(len(instance.changes_into[m]) == 1 for m in own):
            for mode in own:
                self._pay(mode, *instance.least_change[mode], self.chosen[mode])
            return
        leaving = defaultdict(list)
        for mode in own:
            self.context.checkpoint()
            after, window, entering = instance.modes[mode], self.windows.modes[mode], []
            for other in (None, *(each for each in own if each != mode)):
                before = instance.machines[machine] if other is None else instance.modes[other]
                time, cost = instance.change(machine, before.family, after.family)
                free = 0.0 if other is None else self.windows.modes[other].first_end
                if free + time + after.work > window.last_end + 2 * SLACK:
                    continue
                arc = self.arcs[other, mode] = model.addVar(f"next_{other}_{mode}", vtype="B")
                if other is not None:
                    model.addCons(arc <= self.earlier[instance.modes[other].step, after.step])
                self._pay(mode, time, cost, arc)
                entering.append(arc)
                leaving[other].append(arc)
            model.addCons(quicksum(entering) == self.chosen[mode])
        for other, arcs in leaving.items():
            model.addCons(quicksum(arcs) <= (1 if other is None else self.chosen[other]))

    def _pay(self, mode: int, time: float, cost: float, when: Variable) -> None:
        self.setups[self.instance.modes[mode].step].append(time / self.unit * when)
        self.costs.append((cost + self.instance.modes[mode].cost) * when)

    def _add_job(self, number: int) -> None:
        instance, model, unit = self.instance, self.model, self.unit
        job = instance.jobs[number]
        made = model.addVar(f"made_{number}", vtype="B", lb=float(job.reject_cost == inf))
        if job.reject_cost < inf:
            self.costs.append(job.reject_cost * (1 - made))
        late = model.addVar(f"late_{number}")
        self.costs.append(job.late_cost * unit * late)
        cleared: dict[int, Any] = {}
        for index in job.steps:
            step, modes = instance.steps[index], self.modes[index]
            model.addCons(quicksum(self.chosen[mode] for mode in modes) == made)
            begins, end = self._on_the_clock(index)
            model.addCons(begins >= step.release / unit * made)
            for other in step.before:
                model.addCons(begins >= cleared[other])
            cleared[index] = end + self._total({m: instance.modes[m].wait for m in modes})
            if not step.after:
                model.addCons(end <= self.windows.job_ends[number] / unit * made)
                model.addCons(self.makespan >= end)
                if job.late_cost:
                    model.addCons(late >= end - job.due / unit * made)

    def _on_the_clock(self, step: int) -> tuple[Any, Any]:
        """Return when a step begins, as far as its job cares, and when it ends.

        Naming too early a stretch for the first, or too late a one for the second, only does harm.
        """
        model, unit, start, end = self.model, self.unit, self.starts[step], self.ends[step]
        windows = {mode: self.windows.modes[mode] for mode in self.modes[step]}
        first, last, unbroken = [], [], []
        for mode, window in windows.items():
            own = self._one_stretch(mode, "ends")
            last += own
            if self.instance.modes[mode].may_pause:
                first += self._one_stretch(mode, "begins")
                unbroken.append(window.first_start / unit * self.chosen[mode])
            else:
                first += own
                unbroken += [each.low / unit * taken for each, taken in own]
        begins = start + quicksum(self.setups[step]) if self.instance.early else start
        model.addCons(start >= quicksum(unbroken))
        model.addCons(begins >= quicksum(each.low / unit * taken for each, taken in first))
        model.addCons(end >= self._total({m: window.first_end for m, window in windows.items()}))
        model.addCons(end <= quicksum((each.high + SLACK) / unit * taken for each, taken in last))
        return (
            begins + quicksum(each.shift / unit * taken for each, taken in first),
            end + quicksum(each.shift / unit * taken for each, taken in last),
        )

    def _one_stretch(self, mode: int, name: str) -> list[tuple[Any, Variable]]:
        stretches = self.windows.modes[mode].stretches
        if len(stretches) == 1:
            return [(stretches[0], self.chosen[mode])]
        taken = [self.model.addVar(f"{name}_{mode}_{n}", vtype="B") for n in range(len(stretches))]
        self.model.addCons(quicksum(taken) == self.chosen[mode])
        return list(zip(stretches, taken, strict=True))

    def _keep_apart(self, machine: int) -> None:
        instance, windows = self.instance, self.windows.modes
        own = {mode: instance.modes[mode].step for mode in self._usable(machine)}
        for first, a in own.items():
            self.context.checkpoint()
            latest = max(windows[mode].last_end for mode in self.modes[a]) + SLACK
            for second, b in own.items():
                soonest = min(windows[mode].first_start for mode in self.modes[b])
                is_needed = instance.jobs[instance.steps[b].job].reject_cost == inf
                most = (latest - soonest * is_needed) / self.unit
                if a != b and most > 0:
                    off = 3 - self.earlier[a, b] - self.chosen[first] - self.chosen[second]
                    self.model.addCons(self.starts[b] >= self.ends[a] - most * off)

    def _add_loads(self, machine: int) -> None:
        """Add what the work before and after a step implies (Applegate and Cook 1991)."""
        instance, windows, own = self.instance, self.windows, self._usable(machine)
        lengths = {m: instance.modes[m].work + instance.least_change[m].time for m in own}
        certain = {mode: instance.modes[mode].step for mode in own if self._is_certain(mode)}
        head = min((windows.modes[m].first_start for m in own), default=0.0) / self.unit
        tail = min((windows.soonest.tails[m] for m in own), default=0.0) / self.unit
        if instance.makespan_cost:
            self.model.addCons(
                self.makespan >= (head + tail) * bool(certain) + self._total(lengths)
            )
        for step in certain.values():
            others = [(lengths[m] / self.unit, s) for m, s in certain.items() if s != step]
            before = quicksum(length * self.earlier[other, step] for length, other in others)
            self.model.addCons(self.starts[step] >= head + before)
            if instance.makespan_cost:
                after = quicksum(length * self.earlier[step, other] for length, other in others)
                self.model.addCons(self.makespan >= self.ends[step] + after + tail)

    def _decode(self, value: Values) -> Plan | None:
        wishes = {}
        for index in (mode for mode, taken in self.chosen.items() if value(taken) > 0.5):
            mode = self.instance.modes[index]
            calendar = self.instance.machines[mode.machine].calendar
            middle = value(self.ends[mode.step]) * self.unit - mode.work / 2 - calendar.opens
            wishes[mode.step] = Wish(calendar.end_at(max(0.0, middle)), index)
        timeline = by_priority(self.instance, wishes)
        return timeline.plan() if timeline.cost() < inf else None

    def _encode(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        instance = self.instance
        order = like_plan(instance, plan).order
        places = {instance.modes[mode].step: place for place, mode in enumerate(order)}
        last: dict[int, int] = {}
        arcs = set()
        for mode in order:
            arcs.add((last.get(instance.modes[mode].machine), mode))
            last[instance.modes[mode].machine] = mode
        taken = set(order)
        yield from ((variable, float(mode in taken)) for mode, variable in self.chosen.items())
        yield from ((variable, float(arc in arcs)) for arc, variable in self.arcs.items())
        for (a, b), variable in self.earlier.items():
            if isinstance(variable, Variable):
                yield variable, float(places.get(a, -1) < places.get(b, -1))
