import pytest

from lotwright.core import check, load
from tests.plugins.crashing.support import step, workshop
from tests.support import mistakes_of

SAW = [{"machine": "saw", "time": 15}]


def plan(period="w1", made=10, lost=0, axle=((0, 1), (10, 1)), bolt=((0, 1), (10, 1))):
    """Steps are (start, unit_time). By default the axles' sawing is crashed, and all ends at 20."""
    return {
        "production": [
            {"product": "axle", "period": period, "quantity": made, "lost": lost},
            {"product": "bolt", "period": period, "quantity": 10},
        ],
        "schedule": [
            {"product": name, "period": period, "step": number, "start": start, "unit_time": time}
            for name, steps in (("axle", axle), ("bolt", bolt))
            for number, (start, time) in enumerate(steps, 1)
        ],
    }


def checked(registry, document, tables):
    return check(document, {"tables": tables}, registry=registry)


@pytest.mark.parametrize(("per", "crashing"), [("unit_time", 5), ("batch_time", 50)])
def test_each_cost_is_priced(registry, per, crashing):
    # 8 axles and 10 bolts are shipped of 10 each; 2 axles are held although 2 sales are lost.
    document = workshop(settings={"crash_cost_per": per}, product={"lost_sale_cost": 7})
    result = checked(registry, document, plan(lost=2))
    assert result.violations == ()
    assert result.breakdown == {
        "production": 60,
        "holding": 2,
        "lost_sales": 14,
        "crashing": crashing,
        "overhead": 20,
    }


@pytest.mark.parametrize(
    ("document", "tables", "words"),
    [
        (workshop(), plan(made=9), "axle is 1 short"),
        (workshop(), plan(lost=1), "no lost_sale_cost"),
        (workshop(product={"lost_sale_cost": 1}), plan(lost=11), "more than its demand"),
        (workshop(), plan(axle=((0, 0.5), (10, 1))), "must take 1 to 2"),
        (workshop(), plan(axle=((0, 1),)), "axle step 2 is not scheduled"),
        (workshop(), plan(axle=((0, 1), (10, 1), (20, 1))), "axle has no step 3"),
        (workshop(), plan(axle=((20, 1), (10, 1))), "before step 1 ends at 30"),
        (workshop(), plan(axle=((0, 2), (20, 1))), "while axle is there until 20"),
        (workshop(capacity=SAW), plan(), "saw works for 20"),
        (workshop(settings={"deadline": 19}), plan(), "after the deadline of 19"),
        (workshop(settings={"crash_budget": 4}), plan(), "above the crash_budget of 4"),
        (
            workshop((9,), {"whole_units": True}),
            plan(made=9.5),
            "makes 9.5 of axle in period w1, not whole",
        ),
    ],
)
def test_a_broken_rule_is_named(registry, document, tables, words):
    (violation,) = checked(registry, document, tables).violations
    assert words in violation


def test_a_period_waits_for_the_one_before(registry):
    first, second = plan(), plan("w2", axle=((15, 1), (30, 1)), bolt=((20, 1), (30, 1)))
    both = {name: first[name] + second[name] for name in first}
    (violation,) = checked(registry, workshop((10, 10)), both).violations
    assert "starts at 15, before its period begins at 20" in violation


def test_a_step_of_no_length_needs_no_machine(registry):
    operations = [step("axle", 1, "saw", 0), step("bolt", 1, "saw", 1)]
    tables = plan(axle=((5, 0),), bolt=((0, 1),))
    assert checked(registry, workshop(operations=operations), tables).violations == ()


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (workshop(operations=[step("axle", 1, "saw", 2, min_time=3)]), "min_time 3 is above"),
        (workshop(operations=[step("axle", 1, "saw", 2), step("axle", 1, "drill", 1)]), "step"),
        (workshop((1e9,), product={"lost_sale_cost": 1e12}), "1e+12 is too large: with all"),
        (workshop((1e9,), {"overhead_cost": 1e12}), "overhead_cost is too large"),
        (workshop((2.5,), {"whole_units": True}), "cannot be met in whole units"),
        (workshop(capacity=[{"machine": "lathe", "time": 1}]), "lathe"),
    ],
)
def test_bad_input_is_refused(registry, document, words):
    assert words in str(mistakes_of(load, document, registry=registry)[0])


def test_a_product_without_steps_is_a_warning(registry):
    problem = load(workshop(operations=[step("axle", 1, "saw", 2)]), registry=registry)
    assert "bolt has no operations" in " ".join(problem.warnings)
