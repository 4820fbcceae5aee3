import re
import shutil
import subprocess
from datetime import datetime

import pytest
from attrs import evolve

from lotwright.core import Bar, Gantt, Scenario, Study, Table, render
from tests.plugins.reporters.browser import CHROMIUM, Browser
from tests.plugins.reporters.support import (
    MARKUP,
    MONDAY,
    charts,
    large_shop,
    shop,
    with_markup_everywhere,
)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed."),
]

FAULTS = """{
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
faults;
}"""
# Each machine makes an axle for J1 or J10 in the first half of two days, then a bolt.
TWO_DAYS = Gantt(
    "Work",
    [
        Bar("M1", 0, 24, "axle", job="J1", detail="5 units"),
        Bar("M1", 24, 48, "bolt", job="J2"),
        Bar("M2", 0, 24, "axle", job="J10"),
        Bar("M2", 24, 48, "bolt", job="J1"),
    ],
    unit="hours",
    origin=MONDAY,
    breaks={"M1": [(40, 48)]},
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("browser"))
    yield started
    started.close()


@pytest.fixture
def show(browser, solved):
    yield lambda *sections, **more: browser.open(
        render(evolve(solved, sections=sections), "html"), **more
    )
    assert browser.complaints == []


def spot(browser, lane, share):
    """A place in the upper part of a lane, at a share of the canvas's width."""
    left, top, width, _ = browser.place("canvas")
    return left + share * width, top + 48 + 34 * lane


def colour(browser, lane, share):
    return browser.value(f"""{{
        const canvas = document.querySelector("canvas");
        const pen = canvas.getContext("2d");
        [...pen.getImageData({share} * canvas.width, {48 + 34 * lane}, 1, 1).data];
    }}""")


def lit(browser):
    """Which of the four bars of TWO_DAYS are drawn in full colour."""
    return [min(colour(browser, lane, share)) < 180 for lane in (0, 1) for share in (0.2, 0.7)]


def hours_shown(browser):
    ends = browser.text(".range").split(" to ")
    moments = [datetime.strptime(each, "%a %d %b %Y %H:%M") for each in ends]
    return [(moment - MONDAY).total_seconds() / 3600 for moment in moments]


def test_zooming_and_panning(browser, show):
    show(TWO_DAYS)
    axle, bolt = colour(browser, 0, 0.2), colour(browser, 0, 0.7)
    assert hours_shown(browser) == [0, 48]
    assert len({str(each) for each in (axle, bolt, colour(browser, 0, 0.95))}) == 3
    browser.click("[data-do=in]")
    assert hours_shown(browser) == [12, 36]
    browser.drag(*spot(browser, 0, 0.1), by=800)
    assert hours_shown(browser) == [0, 24]
    assert (colour(browser, 0, 0.7), browser.text(".lit")) == (axle, "")
    browser.press("ArrowRight")
    assert hours_shown(browser) == pytest.approx([5, 29], abs=0.2)
    browser.click("[data-do=all]")
    control = 2
    browser.mouse("mouseWheel", *spot(browser, 0, 0.98), deltaX=0, deltaY=-100, modifiers=control)
    assert hours_shown(browser) == pytest.approx([17.5, 47.7], abs=0.3)


def test_clicks_light_up_a_job_then_its_product_then_nothing(browser, show):
    show(TWO_DAYS)
    found = []
    for _ in range(3):
        browser.drag(*spot(browser, 0, 0.2))
        found.append((browser.text(".lit"), lit(browser)))
    assert found == [
        ("J1: 2 bars", [True, False, False, True]),
        ("axle: 2 bars", [True, False, True, False]),
        ("", [True] * 4),
    ]
    browser.mouse("mouseMoved", *spot(browser, 0, 0.3))
    assert browser.text(".tip") == "J1, axle\nM1: Mon 1 Mar 00:00 to Tue 2 Mar 00:00\n5 units"


