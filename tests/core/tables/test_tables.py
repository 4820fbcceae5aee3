import copy
import json
from datetime import datetime
from typing import Annotated, Literal

import pytest
from attrs import evolve, frozen
from hypothesis import given
from hypothesis import strategies as st

from lotwright.core import Column, InputError, Mistake, Registry, RowIndex, Rows, check, load
from tests import bakery as bakery_plugin
from tests.support import mistakes_of, plugin


def only_mistake(document, registry, **keywords):
    (mistake,) = mistakes_of(load, document, registry=registry, **keywords)
    return mistake


def test_defaults_fill_what_is_not_given(bakery, week):
    data = load(week, registry=bakery).data
    assert (data.settings.oven_hours, data.settings.signature) == (10, None)
    assert (data.breads[0].initial_stock, data.cleaning) == (0, ())


def test_names_are_text(bakery, week):
    week["tables"]["days"] += [{"day": "007"}, {"day": 7}, {"day": "NA"}, {"day": 7.5}]
    days = [row.day for row in load(week, registry=bakery).data.days]
    assert days[2:] == ["007", "7", "NA", "7.5"]


def test_demand_adds_up_and_the_file_keeps_both_rows(bakery, week):
    week["tables"]["demand"].append({"bread": "rye", "day": "Mon", "quantity": 1.5})
    problem = load(week, registry=bakery)
    assert RowIndex(problem.data.demand)["rye", "Mon"].quantity == 7.5
    assert [row["quantity"] for row in problem.tables["demand"]] == [6, 4, 8, 8, 1.5]


def test_blank_demand_is_zero_unless_the_whole_column_is_blank(bakery, week):
    week["tables"]["demand"] += [{"bread": "rye", "day": "Mon"}]
    del week["tables"]["demand"][1]["quantity"]
    problem = load(week, registry=bakery)
    assert [row.quantity for row in problem.data.demand] == [6, 0, 8, 8]
    assert "row 2, column quantity: it is blank, and read as 0" in problem.warnings[0]
    week["tables"]["demand"] = [{"bread": "rye", "day": "Mon"}] * 2
    assert "column quantity: it is blank" in only_mistake(week, bakery)


def test_a_repeat_that_leaves_an_optional_amount_blank_adds_nothing():
    @frozen(kw_only=True)
    class Want:
        bread: Annotated[str, Column(key=True)]
        quantity: float = 0.0

    @frozen
    class Wants:
        demand: Annotated[tuple[Want, ...], Rows(adds_up=True)]

    own = Registry(plugin(problems=[evolve(bakery_plugin.BAKERY, problem=Wants)]), installed=False)
    rows = [{"bread": "rye", "quantity": quantity} for quantity in (None, 2, None, 3)]
    data = load({"problem": "bakery", "tables": {"demand": rows}}, registry=own).data
    assert data.demand == (Want(bread="rye", quantity=5),)


def test_an_accent_is_the_same_however_it_is_composed(bakery, week):
    week["tables"]["days"].append({"day": "Me\u0301"})
    week["tables"]["demand"][0]["day"] = "M\u00e9"
    assert load(week, registry=bakery).data.days[-1].day == "M\u00e9"


@pytest.mark.parametrize("heading", ["Holding", "hold cost", "holding cost per loaf"])
def test_an_optional_column_under_a_kindred_name_draws_a_warning(bakery, week, heading):
    for row in week["tables"]["breads"]:
        row |= {heading: row.pop("holding_cost"), "bread_colour": "brown", "weight": 1}
    (warning,) = load(week, registry=bakery).warnings
    assert f"'{heading}' is not used. Did you mean 'holding_cost'?" in warning


def test_a_table_whose_only_numbers_are_unused_draws_a_warning(bakery, week):
    pairs = [("rye", "wheat"), ("wheat", "rye")]
    week["tables"]["cleaning"] = [{"from": a, "to": b, "effort": 5} for a, b in pairs]
    (warning,) = load(week, registry=bakery).warnings
    assert "'effort' is not used" in warning and "If it gives minutes" in warning


