from random import Random

import pytest
from pyscipopt import Model

from lotwright.core import InputError, example, export, generate, solve
from tests.plugins.mixed_lots.support import (
    EXACT,
    SEEDS,
    line,
    plain_optimum,
    random_line,
    runs_of,
    scaled,
    with_lot_b,
)

TIMES = ("settings.period_length", "settings.min_run", "lots.time", "setups.time")
COSTS = ("parts.holding_cost", "parts.backlog_cost", "setups.cost")
QUANTITIES = ("parts.initial_stock", "contents.quantity", "demand.quantity")


def assert_proves(result, optimum):
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))


@pytest.fixture(scope="module")
def paper(registry):
    return example("mixed-lots", registry=registry)


@pytest.fixture(scope="module")
def tiny(registry):
    document = generate("mixed-lots", options={"size": "tiny"}, registry=registry).to_json()
    return document, plain_optimum(document, registry)


def test_counting_set_ups_in_the_minimum_run_is_cheaper(paper):
    assert_proves(solve(paper, settings={"min_run_includes_setup": True}), 1563)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_agrees_with_the_plain_model(registry, seed):
    document = random_line(seed)
    optimum = plain_optimum(document, registry)
    for method in EXACT:
        assert_proves(solve(document, method, registry=registry), optimum)
    rough = solve(document, "hschedule", registry=registry)
    assert rough.plan is None or rough.objective >= optimum - 1e-6


@pytest.mark.parametrize("method", EXACT)
def test_runs_need_not_be_multiples_of_the_minimum(registry, method):
    # The paper's tree has 2 or 4 lots. Three end at 1, 1.5 and 2, and cost 5 × (1 + 0.5 + 0).
    result = solve(line((0, 15, 0), min_run=1), method, registry=registry)
    assert_proves(result, 7.5)
    assert runs_of(result) == [("A", 0.5, 3)]


@pytest.mark.parametrize("method", EXACT)
def test_times_without_a_divisor_are_exact(registry, method):
    # Two lots end at 2, and the first waits for as long as the second takes.
    time = 0.7000123
    document = line((0, 10), tables={"lots": [{"lot": "A", "time": time}]})
    result = solve(document, method, registry=registry)
    assert_proves(result, 5 * time)
    assert runs_of(result) == [("A", pytest.approx(2 - 2 * time), 2)]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize("columns", [TIMES, COSTS, (*QUANTITIES, "setups.cost")])
def test_scale_changes_nothing(registry, tiny, method, factor, columns):
    document, optimum = tiny
    result = solve(scaled(document, factor, *columns), method, registry=registry)
    assert_proves(result, optimum * (1 if columns == TIMES else factor))


@pytest.mark.parametrize("method", EXACT)
def test_names_and_the_order_of_rows_change_nothing(registry, tiny, method):
    document, optimum = tiny

    def renamed(row):
        return {
            key: f"ß {cell[::-1]}" if isinstance(cell, str) else cell for key, cell in row.items()
        }

    tables = {name: [renamed(row) for row in rows] for name, rows in document["tables"].items()}
    for name in tables.keys() - {"periods"}:
        Random(0).shuffle(tables[name])
    changed = document | {"settings": renamed(document["settings"]), "tables": tables}
    assert_proves(solve(changed, method, registry=registry), optimum)


@pytest.mark.parametrize("method", [*EXACT, "hschedule"])
@pytest.mark.parametrize(
    ("document", "optimum"),
    [
        (line((0, 0)), 0),
        (line((5,)), 0),
        (line(part={"holding_cost": 0, "backlog_cost": 0}), 0),
        (line(tables={"lots": [], "contents": []}), 300),
        (line(tables={"parts": [], "contents": [], "demand": []}), 0),
        (line(tables={"lots": [{"lot": "A", "time": 1e9}]}), 300),
        (line(tables=with_lot_b(forbidden=True), initial_lot="B"), 300),
        (line(min_run=1e9), 5),
    ],
)
def test_degenerate_lines(registry, method, document, optimum):
    assert solve(document, method, registry=registry).objective == pytest.approx(optimum)


def test_pigments_are_proven(registry):
    options = {"kind": "pigment", "size": "tiny", "parts": 3}
    document = generate("mixed-lots", seed=1, options=options, registry=registry).to_json()
    assert_proves(solve(document, registry=registry), plain_optimum(document, registry))


def test_a_narrow_beam_claims_no_proof(paper):
    result = solve(paper, options={"max_width": 1})
    assert result.status == "feasible"
    assert 0 < result.bound < 1673.4 <= result.objective + 1e-6


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_the_export_of_a_line_in_minutes_has_its_optimum(registry, tmp_path, extension):
    document = line(
        part={"initial_stock": 2},
        tables={"lots": [{"lot": "A", "time": 233}]},
        period_length=480,
    )
    export(document, path := tmp_path / f"line.{extension}", registry=registry)
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getObjVal() == pytest.approx(solve(document, registry=registry).objective)


def test_a_model_too_large_is_refused_in_words(registry, tmp_path):
    document = line(tables={"lots": [{"lot": "A", "time": 1e-5}]})
    with pytest.raises(InputError, match="Set a nearer horizon"):
        export(document, tmp_path / "line.lp", registry=registry)


@pytest.mark.parametrize(
    "columns", [("parts.holding_cost", "demand.quantity"), ("setups.cost", "settings.setup_weight")]
)
def test_numbers_that_a_solver_takes_for_infinity_are_refused(registry, tiny, columns):
    document = tiny[0] | {"settings": {"setup_weight": 1}}
    with pytest.raises(InputError, match="1e20"):
        solve(scaled(document, 1e10, *columns), registry=registry)


@pytest.mark.parametrize("kind", ["mixed", "pigment"])
def test_each_shape_is_what_it_says(registry, kind):
    def data(shape):
        options = {"kind": kind, "shape": shape, "size": "medium"}
        return generate("mixed-lots", options=options, registry=registry).data

    def total(problem):
        return sum(row.quantity for row in problem.demand)

    even, lumpy, plant = data("even"), data("lumpy"), data("plant")
    assert len(data("long").periods) == 10 * len(even.periods)
    assert total(lumpy) == total(even)
    assert len(lumpy.demand) < len(even.demand) / 2
    assert total(data("overload")) == 2 * total(even)
    costs = [row.holding_cost for row in data("wide-costs").parts]
    assert max(costs) > 30 * min(costs)
    assert plant.settings.period_length > 40 * max(plant.lot_times().values())
