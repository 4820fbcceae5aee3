"""Arranging a Gantt chart's bars so that none hides another, and their number stays bounded."""

from collections.abc import Iterable, Sequence

from attrs import evolve, frozen

from lotwright.core._contract.numbers import exceeds
from lotwright.core._contract.sections import Bar, Gantt, in_natural_order
from lotwright.core._report.html.axes import drawable

CROWD = "several, too close to tell apart"

_MOST_TRACKS = 10


@frozen
class Lane:
    """One row of a Gantt chart."""

    name: str
    tracks: Sequence[Sequence[Bar]]
    """Bars that overlap in time lie in different tracks, one below the other."""


def bars_by_lane(gantt: Gantt) -> dict[str, list[Bar]]:
    """Give the bars that can be drawn in each lane, with the lanes in the order of the chart."""
    lanes: dict[str, list[Bar]] = {}
    for bar in gantt.bars:
        if drawable(bar.start) and drawable(bar.end):
            ordered = evolve(bar, start=bar.end, end=bar.start) if bar.end < bar.start else bar
            lanes.setdefault(str(bar.lane), []).append(ordered)
    return lanes if gantt.keep_order else {name: lanes[name] for name in in_natural_order(lanes)}


def breaks_of(gantt: Gantt, lane: str, low: float, high: float) -> list[tuple[float, float]]:
    """Give a lane's breaks, cut to the time from `low` to `high`."""
    breaks = gantt.breaks.get(lane, ())
    return [
        (max(start, low), min(end, high)) for start, end in breaks if start < high and end > low
    ]


def arranged(name: str, bars: Iterable[Bar]) -> Lane:
    """Share a lane's bars among tracks, so that they do not overlap."""
    tracks: list[list[Bar]] = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.end)):
        is_instant = not exceeds(bar.end, bar.start)
        free = next((t for t in tracks if is_instant or not exceeds(t[-1].end, bar.start)), None)
        if free is None and len(tracks) < _MOST_TRACKS:
            tracks.append([bar])
        elif free is not None and is_instant:
            free.insert(-1, bar)
        else:
            (free or min(tracks, key=lambda track: track[-1].end)).append(bar)
    return Lane(name, tracks)


def without_slivers(lane: Lane, length: float) -> Lane:
    """Leave out the bars shorter than `length`, other than those of work."""
    tracks = [
        [bar for bar in track if bar.kind == "work" or bar.end - bar.start >= length]
        for track in lane.tracks
    ]
    return Lane(lane.name, tracks)


def thinned(lane: Lane, grain: float) -> Lane:
    """Merge the bars shorter than `grain` that start in the same stretch of that length."""
    tracks = []
    for track in lane.tracks:
        groups: dict[tuple[float, float], list[Bar]] = {}
        for bar in track:
            length = (bar.end - bar.start) // grain
            groups.setdefault((bar.start // grain, length), []).append(bar)
        tracks.append([_merged(group) for group in groups.values()])
    return Lane(lane.name, tracks)


def _merged(bars: Sequence[Bar]) -> Bar:
    if len(bars) == 1:
        return bars[0]
    labels = list(dict.fromkeys(bar.label for bar in bars))
    return Bar(
        bars[0].lane,
        min(bar.start for bar in bars),
        max(bar.end for bar in bars),
        labels[0] if len(labels) == 1 else CROWD,
        detail=f"{len(bars):,} bars: {', '.join(map(str, labels[:5]))}" + ", …" * (len(labels) > 5),
        critical=any(bar.critical for bar in bars),
    )
