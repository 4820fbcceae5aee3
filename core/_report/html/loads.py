"""Load against capacity: columns under a line for a few resources, a map of shades for many."""

from bisect import bisect
from collections.abc import Iterator, Sequence

from attrs import frozen
from markupsafe import Markup

from lotwright.core._contract.numbers import TOLERANCE, exceeds, format_number
from lotwright.core._contract.sections import Loads, in_natural_order
from lotwright.core._report.html import axes, svg

_MOST_PANELS = 9
_MOST_COLUMNS = 120
_MOST_CELLS = 6000
_MOST_ROWS = 120
_ROWS_IN_A_PICTURE = 40
_ROW = 20
_FULL = 0.9995
_BLUE, _NAVY, _GREY = "#86b4e3", "#24548a", "#c3cad3"
_SHADES = {
    "under 25%": "#eef4fb",
    "25 to 50%": "#d3e4f6",
    "50 to 75%": "#aecdee",
    "75 to 100%": "#7aabdf",
    "full": _NAVY,
}


@frozen
class _Load:
    resource: str
    period: str
    used: float
    capacity: float | None

    @property
    def share(self) -> float:
        return 0.0 if self.capacity is None else self.used / max(self.capacity, TOLERANCE)

    @property
    def is_over(self) -> bool:
        return self.capacity is not None and exceeds(self.used, self.capacity)

    def tip(self, unit: str) -> str:
        limit = ", no limit" if self.capacity is None else f" of {format_number(self.capacity)}"
        share = f" ({self.share:.1%})" if self.capacity else ""
        where = ", ".join(filter(None, [self.resource, self.period]))
        return f"{where}\n{unit}: {format_number(self.used)}{limit}{share}"


