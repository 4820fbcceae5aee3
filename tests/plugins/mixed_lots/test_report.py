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
