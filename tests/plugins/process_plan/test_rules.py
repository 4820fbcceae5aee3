"""What `check` says of plans and of input."""

import pytest

from lotwright.core import check, load, solve
from tests.plugins.process_plan.support import operation, workshop
from tests.support import mistakes_of

OPERATIONS = [
    operation("turn", "lathe", 2, 1),
    operation("drill", "press", 0, 2),
    operation("cast", "press", 0, 9, design="solid"),
    operation("cast", "press", 0, 9, design="hollow", product="hub"),
]
STEPS = [("turn", "lathe"), ("drill", "press")]


def checked(registry, *changes, steps=STEPS, **keywords):
    """A plan with a row for each change to "4 gears made in w1 for w1"."""
    row = {"product": "gear", "design": "plain", "route": "a", "made_in": "w1", "due_in": "w1"}
    tables = {
        "production": [{**row, "quantity": 4, **change} for change in changes],
        "routes": [{"route": "a", "feature": f, "resource": r} for f, r in steps],
    }
    document = workshop(**{"demand": (4, 0), "operations": OPERATIONS, **keywords})
    document["tables"]["products"].append({"product": "hub"})
    return check(load(document, registry=registry), {"tables": tables})


def test_every_part_of_a_profit(registry):
    result = checked(
        registry,
        {"quantity": 1, "made_in": "w2"},
        {"quantity": 2, "due_in": "w2"},
        demand=(4, 2),
        settings={"objective": "profit"},
        product={"holding_cost": 0.5, "late_cost": 4, "lost_sale_cost": 7},
        designs=[{"product": "gear", "design": "plain", "price": 20}],
    )
    parts = {"revenue": 60, "processing": -9, "holding": -1, "late_delivery": -4, "lost_sales": -21}
    assert (result.violations, result.breakdown, result.objective) == ((), parts, 25)
    sections = {getattr(each, "name", None): each for each in result.sections}
    assert [row["timing"] for row in sections["production"].rows] == [
        "1 period late",
        "1 period early",
    ]
    assert sections["routes"].rows[0]["steps"] == "turn on lathe, drill on press"
    timings = [(row["early"], row["late"], row["lost"]) for row in result.tables["off_schedule"]]
    assert timings == [(0, 1, 3), (2, 0, 0)]


@pytest.mark.parametrize(
    ("changes", "keywords", "words"),
    [
        ([{"quantity": 3}], {}, "3 of gear are made for period w1, but 4 are wanted and its sales"),
        (
            [{}, {"quantity": 1}],
            {},
            "5 of gear are made for period w1, but 4 are wanted and no more",
        ),
        ([{}, {"due_in": "w2", "quantity": 1}], {}, "but 0 are wanted"),
        ([{"made_in": "w2"}], {}, "may not be late"),
        ([{"quantity": 6}], {"demand": (6,)}, "lathe works 12 in period w1 and has 10"),
        ([{"route": "b"}], {}, "Route b of gear is not among the routes"),
        ([{"design": "hollow"}], {}, "gear has no design hollow"),
        ([{}], {"steps": STEPS[:1]}, "lacks drill"),
        ([{}], {"steps": [*STEPS, STEPS[1]]}, "makes drill 2 times"),
        ([{}], {"steps": [*STEPS, ("cast", "press")]}, "makes cast, which the design does not"),
        ([{}], {"steps": [STEPS[0], ("drill", "lathe")]}, "gives drill to lathe, which cannot"),
        ([{"quantity": 1.5}, {"quantity": 2.5}], {"settings": {"whole_units": True}}, "be whole"),
    ],
)
def test_each_broken_rule_is_named(registry, changes, keywords, words):
    violations = checked(registry, *changes, **keywords).violations
    assert violations
    assert all(words in violation for violation in violations)


def test_the_figures_and_each_resources_work(registry):
    # The lathe makes 5 gears a period, so 2 of w1's seven are late.
    result = solve(workshop((7, 3, 2), product={"late_cost": 1}), registry=registry)
    figures = {each.name: each.value for each in result.figures}
    assert figures == pytest.approx(
        {"demand on time": 10 / 12, "supplied late": 2, "lost sales": 0, "fullest resource": 0.8}
    )
    work = [(row["period"], row["quantity"], row["time"]) for row in result.tables["work"]]
    assert work == [("w1", 5, 10), ("w2", 5, 10), ("w3", 2, 4)]


def test_what_is_within_the_tolerance_holds(registry):
    speck = {"quantity": 1e-7, "route": "b", "made_in": "w2"}
    assert checked(registry, {"quantity": 4 - 1e-7}, speck).violations == ()


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (workshop(operations=[]), "gear is in demand but has no operations"),
        (workshop((1e9,), product={"lost_sale_cost": 1e12}), "1e+12 is too large: with all"),
        (workshop((1.5,), {"whole_units": True}), "1.5 of gear cannot be met in whole units"),
        (workshop(designs=[{"product": "gear", "design": "plane"}]), "Did you mean 'plain'?"),
        (
            workshop(
                products=[{"product": "gear"}, {"product": "hub"}],
                designs=[{"product": "hub", "design": "plain"}],
            ),
            "hub has no operations in design plain",
        ),
    ],
)
def test_bad_input_is_refused(registry, document, words):
    (mistake,) = mistakes_of(load, document, registry=registry)
    assert words in mistake


@pytest.mark.parametrize(
    ("capacity", "limits", "warning"),
    [
        ([], [None, None], "lathe has no row, so its time is unlimited"),
        ([{"resource": "lathe", "period": "w1", "time": 3}], [3, None], "no row for period w2"),
        ([{"resource": "lathe"}], [None, None], None),
        ([{"resource": "Lathe", "time": 3}], [3, 3], None),
    ],
)
def test_a_resource_without_a_row_is_unlimited_with_a_warning(registry, capacity, limits, warning):
    problem = load(workshop(capacity=capacity), registry=registry)
    warnings = [text for text in problem.warnings if "lathe" in text]
    assert problem.data.limits == {"lathe": limits}
    assert [warning in text for text in warnings] == ([True] if warning else [])