def draw_loads(loads: Loads) -> Markup:
    """Give the legend and the pictures, in the form that suits the number of resources."""
    periods = list(map(str, loads.periods))
    spans = axes.spans(len(periods), _MOST_COLUMNS)
    resources = in_natural_order(loads.used)
    rows = [_row(loads, name, periods, spans) for name in resources] if periods else []
    if not rows:
        return Markup()
    if not any(cell.used for row in rows for cell in row):
        return svg.note("Nothing is used in any period.")
    most = min(_MOST_ROWS, _MOST_CELLS // len(spans))
    busiest = sorted(range(len(rows)), key=lambda at: _busyness(rows[at]), reverse=True)[:most]
    shown = [rows[at] for at in sorted(busiest)]
    names = [periods[span.start] for span in spans]
    if len(periods) == 1:
        drawn = _key(shown) + svg.join(_in_pictures(loads, shown, names, as_bars=True))
    elif len(shown) <= _MOST_PANELS:
        across = 1 if len(spans) > 40 else min(len(shown), 2 if len(shown) == 4 else 3)
        across = min(across, 2) if len(spans) > 20 else across
        columns = (_columns(row, names, loads.unit, svg.WIDTH // across - 10) for row in shown)
        drawn = _key(shown, loads.unit) + svg.panels(columns, across)
    else:
        drawn = _shade_key(shown) + svg.join(_in_pictures(loads, shown, names, as_bars=False))
    return drawn + svg.note(
        f"These are the {len(shown)} busiest of {len(rows):,}." * (len(shown) < len(rows)),
        f"Each column shows the busiest of {len(spans[0])} periods." * (len(spans[0]) > 1),
    )


def _row(loads: Loads, name: str, periods: Sequence[str], spans: Sequence[range]) -> list[_Load]:
    limits = [each if axes.drawable(each) else None for each in loads.capacity.get(name, ())]
    limits += [None] * len(periods)
    used = axes.padded(loads.used[name], len(periods))
    cells = [_Load(str(name), *each) for each in zip(periods, used, limits, strict=False)]
    return [max(cells[s.start : s.stop], key=lambda c: (c.share, c.used)) for s in spans]


def _busyness(row: Sequence[_Load]) -> tuple[bool, float]:
    return any(cell.is_over for cell in row), sum(cell.share for cell in row)


def _colour(cell: _Load) -> str:
    return svg.BAD if cell.is_over else _NAVY if cell.share >= _FULL else _BLUE


def _shade(cell: _Load) -> str:
    if cell.capacity is None:
        return _GREY if cell.used > TOLERANCE else "#f4f6f9"
    step = bisect((0.25, 0.5, 0.75, _FULL), cell.share)
    return svg.BAD if cell.is_over else list(_SHADES.values())[step]


def _key(rows: Sequence[Sequence[_Load]], unit: str = "") -> Markup:
    cells = [cell for row in rows for cell in row]
    present = set(map(_colour, cells))
    used = f"used ({unit})" if unit else "used"
    names = {_BLUE: used, _NAVY: "full", svg.BAD: "over capacity"}
    entries = [(n, colour, "") for colour, n in names.items() if colour in present | {_BLUE}]
    limited = any(cell.capacity is not None for cell in cells)
    return svg.legend(entries + [("capacity", "", "limit")] * limited)


def _shade_key(rows: Sequence[Sequence[_Load]]) -> Markup:
    present = {_shade(cell) for row in rows for cell in row}
    rare = {"over capacity": svg.BAD, "in use, no limit": _GREY}
    shades = _SHADES | {name: colour for name, colour in rare.items() if colour in present}
    return svg.legend([(name, colour, "") for name, colour in shades.items()])


def _columns(row: Sequence[_Load], periods: Sequence[str], unit: str, width: int) -> Markup:
    height = 190 if width > svg.WIDTH / 2 else 160
    frame = axes.frame_for((v for c in row for v in (c.used, c.capacity or 0)), width, height)
    x, y = frame.slots(len(row)), frame.y
    parts = [svg.text(0, 7, row[0].resource, "caption", width), *frame.grid()]
    parts += axes.period_labels(periods, x, height - 9)
    limit = ""
    for at, cell in enumerate(row):
        top, foot = sorted((y(cell.used), y(0)))
        parts.append(svg.rect(x(at + 0.16), top, x(0.68) - x(0), foot - top, fill=_colour(cell)))
        if cell.capacity is not None:
            move = "L" if at and row[at - 1].capacity is not None else "M"
            limit += f"{move}{x(at):.1f} {y(cell.capacity):.1f}H{x(at + 1):.1f}"
    parts.append(svg.tag("path", d=limit, class_="limit"))
    parts += (frame.hover(x(at), x(at + 1), cell.tip(unit)) for at, cell in enumerate(row))
    return svg.picture(row[0].resource, width, height, parts)


def _in_pictures(
    loads: Loads, rows: Sequence[Sequence[_Load]], periods: Sequence[str], *, as_bars: bool
) -> Iterator[Markup]:
    """Draw a line for each resource, in pictures short enough for a printed page."""
    room = svg.label_room(row[0].resource for row in rows)
    most = max(max(row[0].used, row[0].capacity or 0) for row in rows)
    amounts = axes.Scale(0, most, room + 10, svg.WIDTH - 190)
    slots = axes.Scale(0, len(periods), room + 10, min(svg.WIDTH, room + 130 * len(periods)))
    for first in range(0, len(rows), _ROWS_IN_A_PICTURE):
        parts = [] if as_bars else list(axes.period_labels(periods, slots, 8))
        top = 0 if as_bars else _ROW
        for row in rows[first : first + _ROWS_IN_A_PICTURE]:
            parts.append(svg.text(room + 2, top + _ROW / 2, row[0].resource, "name end", room))
            if as_bars:
                parts += _bar(row[0], amounts, top, loads.unit)
            else:
                parts += _shaded(row, slots, top, loads.unit)
            top += _ROW
        yield svg.picture(loads.title, svg.WIDTH, top, parts)


def _bar(cell: _Load, x: axes.Scale, top: float, unit: str) -> Iterator[str]:
    length = max(0.0, x(cell.used) - x.start)
    yield svg.rect(x.start, top + 3, length, _ROW - 6, fill=_colour(cell))
    if cell.capacity is not None:
        yield svg.rect(x.start, top + 3, max(0.0, x(cell.capacity) - x.start), _ROW - 6, "limit")
    yield svg.text(x.end + 8, top + _ROW / 2, cell.tip(unit).rpartition("\n")[2], room=185)
    yield svg.rect(x.start, top, x.end - x.start, _ROW, "hover", tip=cell.tip(unit))


def _shaded(row: Sequence[_Load], x: axes.Scale, top: float, unit: str) -> Iterator[str]:
    width = x(1) - x(0)
    for at, cell in enumerate(row):
        shade = _shade(cell)
        yield svg.rect(x(at), top, width, _ROW, "cell", shade, cell.tip(unit))
        share = cell.share if cell.share >= _FULL else min(cell.share, 0.99)
        words = f"{share:.0%}" if cell.capacity else format_number(cell.used)
        if max(32, svg.width_of(words)) < width and cell.used > TOLERANCE:
            style = "inside middle" + " light" * (shade in (_NAVY, svg.BAD))
            yield svg.text(x(at + 0.5), top + _ROW / 2, words, style)
