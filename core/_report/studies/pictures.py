"""The pictures of a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, groupby
from typing import TYPE_CHECKING, cast

from markupsafe import Markup

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Cell
from lotwright.core._contract.words import value_text
from lotwright.core._report.html import axes, svg
from lotwright.core._report.studies import table

if TYPE_CHECKING:
    from lotwright.core._studies.study import Scenario, Study

_HEIGHT = 320
_ROW = 24
_MOST_BARS = 40


def draw_curve(study: Study) -> tuple[str, Markup]:
    """Draw the objective along the longest axis of numbers, with a line for each other value."""
    scenarios = study.scenarios
    if study.kind != "sweep" or not any(each.has_plan for each in scenarios):
        return "", Markup()
    taken = {n: list(dict.fromkeys(s.values[n] for s in scenarios)) for n in scenarios[0].values}
    along = max(taken, key=lambda n: (sum(map(_is_number, taken[n])), len(taken[n])))
    lines: dict[str, list[Scenario]] = {}
    for each in scenarios:
        others = (
            f"{table.heading(study, n)} {table.value_words(study, n, value)}"
            for n, value in each.values.items()
            if n != along
        )
        lines.setdefault(", ".join(others), []).append(each)
    drawn = [n for n, line in lines.items() if any(s.has_plan for s in line)][: len(svg.STRONG)]
    points = [each for name in drawn for each in lines[name]]
    objectives = [each.objective for each in points if each.objective is not None]
    frame = axes.frame_for(objectives, svg.WIDTH, _HEIGHT, from_zero=False)
    sign = "× " * table.value_words(study, along, 1).startswith("×")
    position, labels = _positions(taken[along], frame, sign)
    varied = table.heading(study, along)
    objective = table.objective_name(study)
    parts = [svg.text(0, 7, objective), *frame.grid(), *labels]
    parts.append(svg.text((frame.left + frame.right) / 2, _HEIGHT + 10, varied, "name middle"))
    for name, colour in zip(drawn, svg.STRONG, strict=False):
        placed = sorted(((position[s.values[along]], s) for s in lines[name]), key=lambda p: p[0])
        parts += _line(placed, along, frame.y, colour)
    key = svg.legend([(n, colour, "") for n, colour in zip(drawn, svg.STRONG, strict=False) if n])
    title = f"{objective.capitalize()} against {varied}"
    remarks = svg.note(
        "A hollow point is not proven optimal." * any(s.status == "feasible" for s in points),
        "A cross marks a scenario without a plan." * any(not s.has_plan for s in points),
        f"{len(drawn)} of {len(lines):,} lines are drawn." * (len(drawn) < len(lines)),
    )
    return title, key + svg.picture(title, svg.WIDTH, _HEIGHT + 20, parts) + remarks


def draw_parts(study: Study) -> tuple[str, Markup]:
    """Draw a bar for each scenario. Negative parts, such as costs in a profit, go left of zero."""
    priced = [each for each in study.scenarios if each.has_plan]
    if not priced or len(priced) > _MOST_BARS:
        return "", Markup()
    objective = table.objective_name(study)
    splits = [each.breakdown or {objective: each.objective or 0.0} for each in priced]
    names = dict.fromkeys(name for split in splits for name in split if split[name])
    colours = dict(zip(names, cycle(svg.SOFT), strict=False))
    room = svg.label_room((each.label for each in priced), 340)
    x = axes.Scale(
        min(sum(min(0, value) for value in split.values()) for split in splits),
        max(sum(max(0, value) for value in split.values()) for split in splits),
        room + 12,
        svg.WIDTH - 110,
    )
    parts: list[str] = []
    for at, (scenario, split) in enumerate(zip(priced, splits, strict=True)):
        middle = (at + 0.5) * _ROW
        parts.append(svg.text(room + 2, middle, scenario.label, "name end", room))
        parts += _stack(scenario.label, split, colours, x, at * _ROW)
        parts.append(
            svg.text(svg.WIDTH, middle, format_number(scenario.objective or 0), "name end")
        )
    parts.append(svg.line(x(0), 0, x(0), len(priced) * _ROW, "axis"))
    title = f"What makes up the {objective}"
    key = svg.legend([(name.replace("_", " "), colour, "") for name, colour in colours.items()])
    return title, key + svg.picture(title, svg.WIDTH, len(priced) * _ROW, parts)


def _is_number(value: Cell) -> bool:
    return type(value) in (int, float)


def _positions(
    values: Sequence[Cell], frame: axes.Frame, sign: str
) -> tuple[dict[Cell, float], list[str]]:
    """Place values on an axis: numbers to scale with a blank on the right, and others evenly."""
    numbers = [cast(float, each) for each in values if _is_number(each)]
    if len(numbers) < 2:
        slots = frame.slots(len(values))
        labels = axes.period_labels(list(map(value_text, values)), slots, _HEIGHT - 9)
        return {value: slots(at + 0.5) for at, value in enumerate(values)}, list(labels)
    x = axes.Scale(min(numbers), max(numbers), frame.left + 24, frame.right - 24)
    position: dict[Cell, float] = {}
    named = []
    if None in values:
        position[None] = x.end
        named.append((x.end, "blank"))
        x = axes.Scale(x.low, x.high, x.start, x.end - 90)
    position |= {value: x(value) for value in numbers}
    ticks = x.ticks(10)
    named += zip(map(x, ticks), (sign + each for each in axes.tick_labels(ticks)), strict=True)
    return position, [svg.text(at, _HEIGHT - 9, words, "middle") for at, words in named]


def _line(
    placed: Sequence[tuple[float, Scenario]], along: str, y: axes.Scale, colour: str
) -> Iterator[str]:
    def is_joined(point: tuple[float, Scenario]) -> bool:
        return point[1].has_plan and point[1].values[along] is not None

    for joined, run in groupby(placed, is_joined):
        if joined:
            points = " ".join(f"{at:.1f},{y(each.objective or 0):.1f}" for at, each in run)
            yield svg.tag("polyline", points=points, stroke=colour, class_="curve")
    for at, each in placed:
        if each.objective is None:
            cross = f"M{at - 4:.1f} {y.end - 14:.1f}l8 8m0 -8l-8 8"
            tip = "\n".join([each.label, each.status, *each.notes])
            yield svg.tag("path", d=cross, stroke=colour, class_="curve")
            yield svg.rect(at - 7, y.end - 17, 14, 14, "hover", tip=tip)
        else:
            yield svg.tag(
                "circle",
                cx=at,
                cy=y(each.objective),
                r=4 if len(placed) < 80 else 2,
                fill=colour if each.status == "optimal" else "#fff",
                stroke=colour,
                stroke_width=1.5,
                tip=f"{each.label}\n{format_number(each.objective)} ({each.status})",
            )


def _stack(
    name: str, split: Mapping[str, float], colours: Mapping[str, str], x: axes.Scale, top: float
) -> Iterator[str]:
    reached = {True: 0.0, False: 0.0}
    for part, value in split.items():
        if value:
            left, right = sorted((x(reached[value > 0]), x(reached[value > 0] + value)))
            reached[value > 0] += value
            tip = f"{name}\n{part.replace('_', ' ')}: {format_number(value)}"
            yield svg.rect(left, top + 3, right - left, _ROW - 6, "work", colours[part], tip)
