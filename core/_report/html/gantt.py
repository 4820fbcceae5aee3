"""Gantt charts as still pictures, for print and for readers without scripts.

A crowded chart is cut into stretches of time, one below the other.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from attrs import frozen
from markupsafe import Markup

from lotwright.core._contract.sections import Bar, Gantt
from lotwright.core._report.html import axes, svg, viewer
from lotwright.core._report.html.clock import ChartClock
from lotwright.core._report.html.lanes import (
    CROWD,
    Lane,
    arranged,
    bars_by_lane,
    breaks_of,
    thinned,
    without_slivers,
)

_MOST_LANES = 300
_MOST_LANES_IN_VIEWER = 5000
_MOST_BARS = 10_000
_MOST_MARKS = 120
_MOST_STRETCHES = 6
_MOST_IN_LEGEND = 24
_TRACKS_IN_ALL_STRETCHES = 64
_TALLEST_PICTURE = 900
_USUAL_BAR_WIDTH = 22
_KINDS = {"setup": "set-up", "transport": "transport", "wait": "waiting"}
_NEUTRAL = "#9aa5b2"


@frozen
class _Canvas:
    """What all the pictures of one chart share."""

    gantt: Gantt
    clock: ChartClock
    colours: Mapping[str, str]
    label_room: float
    track_height: float

    def height_of(self, lane: Lane) -> float:
        count = len(lane.tracks)
        return self.track_height if count == 1 else count * min(self.track_height, 15) + 4


def draw_gantt(gantt: Gantt) -> Markup:
    """Give the legend, the viewer that a screen shows, and the still pictures."""
    every = bars_by_lane(gantt)
    if not every:
        return svg.note("Nothing is scheduled.")
    all_lanes = [arranged(name, every[name]) for name in list(every)[:_MOST_LANES_IN_VIEWER]]
    bars = _bars_of(all_lanes)
    low, high = _extent(bars, gantt.marks)
    tracks = sum(len(lane.tracks) for lane in all_lanes[:_MOST_LANES])
    stretches = _stretches(bars, high - low, tracks)
    pixel = (high - low) / stretches / svg.WIDTH
    lanes = _few_enough(all_lanes[:_MOST_LANES], pixel, _MOST_BARS)
    labels = (bar.label for bar in bars if bar.kind != "setup")
    canvas = _Canvas(
        gantt,
        ChartClock.of(gantt, low, high),
        svg.colours_for(labels, svg.SOFT) | {CROWD: _NEUTRAL},
        svg.label_room(lane.name for lane in lanes),
        32 if tracks * stretches <= 12 else 24 if tracks * stretches <= 40 else 17,
    )
    length = (high - low) / stretches
    pictures = (
        _picture(canvas, group, low + at * length, low + (at + 1) * length)
        for at in range(stretches)
        for group in _page_sized(canvas, lanes)
    )
    remarks = svg.note(
        f"Time runs on through {stretches} stretches, one below the other." * (stretches > 1),
        _first_of(len(lanes), len(every)),
    )
    in_viewer = _few_enough(all_lanes, pixel / 16, viewer.MOST_BARS)
    # The viewer has fewer crowds than the pictures, so it has a legend of its own.
    moving = [
        _legend(canvas, _bars_of(in_viewer)),
        viewer.viewer(gantt, in_viewer, (low, high), canvas.clock, canvas.colours),
        svg.note(_first_of(len(in_viewer), len(every))),
    ]
    still = [_legend(canvas, _bars_of(lanes)), *pictures, remarks]
    return svg.tag("div", *moving, class_="with-script") + svg.tag("div", *still, class_="still")


def _first_of(shown: int, count: int) -> str:
    return f"These are the first {shown:,} of {count:,} lanes." * (shown < count)


def _extent(bars: Sequence[Bar], marks: Sequence[tuple[float, str]]) -> tuple[float, float]:
    """Give the time shown, with zero and the marks unless they would make the bars shrink."""
    low, high = min(bar.start for bar in bars), max(bar.end for bar in bars)
    reach = (high - low) or max(1.0, abs(high))
    near = [at for at in (0, *(at for at, _ in marks)) if low - reach <= at <= high + reach]
    low, high = min([low, *near]), max([high, *near])
    return low, max(high, low + 1e-6 * abs(low)) if high > low + 1e-9 else low + reach


def _stretches(bars: Sequence[Bar], length: float, tracks: int) -> int:
    lengths = [bar.end - bar.start for bar in bars if bar.kind == "work" and bar.end > bar.start]
    if len(lengths) < 30:
        return 1
    wanted = min(_MOST_STRETCHES, _USUAL_BAR_WIDTH * length / (median(lengths) * svg.WIDTH))
    return max(1, min(math.ceil(wanted), _TRACKS_IN_ALL_STRETCHES // tracks))


def _few_enough(lanes: list[Lane], pixel: float, most: int) -> list[Lane]:
    """Keep to `most` bars: drop the set-ups and waits too short to see, then merge the rest."""
    if len(_bars_of(lanes)) > most:
        lanes = [without_slivers(lane, 2 * pixel) for lane in lanes]
    fewer, grain = lanes, 2 * pixel
    while len(_bars_of(fewer)) > most and grain < 128 * svg.WIDTH * pixel:
        fewer, grain = [thinned(lane, grain) for lane in lanes], 2 * grain
    return fewer


def _bars_of(lanes: Sequence[Lane]) -> list[Bar]:
    return [bar for lane in lanes for track in lane.tracks for bar in track]


def _page_sized(canvas: _Canvas, lanes: Sequence[Lane]) -> list[list[Lane]]:
    total = sum(map(canvas.height_of, lanes))
    groups: list[list[Lane]] = [[] for _ in range(math.ceil(total / _TALLEST_PICTURE))]
    top = 0.0
    for lane in lanes:
        groups[int(top / total * len(groups))].append(lane)
        top += canvas.height_of(lane)
    return groups


def _legend(canvas: _Canvas, bars: Sequence[Bar]) -> Markup:
    named = len(canvas.colours) <= _MOST_IN_LEGEND and any(b.label != b.lane for b in bars)
    drawn = {bar.label for bar in bars}
    entries = [
        (str(label), colour, "")
        for label, colour in canvas.colours.items()
        if label in drawn and (named or label == CROWD)
    ]
    kinds = {bar.kind for bar in bars}
    entries += [(words, _NEUTRAL, kind) for kind, words in _KINDS.items() if kind in kinds]
    entries += [("not working", "", "break")] * any(canvas.gantt.breaks.values())
    entries += [("critical", "#fff", "critical")] * any(bar.critical for bar in bars)
    return svg.legend(entries)


def _picture(canvas: _Canvas, lanes: Sequence[Lane], low: float, high: float) -> Markup:
    x = axes.Scale(low, high, max(canvas.label_room, 20) + 12, svg.WIDTH - 14)
    marks = sorted((at, str(name)) for at, name in canvas.gantt.marks if low <= at <= high)
    head = top = 20.0 if marks else 4.0
    behind: list[str] = []
    by_job: dict[str, list[str]] = {}
    breaks: list[str] = []
    for number, lane in enumerate(lanes):
        height = canvas.height_of(lane)
        if number % 2 == 0:
            behind.append(svg.rect(0, top, x.end, height, "stripe"))
        behind.append(svg.text(x.start - 8, top + height / 2, lane.name, "name end", 190))
        each = (height - 2) / len(lane.tracks)
        for level, track in enumerate(lane.tracks):
            for bar in track:
                if bar.start <= high and (bar.end > low or bar.start >= low):
                    drawn = _bar(canvas, bar, x, top + 1 + level * each, each)
                    by_job.setdefault(bar.job or bar.label, []).extend(drawn)
        breaks += _breaks(breaks_of(canvas.gantt, lane.name, low, high), x, top, height)
        top += height
    parts = [
        *behind,
        *_time_axis(x, head, top, canvas.clock),
        *_marks(marks[:: math.ceil(len(marks) / _MOST_MARKS) or 1], x, top, canvas.clock),
        svg.tag("g", *(svg.tag("g", *group) for group in by_job.values()), class_="bars"),
        # Breaks lie over the bars, since work may pause through them.
        svg.tag("path", d="".join(breaks), class_="break") if breaks else "",
    ]
    return svg.picture(canvas.gantt.title, svg.WIDTH, top + 34, parts)


def _breaks(
    breaks: Sequence[tuple[float, float]], x: axes.Scale, top: float, height: float
) -> Iterator[str]:
    """Give the outline of each break that is wide enough to see."""
    for start, end in breaks:
        if x(end) - x(start) >= 1:
            yield f"M{x(start):.1f} {top:g}v{height:g}H{x(end):.1f}V{top:g}z"


def _bar(canvas: _Canvas, bar: Bar, x: axes.Scale, top: float, height: float) -> Iterator[str]:
    left, right = x(max(bar.start, x.low)), x(min(bar.end, x.high))
    width = max(1.2, right - left)
    inset = height * (0.36 if bar.kind == "wait" else 0.08)
    what = ", ".join(dict.fromkeys(str(name) for name in (bar.job, bar.label) if name))
    what += f" ({_KINDS[bar.kind]})" if bar.kind in _KINDS else ""
    when = f"{bar.lane}: {canvas.clock.words(bar.start)} to {canvas.clock.words(bar.end)}"
    tip = "\n".join(map(str, filter(None, [what, when, bar.detail, "Critical" * bar.critical])))
    style = bar.kind + " critical" * bar.critical if width > 3 or bar.kind != "work" else ""
    colour = "" if bar.kind == "setup" else canvas.colours.get(bar.label, _NEUTRAL)
    outline = 0.7 * ("critical" in style and width > 3)
    yield svg.rect(
        left + outline, top + inset, width - 2 * outline, height - 2 * inset, style, colour, tip
    )
    # A job that is named after its product, such as `P1 in week 3`, goes by the shorter name.
    label = str(bar.job if bar.job and str(bar.label) not in str(bar.job) else bar.label)
    room = (width - 2) / 0.9
    if bar.kind == "work" and label != CROWD and room >= min(60, svg.width_of(label)):
        yield svg.text(left + width / 2, top + height / 2, label, "inside middle", room)


def _time_axis(x: axes.Scale, top: float, foot: float, clock: ChartClock) -> Iterator[str]:
    for tick, words in clock.ticks(x):
        yield svg.line(x(tick), top, x(tick), foot + 3, "grid")
        middle = min(x(tick), svg.WIDTH + 8 - svg.width_of(words) / 2)
        yield svg.text(middle, foot + 11, words, "middle")
    yield svg.line(x.start, foot, x.end, foot, "axis")
    yield svg.text(x.end, foot + 26, clock.caption(x.low, x.high), "end")


def _marks(
    marks: Sequence[tuple[float, str]], x: axes.Scale, foot: float, clock: ChartClock
) -> Iterator[str]:
    """Draw each mark with its name to the left, as a period lies before its end."""
    free_from = 0.0
    style = "mark" if len(marks) < 8 else "mark faint"
    for at, name in marks:
        yield svg.line(x(at), 2, x(at), foot, style, f"{name}: {clock.words(at)}")
        if x(at) - 3 - min(160, svg.width_of(name)) >= free_from:
            yield svg.text(x(at) - 3, 9, name, "end", 160)
            free_from = x(at) + 2