def test_other_repeats_name_both_rows(bakery, week):
    week["tables"]["days"].append({"day": "Mon"})
    expected = "input, table days, row 3: it repeats day Mon from row 1. Keep one."
    assert only_mistake(week, bakery) == expected


def test_an_override_changes_only_the_cells_that_it_gives(bakery, week):
    week["tables"]["breads"].insert(0, {"bread": "rye", "day": "Tue", "batch_cost": 0})
    breads = RowIndex(load(week, registry=bakery).data.breads)
    assert (breads["rye", "Tue"].batch_cost, breads["rye", "Tue"].hours) == (0, 0.5)
    assert breads["rye", "Mon"].batch_cost == 10
    assert breads.get("spelt", "Mon") is None


def test_an_override_without_a_base_must_be_whole(bakery, week):
    week["tables"]["breads"].append({"bread": "spelt", "day": "Tue"})
    assert "row 3, column hours: it is blank" in mistakes_of(load, week, registry=bakery)[0]


def test_an_item_without_a_base_needs_a_row_for_every_period(bakery, week):
    week["tables"]["breads"].append({"bread": "spelt", "day": "Tue", "hours": 1})
    assert "row 3, column day: 'spelt' has no row for day Mon" in only_mistake(week, bakery)
    week["tables"]["breads"].append({"bread": "spelt", "day": "Mon", "hours": 2})
    assert RowIndex(load(week, registry=bakery).data.breads)["spelt", "Mon"].hours == 2


def test_a_base_only_column_cannot_be_overridden(bakery, week):
    week["tables"]["breads"].append({"bread": "rye", "day": "Tue", "initial_stock": 2})
    assert "initial_stock: it cannot differ by day" in only_mistake(week, bakery)


