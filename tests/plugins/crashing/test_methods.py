from random import Random

import pytest

from lotwright.core import example, solve
from tests.plugins.crashing.support import (
    METHODS,
    SEEDS,
    invented,
    plain_optimum,
    scaled,
    step,
    workshop,
)

COSTS = (
    *("products.unit_cost", "products.holding_cost", "products.lost_sale_cost"),
    *("operations.crash_cost", "settings.overhead_cost", "settings.crash_budget"),
)
TIMES = ("operations.time", "operations.min_time", "capacity.time", "settings.deadline")
RATES = ("operations.crash_cost", "settings.overhead_cost")


def near(value):
    return pytest.approx(value, rel=3e-6, abs=1e-5)


def assert_all_methods_agree_with(optimum, registry, document):
    for method in METHODS:
        result = solve(document, method, time_limit=20, registry=registry)
        if method in ("auto", "global"):
            assert (result.status, result.objective) == ("optimal", near(optimum)), method
        assert result.bound <= optimum or result.bound == near(optimum), method
        assert result.objective >= optimum or result.objective == near(optimum), method


@pytest.mark.parametrize("seed", SEEDS)
def test_methods_agree_with_the_plain_model(registry, seed):
    document = invented(registry, seed, products=2 + seed % 2)
    assert_all_methods_agree_with(plain_optimum(registry, document), registry, document)


@pytest.mark.parametrize(
    ("document", "optimum"),
    [
        # Materials cost 60. Uncrashed, work ends at 30; crashed for 5, at 20.
        (workshop(), 85),
        # On batch time that crashing would cost 50.
        (workshop(settings={"crash_cost_per": "batch_time"}), 90),
        (workshop(settings={"crash_cost_per": "batch_time", "deadline": 26}), 60 + 26 + 20),
        (workshop(settings={"crash_budget": 2}), 60 + 26 + 2),
        (workshop(settings={"crash_budget": 0}), 90),
        (workshop(product={"initial_stock": 12}), 4),
        (workshop((0, 0)), 0),
        (workshop((0,), products=[], operations=[]), 0),
        (workshop(operations=[]), 60),
        (workshop(operations=[step("axle", 1, "saw", 0), step("bolt", 1, "saw", 0)]), 60),
        (workshop(settings={"overhead_cost": 0}, product={"unit_cost": 0, "holding_cost": 0}), 0),
        (workshop(product={"lost_sale_cost": 9}, capacity=[{"machine": "saw", "time": 0}]), 180),
        (workshop(settings={"deadline": 0}, product={"lost_sale_cost": 9}), 180),
        # Half a unit of each is lost. Of 2 each, work ends at 6, and crashing would save only 2.
        (workshop((2.5,), {"whole_units": True}, {"lost_sale_cost": 20}), 20 + 12 + 6),
    ],
)
def test_small_and_degenerate_problems(registry, document, optimum):
    assert_all_methods_agree_with(optimum, registry, document)


@pytest.mark.parametrize("seed", SEEDS[::4])
@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_the_units_of_money_and_time_do_not_matter(registry, seed, factor):
    document = invented(registry, seed)
    optimum = solve(document, registry=registry).objective
    assert_all_methods_agree_with(optimum * factor, registry, scaled(document, factor, *COSTS))
    slower = scaled(scaled(document, factor, *TIMES), 1 / factor, *RATES)
    assert_all_methods_agree_with(optimum, registry, slower)


@pytest.mark.parametrize("seed", SEEDS[::2])
@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_the_unit_of_quantity_does_not_matter(registry, seed, factor):
    document = invented(registry, seed, crash_cost_per="unit_time")
    document["settings"]["whole_units"] = False
    optimum = solve(document, registry=registry).objective
    more = scaled(document, factor, "demand.quantity", "products.initial_stock", RATES[0])
    assert_all_methods_agree_with(
        optimum, registry, scaled(more, 1 / factor, *COSTS[:3], *TIMES[:2])
    )


def test_millions_that_are_all_lost_are_lost_to_the_last_unit(registry):
    document = workshop(
        (9e6, 7e6), product={"lost_sale_cost": 2e-5}, capacity=[{"machine": "saw", "time": 0}]
    )
    result = solve(document, registry=registry)
    assert (result.status, result.objective) == ("optimal", near(640))
    assert {row["lost"] for row in result.tables["production"]} == {9e6, 7e6}


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_row_order_and_names_do_not_matter(registry, seed):
    document = invented(registry, seed, products=3)
    names = {"P1": "zinc", "P2": "007", "M1": "press 2", "M2": "é[1]"}
    tables = {
        name: [
            {column: names.get(value, value) for column, value in row.items()}
            for row in (rows if name == "periods" else Random(seed).sample(rows, len(rows)))
        ]
        for name, rows in document["tables"].items()
    }
    renamed = solve(document | {"tables": tables}, registry=registry)
    assert renamed.objective == near(solve(document, registry=registry).objective)


@pytest.mark.parametrize(
    ("settings", "optimum"),
    [({}, 281_315.8), ({"whole_units": True}, 281_407.04), ({"crash_budget": 0}, 311_119.39)],
)
def test_the_papers_case_is_proven(registry, settings, optimum):
    result = solve(example("crashing", registry=registry), settings=settings)
    assert (result.status, result.objective) == ("optimal", near(optimum))


@pytest.mark.parametrize(
    ("rule", "first"),
    [("spt", "bolt"), ("lpt", "axle"), (lambda job: not job.extra.get("rush"), "bolt")],
)
def test_dispatch_follows_the_rule(registry, rule, first):
    operations = [step("axle", 1, "saw", 2), step("bolt", 1, "saw", 1, rush="yes")]
    result = solve(workshop(operations=operations), "dispatch", rule=rule, registry=registry)
    assert min(result.tables["schedule"], key=lambda row: row["start"])["product"] == first


def test_a_rule_sees_each_step_in_the_planners_units(registry):
    seen = {}

    def watch(job):
        seen[job.name] = (job.release, job.processing_time, job.remaining_work, job.value)
        return 0

    solve(workshop(settings={"crash_budget": 0}), "dispatch", rule=watch, registry=registry)
    assert seen["axle step 1"] == (0, 20, 30, 30)
    assert seen["axle step 2"] == (20, 10, 10, 30)


def test_a_rule_sees_the_shop(registry):
    seen = {}

    def watch(job):
        seen[job.name] = (job.quantity, job.now, job.previous_product, len(job.queue))
        return 0

    operations = [step("axle", 1, "saw", 2), step("bolt", 1, "saw", 1)]
    solve(workshop(operations=operations), "dispatch", rule=watch, registry=registry)
    assert seen == {"axle step 1": (10, 0, None, 2), "bolt step 1": (10, 20, "axle", 1)}


@pytest.mark.parametrize("rule", ["wspt", "mod", "atc", "atcs", "covert"])
def test_rules_that_read_due_dates_cope_with_having_none(registry, rule):
    result = solve(invented(registry, 0, "small"), "dispatch", rule=rule, registry=registry)
    assert result.bound <= result.objective < 1.5 * result.bound