@pytest.mark.parametrize(
    ("wanted", "told", "bars"),
    [
        ("j1", "j1: 2 bars", [True, False, False, True]),
        ("M2", "M2: 2 bars", [False, False, True, True]),
        ("5 un", "5 un: 1 bar", [True, False, False, False]),
        ("nut", "nut: not found", [False] * 4),
    ],
)
def test_searching(browser, show, wanted, told, bars):
    show(TWO_DAYS)
    browser.click("input")
    browser.ask("Input.insertText", text=wanted)
    browser.press("Shift")
    assert (browser.text(".lit"), lit(browser)) == (told, bars)


def test_among_9000_steps_a_job_is_found_and_a_list_is_picked(browser, show):
    gantt, lists = large_shop()
    show(gantt, lists)
    browser.click("input")
    browser.ask("Input.insertText", text="J1211")
    browser.press("Enter")
    own = [bar for bar in gantt.bars if bar.job == "J1211"]
    first, last = min(bar.start for bar in own), max(bar.end for bar in own)
    margin = (last - first) / 10
    assert browser.text(".lit") == "J1211: 10 bars"
    assert hours_shown(browser) == pytest.approx([first - margin, last + margin], abs=0.1)
    assert browser.value("document.querySelector('.lanes').scrollTop") > 0
    shown = "[...document.querySelectorAll('h3')].filter(e => e.offsetHeight).map(e => e.innerText)"
    assert browser.value(shown) == ["M1"]
    browser.click("nav.lists a:nth-child(10)")
    assert browser.value(shown) == ["M10"]


def test_users_text_stays_text_in_the_viewer(browser, solved):
    browser.open(render(with_markup_everywhere(solved), "html"))
    left, top, width, _ = browser.place("canvas")
    browser.drag(left + width / 2, top + 55)
    browser.mouse("mouseMoved", left + width / 3, top + 55)
    assert browser.text(".lit") == f"{MARKUP}: 1 bar"
    assert browser.text(".tip") == f"{MARKUP}\n{MARKUP}: 0 to 1\n{MARKUP}"
    assert browser.value("document.querySelectorAll('b, script').length") == 2
    assert browser.complaints == []


def test_without_scripts_the_pictures_show_and_their_labels_are_legible(browser, solved):
    marked = with_markup_everywhere(solved)
    crowded = [shop(8, 25), shop(60, 3), *charts(3, 100), *charts(14, 100), *charts(20, 1)]
    crowded += charts(5, 12, "A product whose name goes on for a very long way indeed")
    crowded += (large_shop(3, steps)[0] for steps in (3, 12, 40))
    browser.open(render(evolve(marked, sections=[*marked.sections, *crowded]), "html"), False)
    assert browser.value(FAULTS) == []
    assert browser.value("document.querySelector('canvas').offsetHeight") == 0


def test_a_small_report_prints_on_one_page(browser, solved):
    browser.open(render(solved, "html"))
    assert len(re.findall(rb"/Type /Page\b", browser.pdf())) == 1


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed.")
def test_the_chart_prints_and_then_each_list_of_work_on_a_page_of_its_own(browser, show):
    show(*large_shop(11, 4), Table("iterations", [{"round": 1}], technical=True))
    printed = subprocess.check_output(["pdftotext", "-", "-"], input=browser.pdf()).decode()
    first, *lists, _ = printed.split("\f")
    assert "Tue 2 Mar" in first
    assert [page.split()[0] for page in lists] == [f"M{number}" for number in range(1, 12)]
    assert not re.search("Iterations|Show all", printed)


def test_a_comparison_shows_its_last_column_at_1200_pixels(browser, tmp_path):
    parts = {f"a_long_cost_{number}": 12_345_678.9 for number in range(12)}
    scenarios = [
        Scenario(
            name=name,
            label=name,
            values={"input": f"plants/a folder with a very long name/{name}.xlsx", "rule": name},
            status="feasible",
            objective=sum(parts.values()),
            breakdown=parts,
            gap=0.1,
            seconds=30,
            saving=12_345_678.9,
            saving_share=0.25,
        )
        for name in ("edd", "fifo")
    ]
    Study(kind="compare", problem="bakery", scenarios=scenarios).save(tmp_path / "study.html")
    browser.open((tmp_path / "study.html").read_text(encoding="utf-8"))
    hidden = "[...document.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth)"
    assert browser.value(hidden) == [0, 0]
    assert "a long cost 11" in browser.text("main")
