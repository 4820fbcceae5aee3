"""The settings and tables of mixed-lots, and of its plans."""

from collections import defaultdict
from typing import Annotated

from attrs import frozen

from lotwright.core import Column, Rows


@frozen(kw_only=True)
class Settings:
    """What holds for the whole line."""

    period_length: Annotated[
        float, Column("The length of a period, in the unit of all other times.", positive=True)
    ] = 1.0
    min_run: Annotated[float, Column("The least time that a run spends making lots.")] = 0.0
    min_run_includes_setup: Annotated[
        bool, Column("Whether a run's set-up counts towards min_run.")
    ] = False
    setup_weight: Annotated[float, Column("Multiplies every set-up cost.")] = 1.0
    initial_lot: Annotated[
        str | None,
        Column("The lot that the line is set up for. Blank: the first is free.", refers="lots"),
    ] = None
    horizon: Annotated[
        int | None, Column("How many periods to plan. Blank: all.", positive=True)
    ] = None
    charge_final_backlog: Annotated[
        bool,
        Column(
            "Whether a shortage at the horizon costs one more period. "
            "If not, the last period's demand is ignored."
        ),
    ] = True


@frozen(kw_only=True)
class Period:
    """The periods, in order of time. Deliveries happen at their ends."""

    period: Annotated[str, Column("Its name.", key=True)]


@frozen(kw_only=True)
class Part:
    """What customers order."""

    part: Annotated[str, Column("Its name.", key=True)]
    holding_cost: Annotated[float, Column("For each unit in stock for a period.")] = 0.0
    backlog_cost: Annotated[
        float | None, Column("For each unit late by a period. Blank: it may not be late.")
    ] = None
    initial_stock: Annotated[float, Column("Units in stock at the beginning.")] = 0.0


@frozen(kw_only=True)
class Lot:
    """What the line makes: each lot is a fixed mix of parts."""

    lot: Annotated[str, Column("Its name.", key=True)]
    time: Annotated[
        float | None,
        Column("To make one lot. Blank: the load of its bottleneck machine.", positive=True),
    ] = None


@frozen(kw_only=True)
class Content:
    """The parts in each lot."""

    lot: Annotated[str, Column("The lot.", key=True, refers="lots")]
    part: Annotated[str, Column("A part in it.", key=True, refers="parts")]
    quantity: Annotated[float, Column("Units of the part in one lot.")]


@frozen(kw_only=True)
class Routing:
    """The machines that each part visits. Needed only for lots without a time."""

    part: Annotated[str, Column("The part.", key=True, refers="parts")]
    step: Annotated[int, Column("The step's number.", key=True)]
    machine: Annotated[str, Column("The machine that does the step.")]
    time: Annotated[float, Column("For one unit of the part.")]


@frozen(kw_only=True)
class Setup:
    """Changing the line from one lot to another. Without rows, set-ups are free."""

    from_: Annotated[str, Column("The last lot made.", key=True, refers="lots")]
    to: Annotated[str, Column("The next lot.", key=True, refers="lots")]
    time: Annotated[float, Column("How long the change takes.")] = 0.0
    cost: Annotated[float, Column("What it costs, before setup_weight.")] = 0.0
    forbidden: Annotated[bool, Column("Whether the change is impossible.")] = False


@frozen(kw_only=True)
class Demand:
    """What is due at the end of each period."""

    part: Annotated[str, Column("The part wanted.", key=True, refers="parts")]
    period: Annotated[str, Column("The period at whose end it is due.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units wanted.")]


@frozen(kw_only=True)
class Run:
    """A set-up, if the lot changes, and then equal lots one after another."""

    lot: Annotated[str, Column("The lot made.", refers="lots")]
    start: Annotated[float, Column("When the set-up starts, counted from time 0.", minimum=None)]
    count: Annotated[int, Column("How many lots are made.", minimum=None)]


@frozen
class Plan:
    """What the line does. It is idle between runs.

    Attributes:
        runs: The runs, in any order.
    """

    runs: tuple[Run, ...]


@frozen
class Past:
    """What a rolling window or a replan may not change.

    Attributes:
        runs: Every plan begins with these. If the last is still going at `until`, it may grow.
        until: No other run starts before this time.
    """

    runs: tuple[Run, ...] = ()
    until: float = 0.0


@frozen(kw_only=True)
class MixedLots:
    """A mixed-lots problem: a line and its demand.

    Times are numbers from 0, and period number n, counted from 1, ends at n × `period_length`.

    Attributes:
        settings: The settings.
        periods: The periods, in order of time.
        parts: What customers ask for, with the costs of holding and of owing it.
        lots: What the line can run.
        contents: How many of each part a lot gives.
        routings: The machines that each part visits, for lots without a time.
        setups: The time and cost of going from one lot to another.
        demand: How many of each part are due at each period's end.
        past: What is kept from an earlier plan. It is empty except in `roll` and `solve --keep`.
    """

    settings: Settings
    periods: Annotated[tuple[Period, ...], Rows(at_least_one=True)]
    parts: tuple[Part, ...]
    lots: tuple[Lot, ...]
    contents: Annotated[tuple[Content, ...], Rows(across="part")]
    routings: tuple[Routing, ...] = ()
    setups: Annotated[tuple[Setup, ...], Rows(all_pairs=True, across="to")] = ()
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="period")]
    past: Past = Past()

    @property
    def planned_periods(self) -> list[str]:
        """The names of the periods up to the horizon."""
        return [row.period for row in self.periods[: self.settings.horizon]]

    @property
    def horizon_time(self) -> float:
        """The time at which the last planned period ends."""
        return len(self.planned_periods) * self.settings.period_length

    def machine_loads(self) -> dict[str, dict[str, float]]:
        """Give the time that one lot takes on each machine, as `loads[lot][machine]`."""
        steps = defaultdict(list)
        for step in self.routings:
            steps[step.part].append(step)
        loads: dict[str, dict[str, float]] = {row.lot: {} for row in self.lots}
        for content in self.contents:
            load = loads[content.lot]
            for step in steps[content.part]:
                load[step.machine] = load.get(step.machine, 0.0) + content.quantity * step.time
        return loads

    def lot_times(self) -> dict[str, float]:
        """Give each lot's own time, or else the load of its bottleneck machine (equation 1)."""
        loads = self.machine_loads()
        return {row.lot: row.time or max(loads[row.lot].values(), default=0.0) for row in self.lots}
