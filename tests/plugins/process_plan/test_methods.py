import random
from itertools import product

import pytest

from lotwright.core import check, example, load, solve
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.methods import auto
from lotwright.plugins.process_plan.model.whole import all_choices
from tests.plugins.process_plan.plain import plain_optimum
from tests.plugins.process_plan.support import METHODS, SEEDS, invented, operation, scaled, workshop

WHOLE = {"whole_units": True}
COSTS = (
    *("products.holding_cost", "products.late_cost", "products.lost_sale_cost"),
    *("timing_costs.cost", "designs.price", "operations.cost"),
)
TWO_MACHINES = [operation("turn", "lathe", 3, 1), operation("turn", "mill", 1, 5)]
LATHE_AND_MILL = [{"resource": "lathe", "time": 10}, {"resource": "mill", "time": 10}]

WORKED = {
    # 8 gears at 1, and the lathe makes 5 a period: 2 are made a period early, at 3.
    "early": (workshop((1, 7), product={"holding_cost": 3}), 14),
    # The sixth gear of w1 waits two periods for the lathe, at 4 a period: 11 + 8.
    "late": (workshop((6, 5, 0), product={"late_cost": 4}), 19),
    # A timing cost permits what the blank late_cost forbids: 6 + 0.5.
    "permitted": (
        workshop(
            (6, 0), timing_costs=[{"product": "gear", "made_in": "w2", "due_in": "w1", "cost": 0.5}]
        ),
        6.5,
    ),
    # 5 are made and 2 lost at 9.
    "lost": (workshop((7,), product={"lost_sale_cost": 9}), 23),
    # 10/3 gears on the lathe at 1, and 2/3 on the mill at 5.
    "split": (workshop((4,), operations=TWO_MACHINES, capacity=LATHE_AND_MILL), 20 / 3),
    # 3 on the lathe and 1 on the mill.
    "whole": (workshop((4,), WHOLE, operations=TWO_MACHINES, capacity=LATHE_AND_MILL), 8),
    # 2 are made, and half a gear is lost at 9.
    "fraction lost": (workshop((2.5,), WHOLE, {"lost_sale_cost": 9}), 6.5),
    "only a fraction": (workshop((0.5,), WHOLE, {"lost_sale_cost": 9}), 4.5),
    # Only the 2 wanted are sold, at 7 less 1, though the lathe could make 5.
    "profit": (
        workshop(
            (2,),
            {"objective": "profit"},
            designs=[{"product": "gear", "design": "plain", "price": 7}],
        ),
        12,
    ),
    "prices ignored": (
        workshop((2,), designs=[{"product": "gear", "design": "plain", "price": 7}]),
        2,
    ),
    "no demand": (workshop((0, 0)), 0),
    "nothing at all": (workshop((0,), products=[], operations=[], capacity=[]), 0),
    "unlimited": (workshop((50,), capacity=[]), 50),
    "no capacity": (
        workshop((3,), WHOLE, {"lost_sale_cost": 2}, capacity=[{"resource": "lathe", "time": 0}]),
        6,
    ),
    "no time needed": (
        workshop(
            (3,),
            operations=[operation("turn", "lathe", 0, 1)],
            capacity=[{"resource": "lathe", "time": 0}],
        ),
        3,
    ),
    "all free": (workshop((1, 7), operations=[operation("turn", "lathe", 2, 0)]), 0),
}
WORKED["nothing at all"][0]["tables"]["demand"] = []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", WORKED)
def test_optima_worked_out_by_hand(registry, case, method):
    document, optimum = WORKED[case]
    result = solve(document, method, registry=registry)
    assert result.objective == pytest.approx(optimum)
    assert result.status == "optimal" or (method, case) == ("column-generation", "whole")


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_examples(registry, method):
    case1, case2, appendix = (
        solve(example("process-plan", name, registry=registry), method)
        for name in ("case1", "case2", "appendix")
    )
    assert case1.status == "infeasible"
    assert case1.explanation[0].startswith("R4 is 1,000 short: it has 1,100 and needs 2,100.")
    assert (case2.status, case2.objective) == ("optimal", pytest.approx(1600))
    table_7 = [100, 200, 320, 380, 260, 240, 600, 500]
    assert [row["used"] for row in case2.tables["load"]] == pytest.approx(table_7)
    assert (appendix.status, appendix.objective) == ("optimal", pytest.approx(1000))


def assert_all_agree(problem, optimum):
    for method in METHODS:
        result = solve(problem, method)
        if method == "column-generation" and problem.data.settings.whole_units:
            sign = -1 if problem.maximise else 1
            assert optimum is None or sign * (result.bound - optimum) <= 1e-6 * max(1, abs(optimum))
        elif optimum is None:
            assert result.status == "infeasible", method
            assert " short" in result.explanation[0]
        else:
            assert result.status == "optimal", method
            assert result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6), method


@pytest.mark.parametrize("seed", SEEDS)
def test_methods_agree_with_the_plain_model(registry, seed):
    """Less capacity than the generator gives makes some problems tight, and some infeasible."""
    document = scaled(invented(registry, seed), (1, 0.8, 0.6)[seed % 3], "capacity.time")
    for objective in ("cost", "profit"):
        problem = load(document, settings={"objective": objective}, registry=registry)
        assert_all_agree(problem, plain_optimum(problem.data))


