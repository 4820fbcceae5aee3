"""Scales with round ticks, and the frame that charts over periods share."""

import math
from collections.abc import Iterable, Iterator, Sequence

from attrs import frozen

from lotwright.core._contract.numbers import TOLERANCE, format_number
from lotwright.core._report.html import svg

_LARGEST = 1e100


@frozen
class Scale:
    """Maps values from `low` to `high` onto positions from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / ((self.high - self.low) or 1)
        return self.start + share * (self.end - self.start)

    def ticks(self, about: int) -> list[float]:
        step = round_step((self.high - self.low) / about)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [index * step for index in range(first, last + 1)]


@frozen
class Frame:
    """A plot area with a scale of values up its side."""

    left: float
    right: float
    y: Scale
    ticks: Sequence[float]

    def grid(self) -> Iterator[str]:
        for tick, words in zip(self.ticks, tick_labels(self.ticks), strict=True):
            at = self.y(tick)
            yield svg.line(self.left, at, self.right, at, "grid" if tick else "axis")
            yield svg.text(self.left - 6, at, words, "end")

    def slots(self, count: int) -> Scale:
        """Give a scale across the frame, on which slot `n` runs from `n` to `n + 1`."""
        return Scale(0, count, self.left, self.right)

    def hover(self, left: float, right: float, tip: str) -> str:
        return svg.rect(left, self.y.end, right - left, self.y.start - self.y.end, "hover", tip=tip)


def frame_for(
    values: Iterable[float], width: float, height: float, *, from_zero: bool = True
) -> Frame:
    """Lay out a chart whose vertical axis holds all the `values`."""
    known = [*values, 0.0] if from_zero else list(values)
    low, high = min(known), max(known)
    if high - low <= TOLERANCE * max(1.0, abs(high)):
        high = low + max(1.0, abs(low) / 10)
    margin = (high - low) / 20
    y = Scale(low - margin * bool(low), high + margin, height - 22, 22)
    ticks = y.ticks(int(height / 32))
    return Frame(max(40, svg.label_room(tick_labels(ticks)) + 8), width - 8, y, ticks)


def round_step(least: float) -> float:
    """Give the smallest round step that is not below `least`."""
    least = max(least, 1e-12)
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 2.5, 5, 10) if each * power >= least * 0.999)


def tick_labels(ticks: Sequence[float]) -> list[str]:
    """Label ticks so that neighbours always differ, with M for millions."""
    step = ticks[1] - ticks[0] if len(ticks) > 1 else 1.0
    size, suffix = (1e6, "M") if step >= 1e5 else (1.0, "")
    decimals = max(1, 1 - math.floor(math.log10(max(step / size, 1e-12))))
    return [
        f"{tick / size:,.{decimals}f}".rstrip("0").rstrip(".") + suffix * bool(tick)
        for tick in ticks
    ]


def period_labels(periods: Sequence[str], x: Scale, y: float) -> Iterator[str]:
    """Write the names of as many periods as fit, evenly spaced."""
    room = svg.label_room(periods, 110)
    every = math.ceil((room + 10) / (x(1) - x(0)))
    for at in range(0, len(periods), every):
        if x(at + 0.5) + room / 2 <= x.end + 10:
            yield svg.text(x(at + 0.5), y, periods[at], "middle", room)


def spans(count: int, most: int) -> list[range]:
    """Group `count` periods into at most `most` runs of neighbours."""
    size = max(1, math.ceil(count / most))
    return [range(at, min(count, at + size)) for at in range(0, count, size)]


def span_name(periods: Sequence[str], span: range) -> str:
    """Name a span of periods by its first and its last."""
    return periods[span[0]] + (f" to {periods[span[-1]]}" if len(span) > 1 else "")


def drawable(value: float | None) -> bool:
    """Say whether a value is given, and small enough to draw."""
    return value is not None and abs(value) < _LARGEST


def padded(values: Iterable[float], count: int) -> list[float]:
    """Give exactly `count` values, with zero for one that is missing or cannot be drawn."""
    return ([float(each) if drawable(each) else 0.0 for each in values] + [0.0] * count)[:count]


def range_text(values: Sequence[float]) -> str:
    """Write the range of the `values`, as in `2 to 7`."""
    return " to ".join(dict.fromkeys(map(format_number, (min(values), max(values)))))
