import sys
from datetime import datetime

import pytest
from attrs import evolve

from lotwright.cli._terminal import report_for
from lotwright.core import Figure, Table, load, render, save, solve
from tests.plugins.reporters.support import large_shop


@pytest.fixture(autouse=True)
def screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "30")


@pytest.fixture
def long(solved):
    stock = [{"part": p, "week": f"W{w}", "stock": w} for p in "AB" for w in range(60)]
    sections = [
        Table("iterations", [{"round": 1}], technical=True),
        Table("stock", stock, across="week"),
        large_shop(11, 20)[1],
    ]
    figures = [Figure("on time", 0.5, unit="%"), Figure("set-ups", 1234.56, unit="hours")]
    return evolve(solved, sections=sections, figures=figures)


def test_the_whole_report_leads_with_the_plant_and_leaves_nothing_out(long):
    lines = render(long, "text").splitlines()
    assert lines[0].startswith("Optimal plan")
    assert lines[3:5] == ["On time          50%", "Set-ups  1,235 hours"]
    assert [line for line in lines if line[:1] == "M"] == [f"M{n}" for n in range(1, 12)]
    assert sum(line.startswith("2027-") for line in lines) == 220
    assert any(line.endswith("W59") for line in lines)
    assert lines[-4:] == ["Iterations", "round", "-----", "    1"]
    assert max(map(len, lines)) <= 80


def test_a_long_report_keeps_to_the_screen_and_ends_with_the_verdict(long):
    brief = render(long, "brief")
    lines = brief.splitlines()
    assert len(lines) <= 30
    assert lines[0].startswith("On time")
    assert lines[-2].startswith("Optimal plan")
    for told in ("Stock (the first columns)", "of 220 rows)", "--full", "Total cost"):
        assert told in brief


def test_a_short_report_is_shown_whole(solved):
    assert render(solved, "brief") == render(solved, "text")


@pytest.mark.parametrize(
    ("is_terminal", "full", "form"),
    [(True, False, "brief"), (True, True, "text"), (False, False, "text")],
)
def test_only_a_terminal_gets_the_short_form(long, monkeypatch, is_terminal, full, form):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    assert report_for(long, full) == render(long, form)


def test_a_column_is_rounded_alike_and_json_stays_exact(solved):
    rows = [
        {"start": datetime(2027, 3, 1, 23, 59, 59, 900_000), "units": 12_345.678},
        {"start": datetime(2027, 3, 2, 9, 30, 54), "units": 3.25},
    ]
    result = evolve(solved, sections=[Table("work", rows)], tables={"work": rows})
    lines = render(result, "text").splitlines()
    assert lines[-2:] == ["2027-03-02 00:00  12,346", "2027-03-02 09:31       3"]
    assert "12345.678" in render(result, "json")


def test_how_sheets_were_read_comes_last(solved, plugins, tmp_path):
    save(solved.problem, tmp_path / "week.xlsx")
    result = solve(load(tmp_path / "week.xlsx", registry=plugins))
    title = result.problem.reading.title
    assert title not in render(solved, "text")
    assert render(result, "text").split("\n\n")[-1].startswith(title)
    assert f"<details><summary>{title}</summary>" in render(result, "html")
