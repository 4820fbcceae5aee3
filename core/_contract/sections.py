"""Tables and pictures as data, so that every reporter can draw every problem."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Literal, TypeAlias

from attrs import field, frozen

from lotwright.core._contract.numbers import format_number

Cell: TypeAlias = str | int | float | bool | datetime | None
"""The value in one column of one row. None is a blank."""

_PLURALS = ("units", "jobs", "orders", "seconds", "minutes", "hours", "days", "weeks")
_DIGITS = re.compile(r"[0-9]+")


@frozen
class Table:
    """A table for a reader. Every row has the same columns, named in `lower_case`."""

    name: str
    """Its key in JSON, and the name of its sheet or file."""
    rows: Sequence[Mapping[str, Cell]]
    """Each row's exact values by column. Reports round them for the eye."""
    title: str = field(default="", kw_only=True)
    """Its heading in a report; by default, its name."""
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
    columns: Sequence[str] = field(default=(), kw_only=True)
    """Its columns, for a table that may have no rows."""
    replaces: Sequence[str] = field(default=(), kw_only=True)
    """The names of the plan's tables that it stands in for. A report also shows each table of the
    plan that no table replaces or is named after."""

    def lists(self) -> dict[str, list[Mapping[str, Cell]]]:
        """Return the rows for each value of the column `per`, with M2 before M10."""
        lists: dict[str, list[Mapping[str, Cell]]] = {}
        for row in self.rows:
            name = row.get(self.per or "")
            lists.setdefault("" if name is None else str(name), []).append(row)
        return {name: lists[name] for name in in_natural_order(lists)}


@frozen
class Bar:
    """One bar of a Gantt chart."""

    lane: str
    """The machine, line or journey in whose row it is drawn."""
    start: float
    """When it begins, in the chart's unit."""
    end: float
    """When it ends."""
    label: str
    """What is made. Bars with the same label have the same colour."""
    kind: Literal["work", "setup", "transport", "wait"] = field(default="work", kw_only=True)
    """What happens in it, which decides how it is drawn."""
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
    """Its heading in a report."""
    bars: Sequence[Bar]
    """What is drawn. Bars that overlap in a lane lie one below the other."""
    unit: str = field(default="time", kw_only=True)
    """What the times count."""
    marks: Sequence[tuple[float, str]] = field(default=(), kw_only=True)
    """Labelled vertical lines, such as the ends of periods or a deadline."""
    origin: datetime | None = field(default=None, kw_only=True)
    """The moment at which time is 0. With it, `unit` is `seconds`, `minutes`, `hours`, `days` or
    `weeks`, and the chart shows dates and times of day."""
    breaks: Mapping[str, Sequence[tuple[float, float]]] = field(factory=dict, kw_only=True)
    """For any lane, the start and end of each stretch in which it does not work."""
    keep_order: bool = field(default=False, kw_only=True)
    """Whether lanes keep their order whatever their numbers, as the weeks W52 and W1 must."""


@frozen
class Curves:
    """Named series with a value in each period, such as stock and backlog."""

    title: str
    """Its heading in a report."""
    periods: Sequence[str]
    """The periods' names, in order, as the axis shows them."""
    series: Mapping[str, Sequence[float]]
    """Each curve's value in each period, by its name."""
    unit: str = field(default="units", kw_only=True)
    """What the values count."""


@frozen
class Loads:
    """Each resource's use against its capacity (None where unlimited), in each period."""

    title: str
    """Its heading in a report."""
    periods: Sequence[str]
    """The periods' names, in order, as the axis shows them."""
    used: Mapping[str, Sequence[float]]
    """How much of each resource is used in each period."""
    capacity: Mapping[str, Sequence[float | None]]
    """How much of each resource there is in each period."""
    unit: str = field(default="time", kw_only=True)
    """What use and capacity count."""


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

    @property
    def text(self) -> str:
        """The value with its unit, rounded for the eye. Only a whole share shows as 0% or 100%."""
        if self.unit != "%":
            is_large = 100 <= abs(self.value) < float("inf")
            number = format_number(round(self.value) if is_large else self.value)
            unit = (
                self.unit.removesuffix("s")
                if number == "1" and self.unit in _PLURALS
                else self.unit
            )
            return f"{number} {unit}".strip()
        share = min(max(self.value, 0.001), 0.999) if 1e-6 < self.value < 1 - 1e-6 else self.value
        return f"{format_number(round(100 * share, 1))}%"


Section: TypeAlias = Table | Gantt | Curves | Loads
"""One part of a report."""


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sort names that differ only in their numbers by number. Other names keep their order."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_DIGITS.sub("0", str(name)), []).append(name)
    return [name for group in groups.values() for name in sorted(group, key=natural_key)]


def natural_key(name: str) -> str:
    """Give a key by which M2 sorts before M10."""
    return _DIGITS.sub(lambda number: number[0].zfill(20), str(name))
