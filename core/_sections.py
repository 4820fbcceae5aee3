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


@frozen
class Gantt:
    """Bars on a time axis. Lanes are drawn in the order in which they first appear."""

    title: str
    bars: Sequence[Bar]
    unit: str = field(default="time", kw_only=True)
    marks: Sequence[tuple[float, str]] = field(default=(), kw_only=True)
    """Labelled vertical lines, such as the ends of periods or a deadline."""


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


Section: TypeAlias = Table | Gantt | Curves | Loads
