"""Each bound is true, and each bound and cut does its work."""

from itertools import permutations
from random import Random

import numpy as np
import pytest

from lotwright.core import KernelSwitch, example, generate, solve
from lotwright.plugins.mixed_lots.bounds import by_lot, by_part, by_stretch, period_cuts, sweeps
from lotwright.plugins.mixed_lots.bounds.by_period import announce_period_bound
from lotwright.plugins.mixed_lots.bounds.lp import LpBound, opening_bound
from lotwright.plugins.mixed_lots.model.grid import grid_of
from lotwright.plugins.mixed_lots.search import widening
from lotwright.plugins.mixed_lots.search.beam import Beam
from lotwright.plugins.mixed_lots.search.workload import Workload
from tests.plugins.mixed_lots.support import (
    SEEDS,
    inside_a_run,
    line,
    own_parts,
    random_line,
    random_rule,
)


@pytest.fixture(autouse=True)
def plain_kernels(monkeypatch):
    monkeypatch.setattr(KernelSwitch, "ready", lambda *_, wait=False: wait)


def period_bound(document, **arguments):
    return inside_a_run(document, announce_period_bound, **arguments)


def two_parts(demand, cost=10, time=0.0, **settings):
    """Lots A and B each take a tenth of a period, and hold one unit that may not be late."""
    periods = [str(number + 1) for number in range(len(demand["A"]))]
    tables = {
        "periods": [{"period": period} for period in periods],
        "parts": [{"part": name, "holding_cost": 1} for name in demand],
        "lots": [{"lot": name, "time": 0.1} for name in demand],
        "contents": [{"lot": name, "part": name, "quantity": 1} for name in demand],
        "setups": [
            {"from": a, "to": b, "cost": cost, "time": time} for a, b in permutations(demand, 2)
        ],
        "demand": [
            {"part": name, "period": period, "quantity": quantity}
            for name in demand
            for period, quantity in zip(periods, demand[name], strict=True)
        ],
    }
    return {"problem": "mixed-lots", "settings": {"initial_lot": "A", **settings}, "tables": tables}


@pytest.mark.parametrize("make", [random_line, own_parts])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_by_periods_is_true(registry, monkeypatch, make, seed):
    monkeypatch.setattr("lotwright.plugins.mixed_lots.bounds.by_period._STRETCH_SIZE", 0)
    monkeypatch.setattr(
        "lotwright.plugins.mixed_lots.bounds.by_period._SHORTEST_STRETCH", 2 + seed % 3
    )
    monkeypatch.setattr(
        "lotwright.plugins.mixed_lots.bounds.period_model._MOST_LOTS_IN_PAIRS", seed % 4
    )
    for constraints in ([], [random_rule(seed)]):
        best = solve(make(seed), constraints=constraints, registry=registry)
        if best.plan is not None:
            found = period_bound(make(seed), constraints=constraints)
            assert found.status != "infeasible"
            assert found.bound <= best.objective + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_a_beam_under_the_bound_by_lots_is_exact(registry, monkeypatch, seed):
    monkeypatch.setattr(by_lot, "_LAST_STEP", 0.05)
    best = solve(own_parts(seed), registry=registry)

    def work(instance, context):
        bound = by_lot.LotBound(instance)
        with context.apart().within(0.3) as brief:
            bound.tighten(brief)
        assert bound.value <= best.objective + 1e-6
        beam = Beam(instance, bound.grid, bound, 10**5, context)
        beam.run()
        beam.announce_bound()

    if best.plan is not None:
        result = inside_a_run(own_parts(seed), work, start=None)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best.objective))


def test_the_bound_by_lots_closes_on_pigments(registry):
    options = {"kind": "pigment", "size": "tiny", "parts": 3}
    document = generate("mixed-lots", seed=1, options=options, registry=registry).to_json()
    found = inside_a_run(
        document, lambda instance, context: by_lot.LotBound(instance).tighten(context)
    )
    assert found.bound == pytest.approx(solve(document, registry=registry).objective, rel=0.02)


def test_sweeps_raise_the_bound_by_parts_near_the_optimum(registry):
    climb = []

    def work(instance, context):
        grid = grid_of(instance, 6)
        bound = by_part.PartBound(instance, grid, by_part.part_levels(instance, grid))
        bound.prepare(context)
        for _ in range(6):
            climb.append(bound.from_opening)
            bound.tighten(context, np.inf)

    inside_a_run(example("mixed-lots", registry=registry).to_json(), work)
    assert 0 < climb[0] < climb[-1] - 50
    assert 1400 < climb[-1] <= 1673.4


def test_the_lp_bound_limits_the_time_up_to_every_delivery():
    # The line makes 10 in a period. Of 15 due at once 5 are late, which equation 6 does not see.
    found = []

    def work(instance, context):
        grid = grid_of(instance, 6)
        papers = LpBound(instance, grid, context, total_time_only=True)
        found.extend([opening_bound(instance, grid, context), papers.after(0, np.zeros(1))])

    inside_a_run(line((15, 0, 0)), work)
    assert found == pytest.approx([5 * 10, 0], abs=0.01)


def test_the_bound_by_periods_counts_the_wait_within_a_period():
    # Eight lots wait 0.1 × (0 + 1 + ... + 7).
    assert 2.75 < period_bound(two_parts({"A": [8]})).bound <= 2.8


