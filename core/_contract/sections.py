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
    """A table for a reader. Every row has the same columns, named in `lower_case`.

    Attributes:
        name: Its key in JSON, and the name of its sheet or file.
        rows: Each row's exact values by column. Reports round them for the eye.
        title: Its heading in a report; by default, its name.
        note: A sentence on how to read it.
        across: A column, such as `period`, that a report may spread across the top. The columns
            before it then identify a line, and those after it are its figures.
        per: A column, such as `machine`, that makes the table a list of work. A report shows a list
            for each of the column's values, and prints each list on a page of its own.
        technical: Whether it is about the solver rather than the plant. Such tables come last,
            folded away.
        columns: Its columns, for a table that may have no rows.
        replaces: The names of the plan's tables that it stands in for. A report also shows each
            table of the plan that no table replaces or is named after.
    """

    name: str
    rows: Sequence[Mapping[str, Cell]]
    title: str = field(default="", kw_only=True)
    note: str = field(default="", kw_only=True)
    across: str | None = field(default=None, kw_only=True)
    per: str | None = field(default=None, kw_only=True)
    technical: bool = field(default=False, kw_only=True)
    columns: Sequence[str] = field(default=(), kw_only=True)
    replaces: Sequence[str] = field(default=(), kw_only=True)

    def lists(self) -> dict[str, list[Mapping[str, Cell]]]:
        """Return the rows for each value of the column `per`, with M2 before M10."""
        lists: dict[str, list[Mapping[str, Cell]]] = {}
        for row in self.rows:
            name = row.get(self.per or "")
            lists.setdefault("" if name is None else str(name), []).append(row)
        return {name: lists[name] for name in in_natural_order(lists)}


@frozen
class Bar:
    """One bar of a Gantt chart.

    Attributes:
        lane: The machine, line or journey in whose row it is drawn.
        start: When it begins, in the chart's unit.
        end: When it ends.
        label: What is made. Bars with the same label have the same colour.
        kind: What happens in it, which decides how it is drawn.
        detail: Shown on hover.
        critical: Whether it is on the critical path.
        job: The job or order that it belongs to. A click lights up that job's bars, or without a
            job, the bars that have the same label.
    """

    lane: str
    start: float
    end: float
    label: str
    kind: Literal["work", "setup", "transport", "wait"] = field(default="work", kw_only=True)
    detail: str = field(default="", kw_only=True)
    critical: bool = field(default=False, kw_only=True)
    job: str = field(default="", kw_only=True)


@frozen
class Gantt:
    """Bars on a time axis.

    Lanes are drawn in the order in which they first appear, except that names which differ only in
    their numbers stand together, in the order of those numbers: M2 comes before M10.

    Attributes:
        title: Its heading in a report.
        bars: What is drawn. Bars that overlap in a lane lie one below the other.
        unit: What the times count.
        marks: Labelled vertical lines, such as the ends of periods or a deadline.
        origin: The moment at which time is 0. With it, `unit` is `seconds`, `minutes`, `hours`,
            `days` or `weeks`, and the chart shows dates and times of day.
        breaks: For any lane, the start and end of each stretch in which it does not work.
        keep_order: Whether lanes keep their order whatever their numbers, as the weeks W52 and W1
            must.
    """

    title: str
    bars: Sequence[Bar]
    unit: str = field(default="time", kw_only=True)
    marks: Sequence[tuple[float, str]] = field(default=(), kw_only=True)
    origin: datetime | None = field(default=None, kw_only=True)
    breaks: Mapping[str, Sequence[tuple[float, float]]] = field(factory=dict, kw_only=True)
    keep_order: bool = field(default=False, kw_only=True)


@frozen
class Curves:
    """Named series with a value in each period, such as stock and backlog.

    Attributes:
        title: Its heading in a report.
        periods: The periods' names, in order, as the axis shows them.
        series: Each curve's value in each period, by its name.
        unit: What the values count.
    """

    title: str
    periods: Sequence[str]
    series: Mapping[str, Sequence[float]]
    unit: str = field(default="units", kw_only=True)


@frozen
class Loads:
    """Each resource's use against its capacity (None where unlimited), in each period.

    Attributes:
        title: Its heading in a report.
        periods: The periods' names, in order, as the axis shows them.
        used: How much of each resource is used in each period.
        capacity: How much of each resource there is in each period.
        unit: What use and capacity count.
    """

    title: str
    periods: Sequence[str]
    used: Mapping[str, Sequence[float]]
    capacity: Mapping[str, Sequence[float | None]]
    unit: str = field(default="time", kw_only=True)


@frozen
class Figure:
    """A key figure of a plan, with which reports lead and by which studies compare plans.

    Attributes:
        name: What is measured, such as `demand on time`. It is the same for every plan of a
            problem.
        value: The figure. A share runs from 0 to 1.
        unit: What the value counts, such as `hours`; or `%` for a share, which is shown in per
            cent.
        detail: A few words that belong to this plan, such as the name of the fullest machine.
    """

    name: str
    value: float
    unit: str = field(default="", kw_only=True)
    detail: str = field(default="", kw_only=True)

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
