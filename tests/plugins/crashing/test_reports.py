from itertools import pairwise

import pytest
from pyscipopt import Model

from lotwright.core import export, load, solve
from tests.plugins.crashing.support import METHODS, SEEDS, invented, workshop

SAW = [{"machine": "saw", "time": 15}]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (workshop(settings={"deadline": 15}), "earliest possible completion is 20."),
        (workshop(settings={"deadline": 25, "crash_budget": 2}), "crash_budget is 26."),
        (workshop(capacity=SAW), "saw needs 5 more time in period w1"),
        (workshop(settings={"deadline": 100}, capacity=SAW), "saw needs 5 more time"),
        (
            workshop(settings={"crash_budget": 1}, capacity=[{"machine": "saw", "time": 24}]),
            "least crashing that fits the work in costs 3.",
        ),
    ],
)
def test_an_impossible_problem_is_explained(registry, document, words):
    result = solve(document, registry=registry)
    assert result.status == "infeasible"
    assert words in " ".join(result.explanation)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_sees_that_work_does_not_fit(registry, method):
    assert solve(workshop(capacity=SAW), method, registry=registry).status == "infeasible"


def test_the_report_gives_times_their_cost_and_loads(registry):
    tables = solve(workshop(), registry=registry).tables
    sawing = next(row for row in tables["steps"] if (row["product"], row["step"]) == ("axle", 1))
    assert (sawing["normal_time"], sawing["unit_time"], sawing["crashing_cost"]) == (2, 1, 5)
    assert {row["machine"]: row["load"] for row in tables["loads"]} == {"saw": 20, "drill": 20}


def test_the_figures_and_the_lost_sales(registry):
    # The saw has time for 15 units with the axles crashed, and axles and bolts then take as long.
    result = solve(workshop(product={"lost_sale_cost": 50}, capacity=SAW), registry=registry)
    figures = {each.name: each.value for each in result.figures}
    assert (figures["demand met"], figures["lost sales"]) == pytest.approx((0.75, 5))
    assert (figures["completion time"], figures["busiest machine"]) == pytest.approx((15, 1))
    assert figures["time saved by crashing"] == pytest.approx(7.5)
    assert sum(row["cost"] for row in result.tables["lost_sales"]) == pytest.approx(250)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_critical_path_runs_unbroken_to_completion(registry, seed):
    tables = solve(invented(registry, seed, "small"), "dispatch", registry=registry).tables
    path = tables["critical_path"]
    assert path[0]["start"] == 0
    assert path[-1]["end"] == pytest.approx(tables["completion"][-1]["end"])
    assert all(one["end"] == pytest.approx(other["start"]) for one, other in pairwise(path))


@pytest.mark.parametrize("per", ["unit_time", "batch_time"])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_an_export_reads_back_to_the_same_optimum(registry, tmp_path, per, extension):
    problem = load(invented(registry, 3, crash_cost_per=per), registry=registry)
    path, model = tmp_path / f"model.{extension}", Model()
    export(problem, path)
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getObjVal() == pytest.approx(solve(problem).objective, rel=1e-5)
