from datetime import datetime

import pytest

from lotwright.core import Table, check, example, render, solve
from tests.plugins.mixed_lots.support import line, plan, with_lot_b


def test_runs_and_stock_are_tabled(registry):
    document = line(tables=with_lot_b(), initial_lot="B")
    sections = check(document, plan(("A", 1, 3)), registry=registry).sections
    tables = {each.name: each.rows for each in sections if isinstance(each, Table)}
    assert tables["runs"][0] == {
        "lot": "A",
        "start": 1,
        "count": 3,
        "end": 3,
        "starts_in_period": "2",
        "setup_time": 0.5,
        "setup_cost": 7,
    }
    assert [(row["made"], row["backlog"]) for row in tables["stock"]] == [(0, 0), (5, 5), (10, 5)]


def test_lot_times_from_routings_name_their_bottleneck(registry):
    result = solve(example("mixed-lots", "routings", registry=registry), "hschedule")
    assert result.to_json()["tables"]["lot_times"] == [
        {"lot": "L1", "time": 17, "bottleneck": "M1"},
        {"lot": "L2", "time": 32, "bottleneck": "M2"},
    ]
    assert "Runs on the line" in render(result, "html")


def dated(*dates):
    document = line(tables=with_lot_b(), initial_lot="B")
    for table in ("periods", "demand"):
        for row, date in zip(document["tables"][table], dates, strict=True):
            row["period"] = date
    return document


def sections_of(result):
    return {getattr(each, "name", type(each).__name__): each for each in result.sections}


def test_key_figures_and_what_is_late(registry):
    # Of 10 and 10 due, 5 and 10 are made, so 5 of each period's demand are late.
    result = check(line(tables=with_lot_b(), initial_lot="B"), plan(("A", 1, 3)), registry=registry)
    assert {each.name: each.value for each in result.figures} == pytest.approx(
        {
            "demand on time": 0.5,
            "units late": 10,
            "short at the end": 5,
            "line busy": 2 / 3,
            "time on set-ups": 1 / 6,
        }
    )
    sections = sections_of(result)
    assert [(row["part"], row["backlog_cost"]) for row in sections["late"].rows] == [("bolt", 100)]
    assert sections["Loads"].used == {"Line": [0, 1, 1]}


def test_dated_periods_give_dates_and_pass_over_the_weekend(registry):
    document = dated("2027-01-07", "2027-01-08", "2027-01-11")
    sections = sections_of(check(document, plan(("A", 1.25, 2)), registry=registry))
    (work,), gantt = sections["work"].rows, sections["Gantt"]
    assert (work["start"], work["end"]) == (datetime(2027, 1, 8, 6), datetime(2027, 1, 11, 18))
    assert (work["change_from"], work["makes"], sections["work"].per) == ("B", "10 bolt", "line")
    assert (gantt.origin, gantt.unit, gantt.breaks) == (
        datetime(2027, 1, 7),
        "days",
        {"A": ((2, 4),)},
    )


def test_dates_out_of_order_are_mere_names(registry):
    document = dated("2027-01-07", "2027-01-06", "2027-01-11")
    assert (
        sections_of(check(document, plan(("A", 1, 2)), registry=registry))["Gantt"].origin is None
    )
