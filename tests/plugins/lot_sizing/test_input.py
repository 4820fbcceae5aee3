"""Bad input, and problems that have no plan."""

import pytest

from lotwright.core import InputError, load, solve
from tests.plugins.lot_sizing.plants import demand, plant

ROUTE = {"item": "A", "line": "L", "unit_time": 1}
A_AND_B = [{"item": "A"}, {"item": "B"}]
A_NEEDS_B = [{"item": "A", "component": "B", "quantity": 2}]


def chain(*names):
    return [{"item": a, "component": b, "quantity": 1} for a, b in names]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"items": [{"item": n} for n in "ABC"], "components": chain("AB", "BC", "CA")},
            r"components.*cycle: (A needs B, which needs C|B needs C, which needs A|C needs A, )",
        ),
        ({"components": chain("AA")}, "cycle: A needs A"),
        ({"items": A_AND_B, "demand": demand("B", 0, 1)}, "items.*B is in demand in period 2"),
        ({"routes": [ROUTE | {"min_lot": 5, "max_lot": 4}]}, "min_lot.*above the max_lot of 4"),
        ({"changeovers": [{"to": "Z"}]}, "changeovers.*Z"),
        ({"items": [{"item": "A", "family": "F"}], "changeovers": [{"to": "A"}]}, "its family, F"),
        ({"demand": demand("A", 1e18)}, "demand.*too large"),
        ({"demand": demand("A", 1e12), "routes": [ROUTE | {"unit_cost": 1e9}]}, "larger units"),
    ],
)
def test_a_mistake_is_refused_with_its_place(tables, words):
    with pytest.raises(InputError, match=words):
        load(plant(**tables))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"routes": [ROUTE | {"min_lot": 11}]}, "no period has more time than 10"),
        ({"routes": [ROUTE | {"min_lot": 5, "max_lot": 7, "lot_multiple": 4}]}, "No multiple of 4"),
        ({"items": [{"item": "A", "max_purchase": 3}]}, "cannot be bought"),
        ({"items": A_AND_B, "components": A_NEEDS_B}, "so A cannot be made"),
    ],
)
def test_a_likely_mistake_is_a_warning(tables, words):
    result = solve(plant(**tables))
    assert result.status == "optimal"
    assert words in " ".join(result.warnings)


def test_stock_alone_may_meet_demand():
    document = plant(items=[{"item": "A", "initial_stock": 3}], lines=[], routes=[])
    document["tables"]["demand"] = demand("A", 1, 2)
    assert solve(document).status == "optimal"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"demand": demand("A", 4, 17), "changeovers": [{"to": "A", "time": 2}]},
            "Line L needs 3 more time in period 2",
        ),
        (
            {
                "items": [{"item": "A"}, {"item": "B", "purchase_cost": 1, "lead_time": 1}],
                "components": A_NEEDS_B,
                "demand": demand("A", 3, 3),
            },
            "Component B is 6 short in period 1, however much time the lines have: with its lead",
        ),
        ({"routes": [ROUTE | {"max_lot": 2}], "demand": demand("A", 1, 5)}, "A is 2 short"),
        (
            {"items": [{"item": "A", "initial_stock": 9, "max_stock": 4}]},
            "A has 5 more in period 1",
        ),
        ({"items": [{"item": "A", "safety_stock": 5, "max_stock": 4}]}, "1 above its max_stock"),
    ],
)
def test_infeasibility_names_what_when_and_how_much(tables, words):
    result = solve(plant(**tables))
    assert result.status == "infeasible"
    assert words in result.explanation[0]
