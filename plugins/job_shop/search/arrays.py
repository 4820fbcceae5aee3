"""The tables that both compiled searches read, and the kernels that they share."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lotwright.core import kernel
from lotwright.plugins.job_shop.instance import Instance, instance_of
from lotwright.plugins.job_shop.problem import JobShop, Operation, Settings, ShopJob

Records: TypeAlias = Any
"""A NumPy array of records. Kernels read a field as `array[index]["field"]`."""
Integers: TypeAlias = NDArray[np.int64]

NONE = -1
FORBIDDEN = -1.0
"""In place of the time of a changeover."""


def records(count: int, floats: str, integers: str) -> Records:
    """Return `count` records of zeros, with the fields that the two texts name."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.zeros(count, dtype=np.dtype(fields, align=True))


def mode_tables(instance: Instance) -> tuple[Records, Records]:
    """Return the modes and the changeovers. Each machine's initial state follows as a mode.

    The changeover between two modes of different families is at the first one's `row` plus the
    second one's `column`. Families that no changeover starts from by name share a row.
    """
    count, machines = len(instance.modes), instance.machines
    modes = records(
        count + len(machines),
        "work cost wait room price",
        "machine family row column may_pause first_term last_term banned_until",
    )
    for field in ("work", "cost", "wait", "machine", "may_pause"):
        modes[field][:count] = [getattr(mode, field) for mode in instance.modes]
    modes["machine"][count:] = np.arange(len(machines))
    longest = np.array([machine.calendar.longest for machine in machines])[modes["machine"]]
    modes["room"] = np.where(modes["may_pause"], inf, longest - modes["work"] + 1e-9)
    blocks, size = [np.zeros((1, 2))], 1
    for machine, own in enumerate(instance.modes_on) if instance.problem.changeovers else ():
        families = [*(instance.modes[mode].family for mode in own), machines[machine].family]
        block, rows, columns = _changeover_matrix(instance, machine, families)
        where = [*own, count + machine]
        modes["family"][where] = modes["column"][where] = [columns[name] for name in families]
        modes["row"][where] = [size + rows.get(name, 0) * len(columns) for name in families]
        blocks.append(block)
        size += len(block)
    changes = records(size, "time cost", "")
    times, changes["cost"] = np.concatenate(blocks).T
    changes["time"] = np.where(times == inf, FORBIDDEN, times)
    return modes, changes


def _changeover_matrix(
    instance: Instance, machine: int, families: Iterable[str | None]
) -> tuple[NDArray[np.float64], dict[str | None, int], dict[str | None, int]]:
    columns = {name: number for number, name in enumerate(dict.fromkeys(families))}
    named = [
        (before, after)
        for after in columns
        if after is not None
        for before in instance.named_before.get(after, ())
        if before in columns
    ]
    rows: dict[str | None, int] = {}
    for before, _ in named:
        rows.setdefault(before, len(rows) + 1)
    matrix = np.empty((len(rows) + 1, len(columns), 2))
    matrix[:] = [(0, 0) if to is None else instance.change(machine, None, to) for to in columns]
    for before, after in named:
        matrix[rows[before], columns[after]] = instance.change(machine, before, after)
    return matrix.reshape(-1, 2), rows, columns


STEP_FIELDS = (
    "mode previous next place job first_mode last_mode first_before first_after last_after"
)
"""The integers that `describe_steps` and `link_machines` fill."""


def describe_steps(instance: Instance, steps: Records) -> Integers:
    """Fill in what never changes about each step, and return the table of links between steps.

    The steps that one waits for are `links[first_before:first_after]`, and those that wait for it
    follow up to `last_after`.
    """
    links: list[int] = []
    rows = []
    for step in instance.steps:
        first = len(links)
        links += [*step.before, *step.after]
        modes = step.modes
        rows.append(
            (step.job, modes.start, modes.stop, first, first + len(step.before), len(links))
        )
    fields = ["job", "first_mode", "last_mode", "first_before", "first_after", "last_after"]
    for field, column in zip(fields, np.array(rows).T, strict=True):
        steps[field][: len(rows)] = column
    steps["release"][: len(rows)] = [step.release for step in instance.steps]
    return np.array(links, dtype=np.int64)


def link_machines(instance: Instance, steps: Records, order: Sequence[int]) -> None:
    """Give each step of `order` its mode and its neighbours on the machine.

    After the real steps comes one for each machine, which stands before that machine's first.
    """
    count, machines = len(instance.steps), len(instance.machines)
    mode, previous, following = ([NONE] * len(steps) for _ in range(3))
    last = list(range(count, count + machines))
    mode[count : count + machines] = range(len(instance.modes), len(instance.modes) + machines)
    for index in order:
        step, machine = instance.modes[index][:2]
        mode[step], previous[step], following[last[machine]] = index, last[machine], step
        last[machine] = step
    steps["mode"], steps["previous"], steps["next"] = mode, previous, following
    steps["end"][count : count + machines] = [machine.free for machine in instance.machines]


def sample_instance() -> Instance:
    """Return a shop of one step, on which to compile kernels."""
    operation = Operation(product="A", step=1, machine="M", time=1.0)
    return instance_of(
        JobShop(settings=Settings(), jobs=(ShopJob(job="A"),), operations=(operation,))
    )


@kernel
def change_at(before: Any, after: Any) -> int:
    """Return where the changeover between two modes stands. The one at 0 is free."""
    at: int = 0 if before["family"] == after["family"] else before["row"] + after["column"]
    return at
