"""Series over periods: in one chart while they can be told apart, and else in a panel each."""

from collections.abc import Iterator, Mapping, Sequence

from markupsafe import Markup

from lotwright.core._contract.numbers import TOLERANCE
from lotwright.core._contract.sections import Curves
from lotwright.core._report.html import axes, svg

_MOST_TOGETHER = 6
_WIDEST_RATIO = 40
_MOST_PANELS = 32
_MOST_DOTS = 30
_MOST_NAMED = 8


def draw_curves(curves: Curves) -> Markup:
    """Give the legend and the pictures, and say which series are left out."""
    periods = list(map(str, curves.periods))
    every = {str(name): axes.padded(each, len(periods)) for name, each in curves.series.items()}
    if not periods or not every:
        return Markup()
    peaks = {name: max(map(abs, values)) for name, values in every.items()}
    flat = [name for name, peak in peaks.items() if peak <= TOLERANCE]
    if len(flat) == len(every):
        return svg.note("Zero in every period.")
    largest = set(sorted(peaks, key=lambda name: -peaks[name])[:_MOST_PANELS]) - set(flat)
    shown = {name: values for name, values in every.items() if name in largest}
    left_out = len(every) - len(flat) - len(shown)
    named = ", ".join(flat) if len(flat) <= _MOST_NAMED else f"{len(flat):,} series"
    omissions = svg.note(
        f"These are the {len(shown)} largest; {left_out:,} more are not drawn." * bool(left_out),
        f"Zero throughout: {named}." * bool(flat),
    )
    sizes = [peaks[name] for name in shown]
    if len(shown) <= _MOST_TOGETHER and max(sizes) <= _WIDEST_RATIO * min(sizes):
        colours = svg.colours_for(every if len(every) <= len(svg.STRONG) else shown, svg.STRONG)
        key = svg.legend([(name, colours[name], "") for name in shown])
        return key + _chart(curves.unit, periods, shown, colours, svg.WIDTH) + omissions
    across = 4 if len(shown) > 9 and len(periods) <= 60 else min(3, len(shown))
    width = svg.WIDTH // across - 12
    small = (_chart(name, periods, {name: each}, {}, width) for name, each in shown.items())
    scale = svg.note(f"In {curves.unit}. Each panel has its own scale.")
    return scale + svg.panels(small, across) + omissions


def _chart(
    caption: str,
    periods: Sequence[str],
    series: Mapping[str, Sequence[float]],
    colours: Mapping[str, str],
    width: int,
) -> Markup:
    height = 230 if width == svg.WIDTH else 130
    frame = axes.frame_for((value for each in series.values() for value in each), width, height)
    x = frame.slots(len(periods))
    parts = [svg.text(0, 7, caption, "caption" if width < svg.WIDTH else "", width), *frame.grid()]
    parts += axes.period_labels(periods, x, height - 9)
    for name, values in series.items():
        colour = colours.get(name, svg.STRONG[0])
        parts += _curve(values, colour, x, frame.y, shaded=len(series) == 1)
    for span in axes.spans(len(periods), width // 6):
        figures = (f"{n}: {axes.range_text(v[span.start : span.stop])}" for n, v in series.items())
        tip = "\n".join([axes.span_name(periods, span), *figures])
        parts.append(frame.hover(x(span.start), x(span.stop), tip))
    return svg.picture(", ".join(series), width, height, parts)


def _curve(
    values: Sequence[float], colour: str, x: axes.Scale, y: axes.Scale, *, shaded: bool
) -> Iterator[str]:
    # Where periods outnumber pixels, each run's extremes keep the outline true.
    runs = axes.spans(len(values), int(x.end - x.start) // 2)
    kept = sorted({pick(run, key=values.__getitem__) for run in runs for pick in (min, max)})
    points = [(x(at + 0.5), y(values[at])) for at in kept]
    path = " ".join(f"{across:.1f},{up:.1f}" for across, up in points)
    if shaded:
        outline = f"{points[0][0]:.1f},{y(0):.1f} {path} {points[-1][0]:.1f},{y(0):.1f}"
        yield svg.tag("polygon", points=outline, fill=colour, class_="area")
    yield svg.tag("polyline", points=path, stroke=colour, class_="curve")
    if len(points) <= _MOST_DOTS * (x.end - x.start) / svg.WIDTH:
        yield from (svg.tag("circle", cx=across, cy=up, r=3, fill=colour) for across, up in points)
