"""The windows of time that the batch in each slot may pick."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from attrs import frozen

from lotwright.core import Context, exceeds
from lotwright.plugins.order_loading.instance import Family, Instance, Way, padded

MOST_SHIPMENTS = 150_000
"""A model with more possible shipments would take gigabytes, and yield nothing."""


@frozen(kw_only=True)
class TimeWindow:
    """The release that a batch waits for, and the latest end that it keeps to."""

    family: Family
    release: float
    latest_end: float
    ways: list[Way]
    """Those that a batch inside the window may serve."""


Place: TypeAlias = tuple[int, int]
"""A slot: its workstation and its position there."""

TimeWindows: TypeAlias = dict[Place, list[TimeWindow]]


def all_windows(
    instance: Instance, context: Context[Any], most: int = MOST_SHIPMENTS
) -> TimeWindows | None:
    """Return every window that some batch needs, or None if they hold over `most` shipments."""
    if len(instance.candidates) > most:
        return None
    windows: TimeWindows = {}
    for family, ways in instance.family_ways.items():
        for position in family.positions:
            context.checkpoint()
            for window in _slot_windows(
                instance, family, [w for w in ways if w.position >= position]
            ):
                windows.setdefault((family.station, position), []).append(window)
                most -= len(window.ways)
                if most < 0:
                    return None
    return windows


def own_windows(instance: Instance) -> TimeWindows:
    """Return only the windows in which a batch serves the order of its own slot."""
    windows: TimeWindows = {}
    for ways in instance.ways:
        for way in ways:
            own = TimeWindow(
                family=way.family, release=way.release, latest_end=way.latest_end, ways=[way]
            )
            windows.setdefault((way.family.station, way.position), []).append(own)
    return windows


def _slot_windows(instance: Instance, family: Family, ways: Sequence[Way]) -> Iterator[TimeWindow]:
    """Yield one for each release and latest end that can be the tightest of a batch's ways."""
    for release in sorted({way.release for way in ways}):
        released = [way for way in ways if way.release <= release <= padded(way.latest_end)]
        last = max((way.latest_end for way in released if way.release == release), default=-1.0)
        for end in sorted({way.latest_end for way in released if way.latest_end <= last}):
            if exceeds(instance.room(family, padded(end) - release), 0):
                yield window_between(instance, family, release, end, released)


def window_between(
    instance: Instance, family: Family, release: float, latest_end: float, ways: Sequence[Way]
) -> TimeWindow:
    """Give the window from `release` to `latest_end`, with those of the `ways` that fit it."""
    inside = [way for way in ways if way.release <= release and way.latest_end >= latest_end]
    if not instance.has_holding:
        # An order's ways run from the fastest to the cheapest, so the last in time is the best.
        inside = list({way.order: way for way in inside}.values())
    return TimeWindow(family=family, release=release, latest_end=latest_end, ways=inside)
