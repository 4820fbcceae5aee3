import html
import json
import math
import os
import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from attrs import evolve

from lotwright.core import Bar, Curves, Gantt, Loads, Registry, Table, check, render, solve
from lotwright.plugins import reporters
from tests import bakery

MARKUP = '<b>x</b>"><script>{{ 7 * 7 }}&amp;'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1200,900 --dump-dom"
)
MEASURE = """<script>
const faults = [], box = element => element.getBoundingClientRect();
const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
for (const picture of document.querySelectorAll(".picture")) {
  const frame = box(picture.closest("section"));
  const labels = [...picture.querySelectorAll("text")].map(text => [text.textContent, box(text)]);
  labels.forEach(([words, place], index) => {
    if (place.left < frame.left || place.right > frame.right) faults.push(`outside: ${words}`);
    if (place.height < 10) faults.push(`tiny: ${words}`);
    for (const [other, its] of labels.slice(0, index))
      if (overlap(place, its)) faults.push(`${words} covers ${other}`);
  });
}
if (document.documentElement.scrollWidth > innerWidth) faults.push("too wide");
const count = selector => document.querySelectorAll(selector).length;
document.body.textContent = JSON.stringify(
  {faults, pictures: count(".picture"), injected: count("b, script") - 1});
</script>"""


@pytest.fixture(scope="module")
def plugins():
    return Registry(bakery, reporters, installed=False)


@pytest.fixture(scope="module")
def solved(plugins):
    return solve(bakery.week(), registry=plugins)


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


def test_the_summary_says_what_is_proven(solved):
    page = render(solved, "html")
    assert "Optimal plan It is proven that no plan costs less. Total cost 20" in words_of(page)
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
    page = page_with(shop(310, 40), *charts(200, 500), Table("orders", rows))
    assert len(page) < 3_000_000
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


def with_markup_everywhere(solved):
    sections = [
        Gantt(MARKUP, [Bar(MARKUP, 0, 1, MARKUP, detail=MARKUP)], unit=MARKUP, marks=[(1, MARKUP)]),
        Curves(MARKUP, [MARKUP], {MARKUP: [1]}, unit=MARKUP),
        Loads(MARKUP, [MARKUP], {MARKUP: [1]}, {MARKUP: [2]}, unit=MARKUP),
        Table("t", [{MARKUP: MARKUP}], title=MARKUP, note=MARKUP),
        *charts(12, 3, MARKUP),
    ]
    sentences = dict.fromkeys(("notes", "warnings", "violations", "explanation"), (MARKUP,))
    return evolve(solved, sections=sections, breakdown={MARKUP: 20}, **sentences)


def test_users_text_stays_text(solved):
    page = render(with_markup_everywhere(solved), "html")
    assert not re.search("<b>|<script", page)
    assert f"{MARKUP}\n{MARKUP}: 0 to 1\n{MARKUP}" in shapes(page, "rect")


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed.")
def test_in_a_browser_labels_are_legible_and_the_page_prints(solved, tmp_path):
    marked = with_markup_everywhere(solved)
    crowded = [shop(8, 25), shop(60, 3), *charts(3, 100), *charts(14, 100), *charts(20, 1)]
    crowded += charts(5, 12, "A product whose name goes on for a very long way indeed")
    page = render(evolve(marked, sections=[*marked.sections, *crowded]), "html")
    # The page forbids scripts, so the copy that measures itself goes without that rule.
    measured = re.sub(r"<meta http-equiv[^>]+>", "", page).replace("</main>", f"</main>{MEASURE}")
    (tmp_path / "measured.html").write_text(measured, encoding="utf-8")
    (tmp_path / "plain.html").write_text(render(solved, "html"), encoding="utf-8")

    def browse(name, *flags):
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        offline = [f"--user-data-dir={tmp_path / name}", "--host-resolver-rules=MAP * ~NOTFOUND"]
        address = (tmp_path / f"{name}.html").as_uri()
        command = [CHROMIUM, *FLAGS.split(), *as_root, *offline, *flags, address]
        return subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()

    found = json.loads(html.unescape(re.search(r"<body>(.*)</body>", browse("measured"), re.S)[1]))
    assert found == {"faults": [], "pictures": page.count('class="picture"'), "injected": 0}
    browse("plain", f"--print-to-pdf={tmp_path / 'plain.pdf'}")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "plain.pdf").read_bytes())) == 1
