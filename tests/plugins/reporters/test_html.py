import html
import json
import math
import re
from datetime import datetime
from xml.etree import ElementTree

import pytest
from attrs import evolve

from lotwright.core import Bar, Curves, Figure, Gantt, Loads, Table, check, render, solve
from tests import bakery
from tests.plugins.reporters.support import MARKUP, charts, large_shop, shop, with_markup_everywhere


@pytest.fixture
def page_with(solved):
    return lambda *sections: render(evolve(solved, sections=sections), "html")


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.partition("<main>")[2])).split())


def shapes(page, name):
    """The shapes that have details on hover, by those details."""
    pictures = map(ElementTree.fromstring, re.findall(r'<svg class="picture".*?</svg>', page, re.S))
    found = (shape for picture in pictures for shape in picture.iter(name))
    return {shape.findtext("title"): shape.attrib for shape in found if shape.findtext("title")}


def test_the_summary_says_what_is_proven(solved):
    page = render(solved, "html")
    assert "Optimal plan Total cost 20 It is proven that no plan costs less." in words_of(page)
    assert "batches 16 holding 4 Total cost 20" in words_of(page)
    assert "bread day Mon Tue rye stock 4 0" in words_of(page)
    assert not re.search(r"src=|href=\"(?!#)|url\((?!#)|@import|<script", page)
    stopped = evolve(solved, status="feasible", stopped_by="time_limit", bound=19, gap=0.05)
    assert "less than 19, so at most 1 (5% of this plan's cost)" in words_of(
        render(stopped, "html")
    )


def test_an_infeasible_problem_shows_why_and_a_checked_plan_what_it_breaks(plugins):
    infeasible = solve(bakery.week(), settings={"oven_hours": 3}, registry=plugins)
    assert f"Why {infeasible.explanation[0]}" in words_of(render(infeasible, "html"))
    broken = check(bakery.week(), {"tables": {"batches": []}}, registry=plugins)
    assert "Broken rules rye is 6 short on Mon." in words_of(render(broken, "html"))


def test_bars_lie_to_scale_and_never_hide_each_other(page_with):
    bars = [Bar("M", 0, 10, "a"), Bar("M", 10, 40, "b", detail="3 units"), Bar("M", 20, 30, "c")]
    drawn = shapes(page_with(Gantt("Work", bars)), "rect")
    a, b, c = (drawn[t] for t in ("a\nM: 0 to 10", "b\nM: 10 to 40\n3 units", "c\nM: 20 to 30"))
    assert float(b["width"]) == pytest.approx(3 * float(a["width"]), abs=0.3)
    assert float(c["x"]) == pytest.approx(float(a["x"]) + 2 * float(a["width"]), abs=0.3)
    assert a["y"] == b["y"]
    assert float(c["y"]) >= float(b["y"]) + float(b["height"])


def test_each_of_200_orders_is_drawn_and_most_are_named(page_with):
    gantt = shop(5, 40, "O")
    page = page_with(gantt)
    orders = {bar.label for bar in gantt.bars if bar.kind == "work"}
    assert orders <= {tip.partition("\n")[0] for tip in shapes(page, "rect")}
    assert len(orders & set(re.findall(r">([^<]+)</text>", page))) > 100


@pytest.mark.parametrize(("count", "periods"), [(2, 3), (2, 1), (300, 400)])
def test_an_overload_shows_however_large_the_chart(page_with, count, periods):
    names = [f"W{period}" for period in range(periods)]
    used = {f"R{number}": [5.0] * periods for number in range(count)}
    used[f"R{count - 1}"] = [0.0] * (periods - 1) + [12.0]
    page = page_with(Loads("Load", names, used, {name: [10.0] * periods for name in used}))
    assert f"R{count - 1}, W{periods - 1}\ntime: 12 of 10 (120.0%)" in shapes(page, "rect")
    assert "over capacity" in words_of(page)


def test_a_huge_plan_gives_a_bounded_page_that_says_what_it_leaves_out(page_with):
    rows = [{"order": f"O{number}", "end": number / 7} for number in range(20_000)]
    page = page_with(shop(310, 20), *charts(200, 500), Table("orders", rows))
    assert len(page) < 5_000_000
    words = words_of(page)
    for told in (
        "300 of 310 lanes",
        "168 more are not drawn",
        "busiest of 200",
        "19,000 more rows",
    ):
        assert told in words


