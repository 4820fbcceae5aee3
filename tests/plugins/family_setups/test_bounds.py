"""The bounds are true, and each part of them does its work."""

import random
from itertools import permutations, product

import numpy as np
import pytest
from attrs import astuple
from pyscipopt import SCIP_PARAMSETTING
from pytest import approx

from lotwright.core import example, generate, solve
from lotwright.plugins.family_setups.bounds import outline, relaxation
from lotwright.plugins.family_setups.bounds.by_type import bound_by_type
from lotwright.plugins.family_setups.bounds.groups import groups_of
from lotwright.plugins.family_setups.bounds.single_type import SupplyPrices, cheapest_supply
from lotwright.plugins.family_setups.methods.integrated import start
from lotwright.plugins.family_setups.model import lot_sizing, routing, whole
from tests.plugins.family_setups.plants import TRIALS, harsh, run_with, tiny, weekly


def bound_of(problem, *, branch=False):
    def work(instance, context):
        relaxed = relaxation.Relaxation(instance, context)
        relaxed.add_cuts(context)
        if branch:
            relaxed.branch(context)

    return run_with(work, problem).bound


def nothing(*arguments):
    return None


def grouped(seed, registry):
    return weekly(seed, registry, "grouped", types=4, periods=3)


@pytest.mark.parametrize("in_parts", [False, True])
@pytest.mark.parametrize("make", [tiny, harsh, grouped])
@pytest.mark.parametrize("seed", range(TRIALS))
def test_no_bound_passes_the_optimum(make, seed, in_parts, registry, monkeypatch):
    problem = make(seed, registry)
    best = solve(problem, "integrated", options={"always_solve": True}).objective
    if in_parts:
        monkeypatch.setattr(outline, "_FEW_FAMILIES", 0)
        monkeypatch.setattr(outline, "_FEW_ARCS", 0)
        monkeypatch.setattr(relaxation, "_CELLS_IN_A_PROGRAMME", 1)
        monkeypatch.setattr(relaxation, "_LEAST_PERIODS", 1)
        monkeypatch.setattr(relaxation, "_CELLS_IN_A_TREE", 1)
        monkeypatch.setattr(relaxation, "_LEAST_PERIODS_IN_A_TREE", 1)
    assert best is None or bound_of(problem, branch=True) <= best * (1 + 1e-7)
    assert best is None or run_with(bound_by_type, problem).bound <= best * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(3 * TRIALS))
def test_one_type_alone_is_supplied_at_the_least_cost(seed):
    draw = random.Random(seed)

    def column(*choices):
        return np.array([[draw.choice(choices)] for _ in range(5)], dtype=float)

    def cost_of(made, bought):
        level = np.cumsum(made + bought - net, axis=0)
        amounts = (made > 0, made, bought, level.clip(0), (-level).clip(0))
        pairs = zip(amounts, astuple(prices), strict=True)
        return sum((np.where(amount > 0, price, 0) * amount).sum() for amount, price in pairs)

    net = column(0, 1, 2, 5)
    prices = SupplyPrices(
        setup=column(0, 6, 15),
        made=column(-1, 1, 3),
        bought=column(5, np.inf),
        stock=column(0, 1, 2),
        owed=column(1, 3, np.inf),
    )
    least = np.inf
    for runs in product([0, 1], repeat=5):
        # With the runs chosen, each demand takes its own cheapest source.
        total = np.dot(runs, prices.setup).item()
        for due in np.flatnonzero(net):
            ways = [prices.owed[due:].sum()]
            for at, runs_then in enumerate(runs):
                unit = min(prices.bought[at, 0], prices.made[at, 0] if runs_then else np.inf)
                ways.append(unit + prices.stock[at:due].sum() + prices.owed[due:at].sum())
            total += net[due, 0] * min(ways)
        least = min(least, total)
    assert cost_of(*cheapest_supply(net, prices)) == approx(least)


def test_planning_each_type_alone_comes_near_the_outline(registry):
    problem = weekly(0, registry, types=25, periods=8)
    assert run_with(bound_by_type, problem).bound > 0.85 * bound_of(problem)


