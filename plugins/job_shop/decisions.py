"""The decisions over which a plant writes its own rules, and those rules in terms of modes."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from math import inf

from attrs import frozen

from lotwright.core import Context, exceeds
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import JobShop, Plan


def jobs(problem: JobShop) -> Iterator[str]:
    """Yield the keys of `accepted`."""
    return (job.job for job in problem.jobs)


def accepted(problem: JobShop, plan: Plan) -> dict[Hashable, float]:
    """Return 1 for each job that the plan makes."""
    return {row.job: 1.0 for row in plan.schedule}


def assignments(problem: JobShop) -> Iterator[tuple[str, int, str]]:
    """Yield the keys of `assigned`."""
    rows = defaultdict(list)
    for row in problem.operations:
        rows[row.product].append(row)
    return ((job.job, row.step, row.machine) for job in problem.jobs for row in rows[job.makes])


def assigned(problem: JobShop, plan: Plan) -> dict[Hashable, float]:
    """Return 1 for each job, step and machine in the plan."""
    planned = {(row.job, row.step, row.machine) for row in plan.schedule}
    return {key: 1.0 for key in assignments(problem) if key in planned}


def modes_of_decisions(instance: Instance) -> dict[tuple[str, Hashable], Sequence[int] | None]:
    """Return the modes that make each decision 1, or None where a kept step does."""
    modes: dict[tuple[str, Hashable], Sequence[int] | None] = {}
    for job in instance.jobs:
        modes["accepted", job.row.job] = instance.steps[job.steps[0]].modes
        for step in (instance.steps[number] for number in job.steps):
            for index in step.modes:
                machine = instance.machines[instance.modes[index].machine].name
                modes["assigned", (job.row.job, step.number, machine)] = (index,)
    for row in instance.problem.kept.schedule:
        modes["accepted", row.job] = modes["assigned", (row.job, row.step, row.machine)] = None
    return modes


@frozen
class NumberedRequirement:
    """A plant's rule: the sum of `terms` over the modes that are chosen must lie in a range."""

    terms: Mapping[int, float]
    at_least: float
    at_most: float
    penalty: float
    """The cost of each unit outside the range. It is infinite if the rule must be kept."""

    def cost_at(self, total: float) -> float:
        """Return what it costs if the terms add up to `total`."""
        if exceeds(total, self.at_most) or exceeds(-total, -self.at_least):
            return self.penalty * max(total - self.at_most, self.at_least - total)
        return 0.0


def requirements_of(instance: Instance, context: Context[Plan]) -> list[NumberedRequirement]:
    """Return the run's requirements as limits on modes."""
    modes = modes_of_decisions(instance) if context.requirements else {}
    limits = []
    for row in context.requirements:
        terms: dict[int, float] = defaultdict(float)
        settled = 0.0
        for key, coefficient in row.terms.items():
            own = modes.get(key, ())
            settled += coefficient * (own is None)
            for mode in own or ():
                terms[mode] += coefficient
        penalty = inf if row.penalty is None else row.penalty
        limits.append(
            NumberedRequirement(terms, row.at_least - settled, row.at_most - settled, penalty)
        )
    return limits