def test_the_bound_by_periods_counts_whole_lots():
    # One lot of 5 for a demand of 3 leaves 2 in stock.
    assert period_bound(line((3, 0))).bound == pytest.approx(2, abs=1e-4)


def test_the_bound_by_periods_proves_that_set_ups_leave_no_time():
    demand = {"A": [5], "B": [4]}
    assert period_bound(two_parts(demand, time=0.1)).status == "unknown"
    assert period_bound(two_parts(demand, time=0.4)).status == "infeasible"


@pytest.mark.parametrize(
    ("cut", "document"),
    [
        ("demand_cuts", two_parts({"A": [1] * 4, "B": [1] * 4, "C": [1] * 4}, cost=2)),
        ("staying_cuts", two_parts({"A": [6] * 4, "B": [1] * 4, "C": [1] * 4}, cost=3)),
        ("run_cuts", two_parts({"A": [1] * 6, "B": [1] * 6}, cost=0, min_run=0.3)),
    ],
)
def test_each_cut_raises_the_bound(registry, monkeypatch, cut, document):
    with_it = period_bound(document).bound
    monkeypatch.setattr(period_cuts, cut, lambda *_: ())
    assert period_bound(document).bound < 0.99 * with_it
    assert with_it <= solve(document, gap=0.2, registry=registry).objective


def test_the_workload_rules_out_what_only_the_parts_together_cannot_meet():
    def work(instance, context):
        fits = Workload(instance).fits(np.zeros((2, 2)), np.array([0.2, 0.3]), 0)
        assert fits.tolist() == [True, False]

    inside_a_run(two_parts({"A": [4], "B": [4]}), work)


def stretch_bound(document):
    def work(instance, context):
        by_stretch.announce_stretch_bound(instance, grid_of(instance, 6), context)

    return inside_a_run(document, work).bound


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_by_stretches_is_true(registry, monkeypatch, seed):
    monkeypatch.setattr(by_stretch, "_PERIODS", 2 + seed % 2)
    monkeypatch.setattr(by_stretch, "_MOST_ROUNDS", 2)
    document, draw = random_line(seed), Random(seed)
    tables, periods = document["tables"], [f"w{number}" for number in range(6)]
    document["settings"]["horizon"] = None
    tables["periods"] = [{"period": period} for period in periods]
    tables["demand"] = [
        {"part": row["part"], "period": period, "quantity": draw.choice((0, 2, 5, 30))}
        for row in tables["parts"]
        for period in periods
    ]
    best = solve(document, registry=registry)
    if best.plan is not None:
        assert stretch_bound(document) <= best.objective + 1e-6


def test_later_stretches_add_to_the_bound(monkeypatch):
    # A run makes four periods' demand, so stock cannot be avoided.
    monkeypatch.setattr(by_stretch, "_PERIODS", 8)
    one, three = (stretch_bound(line((5,) * periods, min_run=2)) for periods in (8, 24))
    assert 2.3 * one < three
    assert one > 25


def by_parts(instance, context):
    grid = grid_of(instance, 6)
    bound = by_part.PartBound(instance, grid, by_part.part_levels(instance, grid))
    bound.prepare(context)
    bound.tighten(context, np.inf)
    return grid, bound


@pytest.mark.parametrize("width", [2, 10, 50])
def test_a_beam_only_for_a_bound_has_the_same_bound_from_fewer_labels(registry, width):
    def work(instance, context):
        grid, bound = by_parts(instance, context)
        usual, short = (
            Beam(instance, grid, bound, width, context.apart(), only_for_a_bound=flag)
            for flag in (False, True)
        )
        for beam in (usual, short):
            beam.run()
        assert short.least_dropped == usual.least_dropped < np.inf
        assert short.labels_seen < usual.labels_seen

    inside_a_run(example("mixed-lots", registry=registry).to_json(), work)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_last_beams_give_a_true_bound(registry, monkeypatch, seed):
    best = solve(random_line(seed), registry=registry)
    monkeypatch.setattr(widening, "_LAST_ROUND", np.inf)
    monkeypatch.setattr(widening, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(widening.Widening, "_tighten", lambda *_: None)
    found = solve(random_line(seed), options={"max_width": 2 + seed % 5}, threads=1 + seed % 2)
    assert (found.status == "infeasible") <= (best.status == "infeasible")
    assert best.plan is None or found.bound <= best.objective + 1e-6


@pytest.mark.slow
def test_sweeps_on_several_threads_give_the_same_tables(registry, monkeypatch):
    sweeps.warm_up()
    monkeypatch.setattr(KernelSwitch, "_is_compiled", lambda *_: True)
    monkeypatch.setattr(by_part, "_MOST_PLAIN_WORK", 0)
    monkeypatch.setattr(by_part, "_LEAST_WORK_FOR_A_THREAD", 1)
    document, tables = example("mixed-lots", registry=registry).to_json(), []
    for threads in (1, 3):
        inside_a_run(
            document, lambda *run: tables.append(by_parts(*run)[1]._tables), threads=threads
        )
    for one, other in zip(*tables, strict=True):
        np.testing.assert_array_equal(one, other)
