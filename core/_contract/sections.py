"""Tables and pictures as data, so that every reporter can draw every problem."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal, TypeAlias

from attrs import field, frozen

Cell: TypeAlias = str | int | float | bool | datetime | None


@frozen
class Table:
    """A table for a reader. Every row has the same columns, named in `lower_case`."""

    name: str
    """Its key in JSON, and the name of its sheet or file."""
    rows: Sequence[Mapping[str, Cell]]
    title: str = field(default="", kw_only=True)
    note: str = field(default="", kw_only=True)
    """A sentence on how to read it."""
    across: str | None = field(default=None, kw_only=True)
    """A column, such as `period`, that a report may spread across the top. The columns before it
    then identify a line, and those after it are its figures."""
    per: str | None = field(default=None, kw_only=True)
    """A column, such as `machine`, that makes the table a list of work. A report shows a list for
    each of the column's values, and prints each list on a page of its own."""
    technical: bool = field(default=False, kw_only=True)
    """Whether it is about the solver rather than the plant. Such tables come last, folded away."""
    replaces: Sequence[str] = field(default=(), kw_only=True)
    """The names of the plan's tables that it stands in for. A report also shows each table of the
    plan that no table replaces or is named after."""


@frozen
class Bar:
    """One bar of a Gantt chart."""

    lane: str
    start: float
    end: float
    label: str
    """What is made. Bars with the same label have the same colour."""
    kind: Literal["work", "setup", "transport", "wait"] = field(default="work", kw_only=True)
    detail: str = field(default="", kw_only=True)
    """Shown on hover."""
    critical: bool = field(default=False, kw_only=True)
    """Whether it is on the critical path."""
    job: str = field(default="", kw_only=True)
    """The job or order that it belongs to. A click lights up that job's bars, or without a job,
    the bars that have the same label."""


@frozen
class Gantt:
    """Bars on a time axis.

    Lanes are drawn in the order in which they first appear, except that names which differ only in
    their numbers stand together, in the order of those numbers: M2 comes before M10.
    """

    title: str
    bars: Sequence[Bar]
    unit: str = field(default="time", kw_only=True)
    marks: Sequence[tuple[float, str]] = field(default=(), kw_only=True)
    """Labelled vertical lines, such as the ends of periods or a deadline."""
    origin: datetime | None = field(default=None, kw_only=True)
    """The moment at which time is 0. With it, `unit` is `seconds`, `minutes`, `hours`, `days` or
    `weeks`, and the chart shows dates and times of day."""
    breaks: Mapping[str, Sequence[tuple[float, float]]] = field(factory=dict, kw_only=True)
    """For any lane, the start and end of each stretch in which it does not work."""


@frozen
class Curves:
    """Named series with a value in each period, such as stock and backlog."""

    title: str
    periods: Sequence[str]
    series: Mapping[str, Sequence[float]]
    unit: str = field(default="units", kw_only=True)


@frozen
class Loads:
    """Each resource's use against its capacity (None where unlimited), in each period."""

    title: str
    periods: Sequence[str]
    used: Mapping[str, Sequence[float]]
    capacity: Mapping[str, Sequence[float | None]]
    unit: str = field(default="time", kw_only=True)


@frozen
class Figure:
    """A key figure of a plan, with which reports lead and by which studies compare plans."""

    name: str
    """What is measured, such as `demand on time`. It is the same for every plan of a problem."""
    value: float
    """The figure. A share runs from 0 to 1."""
    unit: str = field(default="", kw_only=True)
    """What the value counts, such as `hours`; or `%` for a share, which is shown in per cent."""
    detail: str = field(default="", kw_only=True)
    """A few words that belong to this plan, such as the name of the fullest machine."""


Section: TypeAlias = Table | Gantt | Curves | Loads
