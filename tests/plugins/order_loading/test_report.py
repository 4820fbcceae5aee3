from datetime import datetime

import pytest

from lotwright.core import Gantt, Loads, check, example, solve
from tests.plugins.order_loading.support import depots, order, plan, route, works


def test_each_rejection_has_its_reason(registry):
    problem = works(
        order("served", 20, due=22),
        order("unmade", product="cog"),
        order("rushed", due=7),
        order("small", 1, release=50),
        order("rival", due=22),
    )
    rejected = solve(problem, registry=registry).tables["rejected"]
    assert {row["order"]: (row["reason"], row["detail"]) for row in rejected} == {
        "unmade": ("no route", "No workstation makes cog."),
        "rushed": (
            "cannot arrive in time",
            "Even with the shop to itself, only 5 of its 10 units can arrive by 7.",
        ),
        "small": ("loses money", "It would cost 13 more than it earns."),
        "rival": ("crowded out", "At lathe by served."),
    }


def test_an_order_without_lanes_has_no_route(registry):
    result = solve(works(order("A", customer="Bell"), **depots()), registry=registry)
    assert result.tables["rejected"][0]["detail"] == "No lanes lead from lathe to Bell."


def test_an_order_that_a_plan_merely_leaves_out_is_called_so(registry):
    result = check(works(order("A"), order("B")), plan(("A", 0, {"A": 10})), registry=registry)
    assert result.tables["rejected"][0]["detail"] == "There is room for it, and it would add 70."


@pytest.mark.parametrize("name", ["pump-works", "holding"])
def test_the_profits_of_the_orders_add_up(registry, name):
    result = solve(example("order-loading", name, registry=registry), "dispatch")
    assert sum(row["profit"] for row in result.tables["accepted"]) == pytest.approx(
        result.objective
    )
    listed = [row["order"] for table in ("accepted", "rejected") for row in result.tables[table]]
    assert sorted(listed) == sorted(row.order for row in result.problem.data.orders)


def test_the_chart_follows_an_order_from_set_up_to_customer(registry):
    problem = works(order("A", due=30), **depots())
    result = check(problem, plan(("A", 4, {"A": 10}), centre="far"), registry=registry)
    (chart,) = (section for section in result.sections if isinstance(section, Gantt))
    assert [(bar.start, bar.end) for bar in chart.bars] == [
        *((4, 6), (6, 16), (16, 22), (22, 26), (26, 30))
    ]
    assert [bar.kind for bar in chart.bars[2:]] == ["transport", "wait", "transport"]
    assert chart.bars[0].kind == "setup"
    (row,) = result.tables["utilisation"]
    assert (row["setup"], row["processing"], row["idle"], row["busy_percent"]) == (2, 10, 4, 75)


def required(name, due, **more):
    return order(name, due=due, required=True, **more)


@pytest.mark.parametrize("method", ["auto", "mip", "earliness"])
def test_required_orders_in_conflict_are_named(registry, method):
    # A and B need 22 hours before 20. C has no part in it.
    problem = works(required("A", 20), required("C", 90), required("B", 20))
    result = solve(problem, method, registry=registry)
    assert result.status == "infeasible"
    assert result.explanation[0] == "The required orders A and B cannot all be served."
    assert "No fewer will do" in result.explanation[1]


def test_a_hopeless_order_is_among_those_to_give_up(registry):
    orders = required("X", 5), required("A", 20), required("B", 20, product="cog")
    result = solve(works(*orders, routes=[route(), route("cog")]), registry=registry)
    assert "X cannot be served. Even with the shop to itself, only 3" in result.explanation[0]
    assert "A and B cannot all be served" in result.explanation[1]
    assert "no longer require X and " in result.explanation[2]


def test_a_rejection_that_is_the_rules_doing_says_so(registry):
    orders = order("A", release=12, due=24), order("B", due=25, product="cog")
    result = solve(works(*orders, routes=[route(), route("cog")]), registry=registry)
    (row,) = result.tables["rejected"]
    assert row["reason"] == "crowded out"
    assert "would fit at lathe but for the rule edd. Try --rule best, or" in row["detail"]
    assert "job-shop" in row["detail"]
    assert result.problem.kind.scope(result.problem.data) == "under the rule edd"


def test_the_key_figures(registry):
    problem = works(order("A", due=30), order("B", 5, due=1))
    figures = check(problem, plan(("A", 4, {"A": 10})), registry=registry).figures
    assert [(each.name, each.value, each.detail) for each in figures] == [
        ("orders on time", 0.5, "1 of 2"),
        ("revenue rejected", 50, "1 order"),
        ("fullest workstation", 0.75, "lathe"),
        ("time on set-ups", 2, "1 batch"),
    ]
    assert check(problem, plan(("A", 25, {"A": 10})), registry=registry).figures[0].value == 0


def test_with_a_start_the_pictures_have_dates(registry):
    problem = works(
        order("A", 60, due=100),
        workstations=[{"workstation": "lathe", "available_from": 5}],
        settings={"start": "2027-03-01 06:00"},
    )
    sections = {type(each): each for each in solve(problem, registry=registry).sections}
    chart, loads = sections[Gantt], sections[Loads]
    assert (chart.origin, chart.breaks) == (datetime(2027, 3, 1, 6), {"lathe": [(0, 5)]})
    assert {bar.job for bar in chart.bars} == {"A"}
    assert loads.periods == ["2027-03-01", "2027-03-02", "2027-03-03", "2027-03-04"]
    assert (loads.used["lathe"], loads.capacity["lathe"]) == ([13, 24, 24, 1], [13, 24, 24, 24])
