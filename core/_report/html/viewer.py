"""The data from which `viewer.js` draws a Gantt chart that can be zoomed, panned and searched."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from markupsafe import Markup

from lotwright.core._contract.sections import Gantt
from lotwright.core._report.html import axes, svg
from lotwright.core._report.html.clock import ChartClock
from lotwright.core._report.html.lanes import Lane, breaks_of

MOST_BARS = 60_000

_MOST_BYTES = 4_000_000
_MOST_BREAKS = 40_000
_LONGEST_DETAIL = 240
_KINDS = ("work", "setup", "transport", "wait")
_CONTROLS = Markup(
    '<div class="controls">'
    '<input type="search" placeholder="Find a job, product or machine" aria-label="Find">'
    '<button type="button" data-do="out" aria-label="Zoom out">−</button>'
    '<button type="button" data-do="in" aria-label="Zoom in">+</button>'
    '<button type="button" data-do="all">Show all</button>'
    '<output class="lit" aria-live="polite"></output><output class="range"></output></div>'
    '<div class="lanes" tabindex="0"><canvas></canvas><div></div></div>'
    '<div class="tip" hidden></div>'
    '<p class="note">Drag to pan. Ctrl and the wheel, or a double click, zooms. A click lights up '
    "a job, and another its product. Enter goes to what was found.</p>"
)


def viewer(
    gantt: Gantt,
    lanes: Sequence[Lane],
    extent: tuple[float, float],
    clock: ChartClock,
    colours: Mapping[str, str],
) -> Markup:
    """Give the viewer's controls and data, which stay hidden where scripts do not run."""
    data = _data(gantt, lanes, extent, clock, colours, _LONGEST_DETAIL)
    remark = ""
    if len(data) > _MOST_BYTES:
        data = _data(gantt, lanes, extent, clock, colours, 0)
        remark = "There are too many bars to keep the details of each."
    # Without a "<", no text can end the script element or begin a comment in it.
    script = svg.tag("script", Markup(data.replace("<", "\\u003c")), type="application/json")
    return svg.tag("div", _CONTROLS, svg.note(remark), script, class_="viewer")


def _data(
    gantt: Gantt,
    lanes: Sequence[Lane],
    extent: tuple[float, float],
    clock: ChartClock,
    colours: Mapping[str, str],
    longest_detail: int,
) -> str:
    low, high = map(float, extent)
    digits = max(0, 7 - math.floor(math.log10(high - low)))
    texts = {"": 0}

    def index(text: str) -> int:
        return texts.setdefault(str(text), len(texts))

    def time(value: float) -> float:
        return round(float(value), digits)

    def bars(lane: Lane) -> list[tuple[float, ...]]:
        return [
            (
                time(bar.start),
                time(bar.end),
                level,
                _KINDS.index(bar.kind),
                int(bar.critical),
                index(bar.label),
                index(bar.job),
                index(str(bar.detail)[:longest_detail]),
            )
            for level, track in enumerate(lane.tracks)
            for bar in track
        ]

    # Machines tend to share a calendar, so each calendar is written once.
    calendars: dict[tuple[tuple[float, float], ...], int] = {(): 0}

    def calendar(lane: Lane) -> int:
        breaks = tuple((time(a), time(b)) for a, b in breaks_of(gantt, lane.name, low, high))
        is_too_many = len(breaks) + sum(map(len, calendars)) > _MOST_BREAKS
        if is_too_many and breaks not in calendars:
            return 0
        return calendars.setdefault(breaks, len(calendars))

    drawn = [(lane.name, len(lane.tracks), calendar(lane), bars(lane)) for lane in lanes]
    origin = clock.origin and (clock.origin - datetime(1970, 1, 1)) / timedelta(milliseconds=1)
    document = {
        "low": low,
        "high": high,
        "unit": clock.unit,
        "origin": origin,
        "millisecondsInUnit": 1000 * clock.seconds,
        "marks": sorted((time(at), str(name)) for at, name in gantt.marks if axes.drawable(at)),
        "colours": {index(label): colour for label, colour in colours.items()},
        "calendars": list(calendars),
        "lanes": drawn,
        "texts": list(texts),
    }
    return json.dumps(document, separators=(",", ":"))
