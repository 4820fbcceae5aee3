"""The tables of a job shop and of its plan."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from attrs import field, frozen

from lotwright.core import Clock, Column, Rows

_PRODUCTS = "operations.product"
_MACHINES = "operations.machine"
_FAMILIES = ("operations.family", "operations.product")


@frozen(kw_only=True)
class Settings:
    """What holds for the whole shop."""

    makespan_cost: Annotated[
        float | None,
        Column(
            "Cost for each unit of time until the last step ends. "
            "Blank means 1 if no job has a due time or a reject_cost, and otherwise 0."
        ),
    ] = None
    early_changeovers: Annotated[
        bool, Column("Whether a machine may be changed over before the step is ready.")
    ] = False
    start: Annotated[
        datetime | None, Column("The date and time of time 0. With it, moments may be dates.")
    ] = None
    time_unit: Annotated[
        Literal["seconds", "minutes", "hours", "days", "weeks"], Column("The unit of all times.")
    ] = "hours"


@frozen(kw_only=True)
class ShopJob:
    """What is to be made. A job is made whole or not at all.

    Attributes:
        extra: The row's other columns, which dispatching rules may read.
    """

    job: Annotated[str, Column("Its name.", key=True)]
    product: Annotated[
        str | None, Column("What it makes. Blank means the job's own name.", refers=_PRODUCTS)
    ] = None
    quantity: Annotated[float, Column("Units to make.")] = 1.0
    release: Annotated[float | datetime, Column("When its steps are ready at the soonest.")] = 0.0
    due: Annotated[float | datetime | None, Column("When it begins to be late.")] = None
    late_cost: Annotated[float, Column("Cost for each unit of time that it is late.")] = 1.0
    deadline: Annotated[float | datetime | None, Column("When it must have ended.")] = None
    reject_cost: Annotated[
        float | None, Column("Cost of not making it. Blank means that it must be made.")
    ] = None
    extra: Mapping[str, Any] = field(factory=dict)

    @property
    def makes(self) -> str:
        """The name of its product, also where `product` is blank."""
        return self.job if self.product is None else self.product


@frozen(kw_only=True)
class Operation:
    """The steps of each product, with a row for each machine that can do the step."""

    product: Annotated[str, Column("The product made.", key=True)]
    step: Annotated[int, Column("The step's number. Steps go in ascending order.", key=True)]
    machine: Annotated[str, Column("A machine that can do the step.", key=True)]
    time: Annotated[float, Column("Working time for a job, whatever its quantity.")] = 0.0
    unit_time: Annotated[float, Column("Working time for each unit.")] = 0.0
    cost: Annotated[float, Column("Cost for a job.")] = 0.0
    family: Annotated[
        str | None, Column("What the machine must be set up for. Blank means the product.")
    ] = None
    wait: Annotated[float, Column("Time on the clock before a following step is ready.")] = 0.0
    may_pause: Annotated[bool, Column("Whether the step may be interrupted by a break.")] = True

    @property
    def needs(self) -> str:
        """The name of its family, also where `family` is blank."""
        return self.product if self.family is None else self.family

    def work(self, quantity: float) -> float:
        """Return the working time for a job of `quantity` units, without the changeover."""
        return self.time + quantity * self.unit_time


@frozen(kw_only=True)
class Precedence:
    """Which steps wait for which. The steps of a product without rows here form a chain."""

    product: Annotated[str, Column("The product.", key=True, refers=_PRODUCTS)]
    before: Annotated[int, Column("The step that must end first.", key=True)]
    after: Annotated[int, Column("The step that waits for it.", key=True)]


@frozen(kw_only=True)
class Machine:
    """Machines that are not free from the beginning, or are already set up."""

    machine: Annotated[str, Column("Its name.", key=True, refers=_MACHINES)]
    available_from: Annotated[float | datetime, Column("When it is first free.")] = 0.0
    initial_family: Annotated[
        str | None,
        Column("What it is set up for. Blank means nothing.", refers=_FAMILIES, strict=False),
    ] = None


@frozen(kw_only=True)
class Changeover:
    """What it takes to set a machine up for another family. Without a row it takes nothing."""

    from_: Annotated[
        str | None,
        Column("The family before. Blank means any.", key=True, refers=_FAMILIES, strict=False),
    ] = None
    to: Annotated[str, Column("The family after.", key=True, refers=_FAMILIES, strict=False)]
    machine: Annotated[
        str | None, Column("The machine. Blank means any.", key=True, refers=_MACHINES)
    ] = None
    time: Annotated[float, Column("Working time that it takes.")] = 0.0
    cost: Annotated[float, Column("What it costs.")] = 0.0
    forbidden: Annotated[bool, Column("Whether the change may never be made.")] = False


@frozen(kw_only=True)
class Shift:
    """When machines work, week after week. A machine that no row applies to always works."""

    machine: Annotated[
        str | None,
        Column("The machine. Blank means each that has no rows.", key=True, refers=_MACHINES),
    ] = None
    day: Annotated[
        str, Column("The days on which it begins, such as Mon, Monday or Mon-Fri.", key=True)
    ]
    from_: Annotated[str, Column("The time of day at which it begins, such as 6:00.", key=True)]
    to: Annotated[str, Column("When it ends. A time at or before from is on the next day.")]


@frozen(kw_only=True)
class Downtime:
    """Holidays, maintenance and breakdowns."""

    machine: Annotated[
        str | None, Column("The machine. Blank means all.", key=True, refers=_MACHINES)
    ] = None
    from_: Annotated[float | datetime, Column("When it stops.", key=True)]
    to: Annotated[float | datetime, Column("When it can work again.")]


@frozen(kw_only=True)
class ScheduledStep:
    """Where and when each step is done. A job without rows is rejected."""

    job: Annotated[str, Column("The job.", refers="jobs")]
    step: Annotated[int, Column("The step's number.")]
    machine: Annotated[str, Column("The machine that does it.", refers=_MACHINES)]
    start: Annotated[float | datetime, Column("When its changeover starts.")]


@frozen(kw_only=True)
class Plan:
    """A plan for a job shop.

    Attributes:
        schedule: A row for each step of each job that is made.
    """

    schedule: tuple[ScheduledStep, ...]


@frozen(kw_only=True)
class JobShop:
    """A job shop: its settings, and the rows of each of its tables.

    Attributes:
        settings: The settings.
        jobs: What is to be made, and by when.
        operations: Each product's steps, with a row for each machine that can do the step.
        precedences: Which steps wait for which, for the products whose steps are no chain.
        machines: The machines that are not free from the beginning, or are already set up.
        changeovers: The time and cost of going from one family to another.
        shifts: When in the week the machines work.
        downtime: When machines cannot work.
        kept: When replanning, the steps that every plan must hold just as they are.
        now: When replanning, the time before which no other step may start.
        undone: When replanning, the steps that had started but cannot have run as they were
            planned.
    """

    settings: Settings
    jobs: tuple[ShopJob, ...]
    operations: tuple[Operation, ...]
    precedences: tuple[Precedence, ...] = ()
    machines: tuple[Machine, ...] = ()
    changeovers: Annotated[tuple[Changeover, ...], Rows(inherits=False, across="to")] = ()
    shifts: Annotated[tuple[Shift, ...], Rows(inherits=False)] = ()
    downtime: Annotated[tuple[Downtime, ...], Rows(inherits=False)] = ()
    kept: Plan = Plan(schedule=())
    now: float = 0.0
    undone: tuple[str, ...] = ()

    @property
    def makespan_cost(self) -> float:
        """The setting of that name, or what its blank means for these jobs."""
        if self.settings.makespan_cost is not None:
            return self.settings.makespan_cost
        return float(all(job.due is None and job.reject_cost is None for job in self.jobs))

    @property
    def unit(self) -> timedelta:
        """The length of one unit of time."""
        return clock_of(self).unit

    def time(self, moment: float | datetime | None) -> float:
        """Return a moment from any table as units of time since the start.

        A date before the start is negative. A blank, such as no deadline, is infinite.
        """
        if moment is None:
            return float("inf")
        return clock_of(self).time(moment) if isinstance(moment, datetime) else moment


def clock_of(problem: JobShop) -> Clock:
    """Return the clock that turns the problem's dates into times, and back."""
    return Clock(problem.settings.start, problem.settings.time_unit)