@pytest.mark.parametrize("seed", range(3 * TRIALS))
def test_no_changeover_is_shorter_than_its_charges(seed):
    draw = random.Random(seed)
    group = [draw.randrange(3) for _ in range(8)]
    times = np.zeros((8, 8))
    for a, b in permutations(range(8), 2):
        apart = draw.choice([10, 12, 15, np.inf]) if group[a] != group[b] else 0
        times[a, b] = draw.uniform(1, 2) + apart
    groups = groups_of(times)
    for a, b in permutations(range(8), 2):
        entered = groups.holds[:, b] & ~groups.holds[:, a]
        charged = groups.entering[entered].sum() + groups.leaving[a]
        assert charged <= times[a, b] + 1e-9
        assert charged > (0.9 if group[a] == group[b] else 7)


def with_tours(registry, periods=3, types=2):
    options = {"periods": periods, "types": types, "families_per_type": 4}
    return generate("family-setups", options=options, registry=registry)


def with_a_choice_of_families(registry):
    data = weekly(1, registry, families_per_type=3, periods=6, types=2).to_json()
    for row in data["tables"]["families"]:
        row |= {"unit_cost": 100 * row["unit_cost"], "max_share": 0.7}
    return data


PARTS = {
    "allocation": (relaxation, "Allocation", lambda r: weekly(0, r, periods=10)),
    "arcs": (outline.Outline, "_add_arcs", lambda r: weekly(0, r, periods=10)),
    "charges": (outline.Outline, "_add_charges", lambda r: weekly(0, r, periods=6, types=22)),
    "neighbours": (
        outline.Outline,
        "_add_neighbours",
        lambda r: weekly(0, r, "grouped", periods=9, types=18),
    ),
    "tours": (outline.Outline, "_add_tours", lambda r: with_tours(r, periods=7, types=5)),
    "family lots": (outline.Outline, "_limit_family_lots", with_a_choice_of_families),
}


@pytest.mark.parametrize("part", PARTS)
def test_each_part_of_the_outline_raises_the_bound(part, registry, monkeypatch):
    owner, name, make = PARTS[part]
    problem = make(registry)
    with_it = bound_of(problem)
    monkeypatch.setattr(owner, name, nothing)
    assert bound_of(problem) < with_it * (1 - 1e-4)


def test_cuts_on_stretches_keep_the_line_from_staying_on_two_groups(registry, monkeypatch):
    problem = weekly(0, registry, "grouped", types=6, periods=12)
    with_them = bound_of(problem)
    monkeypatch.setattr(
        "lotwright.plugins.family_setups.bounds.allocation._groups_around", lambda _: []
    )
    assert bound_of(problem) < 0.99 * with_them


def test_branching_in_stretches_raises_the_bound(registry, monkeypatch):
    def first_stretches_only(stretch, *more):
        if len(stretch.periods) <= 4:
            branch(stretch, *more)

    problem, branch = weekly(0, registry, periods=12), relaxation._branch
    monkeypatch.setattr(relaxation, "_CELLS_IN_A_TREE", 1)
    monkeypatch.setattr(relaxation, "_branch", first_stretches_only)
    assert bound_of(problem, branch=True) > 1.01 * bound_of(problem)


def test_marginal_prices_prove_the_mould_plant_without_the_integrated_model(registry):
    def work(instance, context):
        relaxation.Relaxation(instance, context, start(instance, context)).add_cuts(context)

    problem = example("family-setups", registry=registry)
    result = run_with(work, problem)
    assert (result.status, result.objective) == ("optimal", approx(3376481.5789, abs=1e-3))
    assert bound_of(problem) < result.objective - 1


@pytest.mark.parametrize(
    ("owner", "name", "make"),
    [
        (lot_sizing.Choices, "_cover_demand", lambda r: weekly(0, r, periods=10)),
        (lot_sizing.Choices, "_limit_lots", with_a_choice_of_families),
        (routing.Routing, "_enter_types", with_tours),
    ],
)
def test_each_inequality_of_the_integrated_model_raises_its_relaxation(
    owner, name, make, registry, monkeypatch
):
    def relax(instance, context):
        model = whole.whole_model(instance.problem, context).model
        model.relax()
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.optimize()
        bounds.append(model.getObjVal())

    bounds = []
    run_with(relax, make(registry))
    monkeypatch.setattr(owner, name, nothing)
    run_with(relax, make(registry))
    assert bounds[1] < bounds[0] * (1 - 1e-5)
