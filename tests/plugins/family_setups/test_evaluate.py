import pytest

from lotwright.core import check, load, render
from tests.plugins.family_setups.plants import demand, plant, setups
from tests.support import mistakes_of

X = {"type": "X", "unit_time": 1}
Y = {"type": "Y", "unit_time": 1}
A, B = {"family": "A", "type": "X"}, {"family": "B", "type": "Y"}
JUST_IN_TIME = {"1": [("A", 10), ("B", 10)], "2": [("B", 10), ("A", 10)]}


def plan(runs=JUST_IN_TIME, **tables):
    rows = [
        {"period": period, "position": position, "family": family, "quantity": quantity}
        for period, order in runs.items()
        for position, (family, quantity) in enumerate(order)
    ]
    return {"tables": {"runs": rows, **tables}}


def supply(**cells):
    return plan(supply=[{"type": "X", "period": "1", **cells}])


def workforce(*hours):
    return plan(workforce=[{"period": "1", "hours": each} for each in hours])


def test_every_cost_is_priced(registry):
    terms = {"hire_cost": 2, "fire_cost": 3, "wage": 1, "overtime_share": 0.5}
    prices = {"regular_cost": 2, "overtime_cost": 5, "subcontract_cost": 7, "backorder_cost": 11}
    data = plant(
        periods=[{"period": name, **terms} for name in "12"],
        types=[X | prices, Y | {"holding_cost": 13, "regular_cost": 1}],
        families=[A | {"unit_cost": 4}, {"family": "A", "period": "2", "unit_cost": 6}, B],
    )
    decisions = plan(
        {"1": [("A", 5), ("B", 20)], "2": [("A", 12)]},
        supply=[{"type": "X", "period": "1", "subcontracted": 3, "overtime_hours": 2}],
        workforce=[{"period": "1", "hours": 110}, {"period": "2", "hours": 90}],
    )
    result = check(data, decisions, registry=registry)
    assert not result.violations
    assert result.breakdown == {
        "production": 5 * 4 + 12 * 6,
        "setup": 10 * (3 + 4),
        # Set-up hours belong to the type set up.
        "regular_hours": 2 * (3 + 12 + 4) + 1 * (20 + 3),
        "overtime": 2 * 5,
        "wages": 200,
        "hiring": 10 * 2,
        "firing": 20 * 3,
        "holding": 10 * 13,
        "backorders": 2 * 11,
        "subcontracting": 3 * 7,
    }
    assert result.objective == sum(result.breakdown.values())


LATE = plan({"1": [("A", 4), ("B", 10)], "2": [("B", 10), ("A", 16)]})
EARLY = plan({"1": [("A", 20), ("B", 20)]})
OWING = {"backorder_cost": 1}


@pytest.mark.parametrize(
    ("data", "decisions", "words"),
    [
        (plant(setups=setups({"AB": None, "BA": 1})), plan(), "from A to B in period 1 is forb"),
        (plant({"all_families_each_period": True}), EARLY, "every family, but omits A and B"),
        (plant(), plan({"1": [("A", 10), ("B", 20), ("A", 10)]}), "more than one run of A"),
        (plant(), workforce(100, 100), "more than one workforce row"),
        (plant(), workforce(120), "hires 20 hours"),
        (plant(), workforce(80), "fires 20 hours"),
        (plant({"initial_hours": 23.5}), plan(), "2 uses 24 regular hours"),
        (plant(), supply(overtime_hours=1), "uses 1 overtime hours"),
        (plant(), supply(overtime_hours=11), "but works only 10"),
        (plant(), supply(subcontracted=2), "buys in 2 units in period 1, but none"),
        (plant(), LATE, "owes 6 units after period 1, but none"),
        (plant(types=[X | OWING | {"max_backorder": 5}, Y]), LATE, "at most 5"),
        (plant(types=[X | OWING, Y]), plan({"1": [("B", 20)]}), "still owes 20"),
        (plant(types=[X | {"final_stock": 1}, Y]), plan(), "below its final_stock"),
        (plant({"storage": 15}, types=[X | {"space": 2}, Y]), EARLY, "takes 20 of space"),
        (plant({"whole_units": True}), plan({"1": [("A", 20.5), ("B", 20)]}), "must be whole"),
        (
            plant(families=[A, B, {"family": "C", "type": "X", "min_share": 0.2}], setups=[]),
            plan(),
            "below its min_share of 20%",
        ),
        (
            plant(families=[A | {"max_share": 0.5}, B, {"family": "C", "type": "X"}], setups=[]),
            plan(),
            "above its max_share of 50%",
        ),
    ],
)
def test_a_broken_rule_is_named_and_still_reported(data, decisions, words, registry):
    result = check(data, decisions, registry=registry)
    assert any(words in violation for violation in result.violations), result.violations
    assert "Plan by family" in render(result, "text")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([A | {"max_share": 0.9}], "shares of X cannot sum to one: "),
        (
            [
                A | {"min_share": 0.5},
                {"family": "C", "type": "X"},
                {"family": "C", "period": "2", "min_share": 0.6},
            ],
            "cannot sum to one in 2",
        ),
        ([A | {"min_share": 0.6, "max_share": 0.5}], "above the max_share"),
        ([A, {"family": "A", "period": "2", "type": "Y"}], "cannot change its type"),
    ],
)
def test_bad_families_are_input_errors(rows, words, registry):
    data = plant(families=[*rows, B], setups=[], demand=demand())
    assert any(words in mistake for mistake in mistakes_of(load, data, registry=registry))


def test_a_limit_without_its_price_is_a_warning(registry):
    problem = load(plant(types=[X | {"max_subcontract": 5}, Y]), registry=registry)
    assert "subcontract_cost is blank" in problem.warnings[0]


def test_the_key_figures_say_what_is_late_and_how_the_line_is_used(registry):
    data = plant(types=[X | OWING, Y], demand=demand(X=[10, 15], Y=[10, 10]))
    figures = {each.name: each for each in check(data, LATE, registry=registry).figures}
    # 6 units of X are late in period 1, and 5 in period 2.
    assert figures["demand on time"].value == pytest.approx(1 - 11 / 45)
    assert figures["owed at the end"].value == 5
    assert figures["line load"].value == pytest.approx((40 + 7) / 200)
    assert (figures["time on set-ups"].value, figures["time on set-ups"].detail) == (
        7,
        "2 changeovers",
    )
