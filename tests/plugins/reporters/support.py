import random
from datetime import datetime, timedelta

from attrs import evolve

from lotwright.core import Bar, Curves, Figure, Gantt, Loads, Table

MARKUP = '<b>x</b>"></script><script>{{ 7 * 7 }}&amp;<!--'
MONDAY = datetime(2027, 3, 1)


def large_shop(machines=60, steps=150):
    """A dated chart and its lists of work, with five steps to a job and the machines shuffled."""
    draw, bars, rows = random.Random(0), [], []
    for machine in draw.sample(range(1, machines + 1), machines):
        now, lane = 0.0, f"M{machine}"
        for step in range(steps):
            number = (step * machines + machine - 1) // 5
            job, product = f"J{number}", f"P{number % 40}"
            ready, end = now + 0.5, now + draw.uniform(2, 9)
            bars.append(Bar(lane, now, ready, product, kind="setup", job=job))
            bars.append(Bar(lane, ready, end, product, job=job, detail=f"step {step}, 40 units"))
            times = {n: MONDAY + timedelta(hours=t) for n, t in (("start", now), ("end", end))}
            rows.append({"machine": lane, **times, "job": job, "product": product, "units": end})
            now = end + draw.choice([0, 0, 2])
    nights = [(24 * day + 22, 24 * day + 30) for day in range(steps)]
    breaks = {bar.lane: nights for bar in bars}
    gantt = Gantt("Work", bars, unit="hours", origin=MONDAY, breaks=breaks)
    return gantt, Table("work", rows, per="machine", title="Lists of work")


def shop(lanes, bars_each, name="order"):
    draw, bars = random.Random(0), []
    for lane in range(lanes):
        now = 0.0
        for _ in range(bars_each):
            ready, end = now + 0.3, now + draw.uniform(1, 6)
            bars.append(Bar(f"line {lane}", now, ready, f"{name} {len(bars)}", kind="setup"))
            bars.append(Bar(f"line {lane}", ready, end, f"{name} {len(bars)}"))
            now = end
    return Gantt("Shop", bars, marks=[(day, f"day {day}") for day in range(0, 4 * bars_each, 2)])


def series(count, periods, name="part"):
    draw = random.Random(0)
    values = {f"{name} {n}": [draw.uniform(0, 110) for _ in range(periods)] for n in range(count)}
    return [f"2027-W{period}" for period in range(periods)], values


def charts(count, periods, name="part"):
    names, values = series(count, periods, name)
    capacity = {each: [100] * periods for each in values}
    return Curves("Stock", names, values), Loads("Load", names, values, capacity)


def with_markup_everywhere(solved):
    sections = [
        Gantt(
            MARKUP,
            [Bar(MARKUP, 0, 1, MARKUP, detail=MARKUP, job=MARKUP)],
            unit=MARKUP,
            marks=[(1, MARKUP)],
        ),
        Curves(MARKUP, [MARKUP], {MARKUP: [1]}, unit=MARKUP),
        Loads(MARKUP, [MARKUP], {MARKUP: [1]}, {MARKUP: [2]}, unit=MARKUP),
        Table("t", [{MARKUP: MARKUP}], title=MARKUP, note=MARKUP),
        Table("w", [{"m": MARKUP, "n": 1}], title=MARKUP, note=MARKUP, per="m"),
        Table("x", [{"m": MARKUP}], title=MARKUP, technical=True),
        *charts(12, 3, MARKUP),
    ]
    sentences = dict.fromkeys(("notes", "warnings", "violations", "explanation"), (MARKUP,))
    return evolve(
        solved,
        sections=sections,
        breakdown={MARKUP: 20},
        figures=[Figure(MARKUP, 1, unit=MARKUP, detail=MARKUP)],
        constraints=[MARKUP],
        **sentences,
    )