@pytest.mark.parametrize(
    "section",
    [
        Gantt("Odd", []),
        Gantt("Odd", [Bar("M", 5, 5, "a")]),
        Gantt("Odd", [Bar("M", 9, -3, "a"), Bar("M", 0, math.inf, "b")], marks=[(1e30, "far")]),
        Gantt("Odd", [Bar("M", 1e15, 1e15 + 1, "a"), Bar("N", 0, 1e-9, "")]),
        Gantt("Odd", [Bar("M", 0, 1, "a")] * 50),
        Curves("Odd", ["1"], {"a": [1e-4]}),
        Curves("Odd", ["1", "2", "3"], {"a": [-1e15, math.nan], "b": []}),
        Loads("Odd", ["1", "2"], {"a": [1, 2], "b": [0, 1]}, {"a": [0, None]}),
        Loads("Odd", ["1"], {"a": [-1], "b": [0]}, {"a": [math.inf], "b": [0]}),
        Table("odd", [{"a": None, "b": math.inf}, {"a": True, "b": 0.5}]),
    ],
)
def test_odd_data_is_drawn_within_the_page(page_with, section):
    page = page_with(section)
    assert "<h2>Odd</h2>" in page
    places = re.findall(r' (?:c?[xy][12]?|width|height)="([^"]+)"', page)
    assert all(0 <= float(place) <= 1000 for place in places)


def test_users_text_stays_text(solved):
    page = render(with_markup_everywhere(solved), "html")
    assert not re.search("<b>|<!--", page)
    assert re.findall("<script[^>]*>", page) == ["<script>", '<script type="application/json">']
    assert page.count("</script") == 2
    assert f"{MARKUP}\n{MARKUP}: 0 to 1\n{MARKUP}" in shapes(page, "rect")


def test_the_plant_comes_first_and_the_solver_last_and_folded(solved):
    def table(name, count, **more):
        return Table(name, [{"machine": f"M{10 - n % 9}", "n": n} for n in range(count)], **more)

    sections = [
        table("iterations", 2, technical=True),
        table("late", 30),
        table("work", 9, per="machine"),
        table("steps", 30),
        Curves("Stock", ["1"], {"a": [1]}),
    ]
    figures = [Figure("on time", 0.9996, unit="%", detail="2 late")]
    page = render(evolve(solved, sections=sections, figures=figures), "html")
    assert "Optimal plan On time 99.9% 2 late Total cost 20" in words_of(page)
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Late",
        "Stock",
        "Steps",
        "Work",
        "Technical details",
    ]
    assert re.findall("<h3>(.*)</h3>", page) == [f"M{n}" for n in range(2, 11)]
    assert "<details><summary>Iterations</summary>" in page


def test_lanes_keep_their_order_but_for_their_numbers(page_with):
    page = page_with(Gantt("Work", [Bar(n, 0, 1, "a") for n in ("saw", "M10", "drill", "M2")]))
    assert re.findall(r'class="name end">(\w+)', page) == ["saw", "M2", "M10", "drill"]
    page = page_with(Gantt("Work", [Bar(n, 0, 1, "a") for n in ("W52", "W1")], keep_order=True))
    assert re.findall(r'class="name end">(\w+)', page) == ["W52", "W1"]
    page = page_with(Loads("Load", ["1"], {"M10": [1], "M2": [1]}, {}))
    assert re.findall(r'class="name end">(\w+)', page) == ["M2", "M10"]


@pytest.mark.parametrize(
    ("unit", "end", "axis"),
    [
        ("minutes", 90, "06:30 06:45 07:00 07:15 07:30 07:45 08:00 1 Mar 2027"),
        ("hours", 24, "09:00 12:00 15:00 18:00 21:00 Tue 2 Mar 03:00 06:00 1 Mar 2027 to 2 Mar"),
        ("days", 30, "Mon 8 Mar Mon 15 Mar Mon 22 Mar Mon 29 Mar 1 Mar 2027 to 31 Mar 2027"),
        ("weeks", 50, "May 2027 Jul 2027 Sep 2027 Nov 2027 Jan 2028 1 Mar 2027 to 14 Feb 2028"),
        ("weeks", 1e9, "800M 1,000M weeks"),
    ],
)
def test_a_chart_with_an_origin_shows_dates(page_with, unit, end, axis):
    gantt = Gantt("Work", [Bar("M", 0, end, "a")], unit=unit, origin=datetime(2027, 3, 1, 6, 30))
    assert axis in words_of(page_with(gantt))


def test_a_bar_names_its_job_and_its_dates_and_breaks_are_shaded(page_with):
    bars = [Bar("M", 0, 9.515, "axle", job="J1")]
    gantt = Gantt("Work", bars, unit="hours", origin=datetime(2027, 3, 1), breaks={"M": [(4, 20)]})
    page = page_with(gantt)
    bar = shapes(page, "rect")["J1, axle\nM: Mon 1 Mar 00:00 to Mon 1 Mar 09:31"]
    left, right = map(
        float, re.search(r'd="M([\d.]+) [^H]+H([\d.]+)V\S+ class="break"', page).groups()
    )
    assert left == pytest.approx(float(bar["x"]) + float(bar["width"]) * 4 / 9.515, abs=0.2)
    assert right == pytest.approx(float(bar["x"]) + float(bar["width"]), abs=0.2)


def test_9000_steps_fit_in_one_small_file_with_every_list_whole(page_with):
    page = page_with(*large_shop())
    assert len(page.encode()) < 6_000_000
    assert page.count("<tr>") > 9000
    assert len(shapes(page, "rect")) == 9000
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert sum(len(bars) for *_, bars in data["lanes"]) == 18_000