@pytest.mark.parametrize("seed", SEEDS)
def test_scale_names_and_the_order_of_rows_change_nothing(registry, seed):
    document, draw = invented(registry, seed), random.Random(seed)
    optimum = plain_optimum(load(document, registry=registry).data)
    money, time = draw.choice([1e-3, 1e6]), draw.choice([1e-3, 1e6])
    changed = scaled(scaled(document, money, *COSTS), time, "operations.time", "capacity.time")
    for name, rows in changed["tables"].items():
        if name != "periods":
            draw.shuffle(rows)
        for row, column in product(rows, ("product", "design", "feature", "resource")):
            if column in row:
                row[column] = f"{99 - int(row[column][1:])} é[x]"
    assert_all_agree(load(changed, registry=registry), money * optimum)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("whole_units", [False, True])
def test_stock_balances_agree_with_listing_every_pair_of_periods(registry, seed, whole_units):
    document = invented(registry, seed, periods=4, products=2, designs=1)
    document["tables"]["timing_costs"] = document["tables"]["timing_costs"][: seed % 2]
    for row in document["tables"]["demand"]:
        row["quantity"] = min(2, int(row["quantity"]))
    document = scaled(document, 0.8, "capacity.time")
    problem = load(document, settings={"whole_units": whole_units}, registry=registry)
    assert_all_agree(problem, plain_optimum(problem.data))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plant_agrees_with_the_plain_model_in_any_unit_of_quantity(registry, seed):
    document = invented(registry, seed, shape="plant")
    optimum, factor = plain_optimum(load(document, registry=registry).data), (1e6, 1e-3)[seed % 2]
    textbook = plain_optimum(load(document, registry=registry).data, stock_balances=True)
    assert textbook == pytest.approx(optimum)
    changed = scaled(document, factor, "demand.quantity", "capacity.time")
    assert_all_agree(load(changed, registry=registry), factor * optimum)


def test_the_model_and_the_master_grow_in_step_with_the_periods(registry):
    def columns(periods):
        document = workshop([(7, 1, 0)[at % 3] for at in range(periods)], product={"late_cost": 1})
        result = solve(document, registry=registry)
        assert result.status == "optimal"
        choices = all_choices(instance_of(load(document, registry=registry).data))
        return result.tables["column_generation"][0]["columns_generated"] + len(choices.links)

    assert columns(300) < 10.5 * columns(30)


def test_branch_and_price_finds_routes_below_the_root(registry):
    # The relaxation shares the gears between lathe and mill, but neither has time for a second
    # whole one, so the third needs the dear grinder: 1 + 2 + 90.
    operations = [
        operation("turn", resource, 6, cost)
        for resource, cost in (("lathe", 1), ("mill", 2), ("grinder", 90))
    ]
    capacity = [*LATHE_AND_MILL, {"resource": "grinder", "time": 10}]
    document = workshop((3,), WHOLE, operations=operations, capacity=capacity)
    result = solve(document, "branch-and-price", registry=registry)
    assert (result.status, result.objective) == ("optimal", 93)
    assert result.tables["column_generation"][0]["columns_below_root"] == 1


def test_an_operation_too_long_for_one_whole_unit_is_left_out_of_the_bound(registry):
    # Split, 5/6 of the gear would go on the lathe. Whole, it takes the mill, with no branching.
    operations = [operation("turn", "lathe", 12, 1), operation("turn", "mill", 10, 7)]
    document = workshop((1,), WHOLE, operations=operations, capacity=LATHE_AND_MILL)
    result = solve(document, "column-generation", registry=registry)
    assert (result.status, result.objective) == ("optimal", 7)


@pytest.mark.parametrize("paper", range(1, 11))
def test_the_papers_sizes_are_solved_without_listing_routes(registry, paper):
    table_9 = [3.9e6, 2.5e6, 5.0e6, 2.8e6, 4.2e6, 1.2e10, 0.8e10, 1.6e10, 0.9e10, 1.3e10]
    result = solve(invented(registry, 0, paper=paper), registry=registry)
    counts = result.tables["column_generation"][0]
    assert result.status == "optimal"
    assert counts["implicit_columns"] == pytest.approx(table_9[paper - 1], rel=0.03)
    assert counts["columns_generated"] < 1000


def test_a_tight_problem_of_some_size_agrees_with_the_plain_model(registry):
    document = invented(registry, 1, "small", products=8, periods=4, features=4, tightness=1)
    problem = load(document, registry=registry)
    assert solve(problem).objective == pytest.approx(plain_optimum(problem.data))


def test_neighbourhoods_improve_on_rounding(registry, monkeypatch):
    document = invented(registry, 0, "small", products=6, features=3, periods=2, resources=5)
    problem = load(document, settings=WHOLE, registry=registry)
    rounded = solve(problem, gap=0.5)
    monkeypatch.setattr(auto, "_prove", lambda *arguments, **keywords: None)
    improved = solve(problem, gap=0.9 * rounded.gap)
    assert improved.bound <= improved.objective < rounded.objective
    assert check(problem, improved).violations == ()