def test_pairs_are_all_there_or_none(bakery, week):
    week["tables"]["cleaning"] = [{"from": "rye", "to": "wheat"}, {"from": "rye", "to": "rye"}]
    assert "no row for wheat to rye" in only_mistake(week, bakery)
    week["tables"]["cleaning"].append({"from": "wheat", "to": "rye", "minutes": 5})
    assert len(load(week, registry=bakery).data.cleaning) == 2
    week["tables"]["cleaning"][1]["minutes"] = 5
    assert "from rye to itself" in only_mistake(week, bakery)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (-1, "-1 is negative"),
        (float("inf"), "inf is not a finite number"),
        (10**400, "is not a finite number"),
        (1e30, "too large"),
        ("six", "'six' is not a number"),
        ("1_0", "is not a number"),
        (True, "True is not a number"),
        ([6], "[6] is not a number"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_number_names_its_place(bakery, week, value, words):
    week["tables"]["demand"][1]["quantity"] = value
    mistake = only_mistake(week, bakery)
    assert mistake.startswith("input, table demand, row 2, column quantity: ")
    assert words in mistake


def test_all_mistakes_come_at_once_each_with_its_fix(bakery, week):
    week["settings"] = {"oven_hour": 1, "organic": "maybe", "signature": "ryee"}
    week["tables"]["demand"][0].update(bread="Wheat", quantity=-2)
    week["tables"]["day"] = week["tables"].pop("days")
    text = "\n".join(mistakes_of(load, week, registry=bakery))
    for words in (
        "no setting 'oven_hour'. Did you mean 'oven_hours'?",
        "'maybe' is neither yes nor no",
        "'ryee' is not in the table breads. Did you mean 'rye'?",
        "'Wheat' is not in the table breads. Did you mean 'wheat'?",
        "-2 is negative",
        "no table 'day'. Did you mean 'days'?",
        "the table days is missing",
    ):
        assert words in text
    assert len(text.splitlines()) == 7


def test_a_flood_of_mistakes_is_cut_short(bakery, week):
    week["tables"]["demand"] = [{"bread": f"b{n}", "day": "Mon", "quantity": 1} for n in range(999)]
    mistakes = mistakes_of(load, week, registry=bakery)
    assert (len(mistakes), mistakes[-1]) == (201, "... and 799 more. Mend these first.")


def test_unknown_columns_are_kept_and_misspelt_ones_draw_a_warning(bakery, week):
    week["tables"]["breads"][0].update(vegan=True, holdng_cost=9)
    problem = load(week, registry=bakery)
    assert problem.data.breads[0].extra == {"vegan": True, "holdng_cost": 9}
    (warning,) = problem.warnings
    assert "'holdng_cost' is not used. Did you mean 'holding_cost'?" in warning


def test_settings_can_be_overridden_and_blanked(bakery, week):
    problem = load(week, settings={"oven-hours": "", "organic": "yes"}, registry=bakery)
    assert (problem.data.settings.oven_hours, problem.data.settings.organic) == (8, True)
    assert problem.overrides == {"oven_hours": None, "organic": True}
    mistake = only_mistake(week, bakery, settings={"oven_hours": "0"})
    assert mistake.startswith("--set oven_hours: '0' is not positive")


def test_a_problems_own_checks_get_the_row_of_the_file(week):
    def validate(data):
        yield Mistake("it is odd.", table="demand", row=1, column="quantity")

    week["tables"]["demand"].insert(0, week["tables"]["demand"][0])
    own = plugin(problems=[evolve(bakery_plugin.BAKERY, validate=validate)])
    mistake = only_mistake(week, Registry(own, installed=False))
    assert mistake == "input, table demand, row 3, column quantity: it is odd."


def test_choices_dates_and_whole_numbers():
    @frozen(kw_only=True)
    class Order:
        due: float | datetime
        speed: Literal["slow", "very_fast"] = "slow"
        crates: Annotated[int, Column(maximum=9)] = 1

    @frozen
    class Orders:
        orders: tuple[Order, ...]

    kinds = plugin(problems=[evolve(bakery_plugin.BAKERY, problem=Orders)])
    registry = Registry(kinds, installed=False)
    rows = [{"due": "2027-01-18 06:00", "speed": "Very Fast", "crates": 2.0}, {"due": "4.5"}]
    document = {"problem": "bakery", "tables": {"orders": rows}}
    assert load(document, registry=registry).data.orders == (
        Order(due=datetime(2027, 1, 18, 6), speed="very_fast", crates=2),
        Order(due=4.5),
    )
    rows[:] = [{"due": "soon", "speed": "slw", "crates": 1.5}, {"due": 1, "crates": 10}]
    text = " ".join(mistakes_of(load, document, registry=registry))
    for words in ("not a number or a date", "Did you mean 'slow'?", "not a whole", "9 or less"):
        assert words in text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"problem": "bakery",\n "tables": {,}}', "line 2, column 13: this is not valid JSON"),
        ("", "empty"),
        ("[]", "one object"),
        ('{"format": 2, "problem": "bakery"}', "Upgrade"),
        ('{"problem": "bakry"}', "Did you mean 'bakery'?"),
        ("{}", "does not name its problem"),
        ('{"problem": "a", "problem": "b"}', "given twice"),
        ('{"problem": "bakery", "status": "optimal", "objective": 1}', "this is a result"),
    ],
)
def test_a_file_that_is_no_problem_says_why(bakery, tmp_path, content, words):
    path = tmp_path / "input.json"
    path.write_text(content)
    assert words in only_mistake(path, bakery)


_JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=6), inner, max_size=3)
    ),
    max_leaves=5,
)


def spoilt(document, draw):
    """A copy with one value, at any depth, replaced or removed."""
    document = node = copy.deepcopy(document)
    while True:
        key = draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and draw(st.integers(0, 4))):
            break
        node = node[key]
    if draw(st.integers(0, 4)):
        node[key] = draw(_JUNK)
    else:
        del node[key]
    return document


@given(st.data())
def test_spoilt_inputs_and_plans_are_read_or_refused_clearly(data):
    registry = Registry(bakery_plugin, installed=False)
    week = bakery_plugin.week()
    batches = [{"bread": "rye", "day": "Mon", "quantity": 10}]
    plan = {"problem": "bakery", "overrides": {"organic": True}, "tables": {"batches": batches}}
    for pair in ((spoilt(week, data.draw), plan), (week, spoilt(plan, data.draw))):
        try:
            assert json.dumps(check(*pair, registry=registry).to_json(), allow_nan=False)
        except InputError as error:
            assert all(mistake.startswith(("input", "plan")) for mistake in error.mistakes)
