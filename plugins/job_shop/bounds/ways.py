"""Each job's cheapest way through a shop whose machines' time has prices but no limit.

Time is cut into buckets. The cost is too low, if anything, whatever the times: a step ends as if
it started at the beginning of its bucket, and work that could fall in one bucket or another pays
the lesser price. Only the longest chain of a job's steps is counted.
"""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lotwright.core import compiled, kernel
from lotwright.plugins.job_shop.bounds.alone import Alone, alone
from lotwright.plugins.job_shop.instance import Instance, OpenJob
from lotwright.plugins.job_shop.search.arrays import Records, records, sample_instance

MOST_BUCKETS = 960


class Chains(NamedTuple):
    """The jobs' chains, and where the search for their cheapest ways has got to."""

    jobs: Records
    steps: Records
    modes: Records
    ways: Records
    """For each step of a chain and each bucket: the cheapest way on, if it is ready then."""
    state: Records


@kernel
def _price_step(chains: Chains, cells: Records, job: Any, at: int) -> None:
    """Fill in the cheapest ways on from one step of a chain, given those from the next."""
    count, width = cells.shape[1] - 1, chains.state[0]["width"]
    step, row = chains.steps[at], (at - job["first"]) * (count + 1)
    first = min(count, int(step["ready"] / width))
    for bucket in range(first, count + 1):
        chains.ways[row + bucket]["cost"] = inf
    for index in range(step["first_mode"], step["last_mode"]):
        mode = chains.modes[index]
        machine, length, ends, reaches = mode["machine"], mode["length"], first, first
        for bucket in range(first, count + 1):
            own, following = cells[machine, bucket], cells[machine, min(count, bucket + 1)]
            done = own["worked"] + length - 1e-6
            while ends < count and cells[machine, ends + 1]["worked"] < done:
                ends += 1
            while (
                reaches < count
                and cells[machine, reaches + 1]["worked"] < following["worked"] + length
            ):
                reaches += 1
            last, paid = cells[machine, ends], bucket
            for other in range(ends, reaches + 1):
                paid = (
                    other
                    if cells[machine, other]["price"] < cells[machine, paid]["price"]
                    else paid
                )
            # Wherever in its bucket the step starts, it covers the time from there to `done`.
            sure, cost = max(0.0, done - following["worked"]), mode["cost"]
            if sure:
                cost += last["worth"] + (done - last["worked"]) * last["price"] - following["worth"]
            cost += (length - sure) * cells[machine, paid]["price"]
            end, then = max(ends * width + done - last["worked"], mode["end"]), count
            if at + 1 < job["last"]:
                then = int(
                    min(count, max(end + mode["wait"], chains.steps[at + 1]["ready"]) / width)
                )
                cost += chains.ways[row + count + 1 + then]["cost"]
            else:
                cost += (
                    inf if end > job["deadline"] else job["late_cost"] * max(0.0, end - job["due"])
                )
            way = chains.ways[row + bucket]
            if cost < way["cost"]:
                way["cost"], way["mode"], way["then"] = cost, index, then
                way["start"], way["paid"], way["sure"] = bucket, paid, sure
    for bucket in range(row + count - 1, row + first - 1, -1):
        if chains.ways[bucket + 1]["cost"] < chains.ways[bucket]["cost"]:
            chains.ways[bucket] = chains.ways[bucket + 1]


@kernel
def cheapest_ways(chains: Chains, cells: Records, jobs: int) -> bool:
    """Find so many more jobs' ways, and add up what they use. Return whether all are done."""
    state, count = chains.state[0], cells.shape[1] - 1
    for number in range(state["job"], min(len(chains.jobs), state["job"] + jobs)):
        job = chains.jobs[number]
        for at in range(job["last"] - 1, job["first"] - 1, -1):
            _price_step(chains, cells, job, at)
        bucket = min(count, int(chains.steps[job["first"]]["ready"] / state["width"]))
        is_made = chains.ways[bucket]["cost"] < job["reject_cost"]
        state["cost"] += min(chains.ways[bucket]["cost"], job["reject_cost"])
        for at in range((job["last"] - job["first"]) * is_made):
            way = chains.ways[at * (count + 1) + bucket]
            mode, sure, bucket = chains.modes[way["mode"]], way["sure"], way["then"]
            cells[mode["machine"], way["paid"]]["used"] += mode["length"] - sure
            for other in range(way["start"] + 1, count):
                cell = cells[mode["machine"], other]
                cell["used"] += min(sure, cell["working"])
                sure -= cell["working"]
                if sure <= 0:
                    break
        state["job"] += 1
    is_done: bool = state["job"] == len(chains.jobs)
    return is_done


def warm_up() -> None:
    """Compile the search for cheapest ways."""
    instance = sample_instance()
    chains = chains_of(instance, alone(instance))
    chains.state["width"] = 1.0
    compiled(cheapest_ways, allocates=False)(chains, cells_of(instance, 1.0, 1), 1)


def _longest_chain(instance: Instance, soonest: Alone, job: OpenJob) -> Iterator[int]:
    def end(step: int) -> float:
        return min(soonest.ends[mode] for mode in instance.steps[step].modes)

    steps = [step for step in job.steps if not instance.steps[step].after]
    while steps:
        yield (last := max(steps, key=end))
        steps = instance.steps[last].before


def chains_of(instance: Instance, soonest: Alone) -> Chains:
    """Lay out the longest chain of each job that can be made."""
    modes = records(len(instance.modes), "length end cost wait", "machine")
    for index, (mode, change) in enumerate(zip(instance.modes, instance.least_change, strict=True)):
        end = soonest.ends[index]
        length = mode.work + (0.0 if instance.early or end == inf else change.time)
        cost = mode.cost + change.cost if end < inf else inf
        modes[index] = length, min(end, 1e18), cost, mode.wait, mode.machine
    job_rows = []
    step_rows: list[tuple[float, int, int]] = []
    for job, least in zip(instance.jobs, soonest.job_costs, strict=True):
        if least < inf:
            first = len(step_rows)
            for step in reversed(list(_longest_chain(instance, soonest, job))):
                own = instance.steps[step].modes
                step_rows.append((soonest.ready[step], own.start, own.stop))
            deadline = job.deadline + 1e-6 * max(1.0, abs(job.deadline))
            job_rows.append(
                (job.due, job.late_cost, deadline, job.reject_cost, first, len(step_rows))
            )
    jobs = records(len(job_rows), "due late_cost deadline reject_cost", "first last")
    steps = records(len(step_rows), "ready", "first_mode last_mode")
    jobs[:], steps[:] = job_rows, step_rows
    longest = int((jobs["last"] - jobs["first"]).max(initial=0))
    ways = records(longest * (MOST_BUCKETS + 1), "cost sure", "mode start paid then")
    return Chains(jobs, steps, modes, ways, records(1, "width cost", "job"))


def cells_of(instance: Instance, width: float, count: int) -> Records:
    """Return a record for each machine and bucket. The last bucket never ends, and is free.

    `worked` and `worth` are the working time before the bucket and its price. `working` is the
    time in it, and `capacity` the part of that in which the machine is free.
    """
    fields = "worked worth working capacity price used"
    cells = records(len(instance.machines) * (count + 1), fields, "").reshape(-1, count + 1)
    for row, machine in zip(cells, instance.machines, strict=True):
        row["worked"] = worked = [machine.calendar.worked(n * width) for n in range(count + 1)]
        row["working"][:-1] = np.diff(worked)
        row["capacity"][:-1] = np.diff(np.maximum(worked, machine.calendar.worked(machine.free)))
    return cells
