"""Each bound and cut does its work, and what only large problems call on is tried on small ones."""

import pytest
from attrs import evolve

from lotwright.core import Method, Registry, Requirement, example, load, solve
from lotwright.plugins import crashing
from lotwright.plugins.crashing.bounds import relaxation
from lotwright.plugins.crashing.bounds.ascent import raise_bound
from lotwright.plugins.crashing.bounds.period_cuts import period_cuts
from lotwright.plugins.crashing.instance import instance_of
from lotwright.plugins.crashing.model import constraints, sequencing
from lotwright.plugins.crashing.search import stretches
from lotwright.plugins.crashing.search.draft import draft_of, plan_of
from lotwright.plugins.crashing.search.opening import opening_draft
from lotwright.plugins.crashing.search.ordering import Orderer
from tests.plugins.crashing.support import SEEDS, invented, workshop
from tests.plugins.crashing.test_constraints import rule
from tests.support import plugin

OPTIMUM = 281_315.8


def run(document, work, **keywords):
    """The result of a method that is `work(instance, context)`, and what that returned."""
    returned = []

    def method(problem, options, context):
        returned.append(work(instance_of(problem, context.requirements), context))

    probe = Method(name="probe", problem="crashing", description="", solve=method)
    registry = Registry(
        crashing, plugin(methods=[evolve(probe, takes_constraints=True)]), installed=False
    )
    return solve(document, "probe", registry=registry, threads=1, **keywords), returned[0]


def relaxed_bound(document, **keywords):
    return run(document, relaxation.outline_of, **keywords)[0].bound


@pytest.fixture
def paper(registry):
    return example("crashing", registry=registry).to_json()


def test_a_period_lasts_as_long_as_its_busiest_machine():
    # Materials cost 60 and crashing 5, and each machine then works for 20.
    assert relaxed_bound(workshop()) == pytest.approx(85)


def test_the_lot_sizing_cuts_charge_a_crash_in_full(monkeypatch):
    document = workshop((10, 10), product={"holding_cost": 9, "lost_sale_cost": 99})
    with_cuts = relaxed_bound(document)
    assert with_cuts == pytest.approx(2 * 85)
    monkeypatch.setattr(constraints, "_PERIODS_LOOKED_AHEAD", 0)
    assert relaxed_bound(document) < with_cuts - 1


def test_tightening_narrows_the_quantities_and_keeps_the_optimum(registry, paper):
    plan = solve(paper, registry=registry).plan

    def work(instance, context):
        tight = relaxation.tightened(instance, (), OPTIMUM, context)
        cuts = period_cuts(tight, draft_of(instance, plan), OPTIMUM, context)
        return instance, tight, relaxation.tightened(tight, cuts, OPTIMUM, context)

    widths = []
    for each in run(paper, work)[1]:
        quantity = draft_of(each, plan).quantity
        assert (each.least <= quantity + 1e-6).all() and (quantity <= each.most + 1e-6).all()
        widths.append((each.most - each.least).sum())
    assert widths[2] < 0.8 * widths[1] < 0.8**2 * widths[0]


def test_the_queue_cuts_raise_the_bound_once_one_product_goes_last(registry, monkeypatch):
    def root_bound(instance, context):
        model = context.build_model().model
        variables = {each.name: each for each in model.getVars()}
        pairs = sequencing.add_sequencing(relaxation.relaxation_of(instance).variables, list).pairs
        for at, (_, second) in enumerate(pairs):
            if second in instance.routes[-1]:
                model.chgVarLb(variables[f"order_{at}_0"], 1)
        model.relax()
        model.optimize()
        return model.getObjVal()

    document = invented(registry, 0, job_shop=True, products=5, machines=3)
    with_cuts = run(document, root_bound)[1]
    monkeypatch.setattr(sequencing, "_queue_on_machines", lambda *arguments: None)
    assert run(document, root_bound)[1] < with_cuts - 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_for_large_problems_are_true_and_close(registry, monkeypatch, seed):
    document = invented(registry, seed, periods=3)
    document["settings"]["whole_units"] = False
    best, usual = solve(document, registry=registry), relaxed_bound(document)
    start = {"tables": {name: best.tables[name] for name in ("production", "schedule")}}
    ascent = run(document, raise_bound, start=start)[0].bound
    monkeypatch.setattr(relaxation, "_MOST_STEPS_IN_ONE_PROGRAMME", 0)
    generated = relaxed_bound(document)
    assert 0.99 * usual < generated <= best.objective * (1 + 1e-6)
    assert 0.95 * usual < ascent <= generated * (1 + 1e-6)


@pytest.mark.parametrize(
    "constraint",
    [
        rule("made", ("P1", "2"), at_least=400),
        rule("load", ("M1", "1"), at_most=900, penalty=7),
        rule("lost", ("P2", "2"), at_least=30),
    ],
)
def test_generated_batches_keep_a_plants_rules(registry, monkeypatch, constraint):
    document = invented(registry, 0, "small", products=3, crash_cost_per="batch_time")
    document["tables"]["capacity"] = [r | {"time": 5000} for r in document["tables"]["capacity"]]
    usual = relaxed_bound(document, constraints=[constraint])
    assert usual > relaxed_bound(document)
    monkeypatch.setattr(relaxation, "_MOST_STEPS_IN_ONE_PROGRAMME", 0)
    assert relaxed_bound(document, constraints=[constraint]) == pytest.approx(usual)


@pytest.mark.parametrize(
    "settings", [{}, {"whole_units": True}, {"deadline": 14_000, "crash_budget": 2_000}]
)
def test_searching_by_stretches_improves_a_plan_within_every_limit(registry, monkeypatch, settings):
    def all_made(problem, decisions):
        yield from rule("lost", ("P1", "3"), at_most=200)(problem, decisions)
        total = sum(decisions["made"]["P2", period] for period in problem.period_names)
        yield Requirement("all of P2", total, at_most=350)

    def work(instance, context):
        opening_draft(instance, context, 1.0)
        before = context.objective
        search = stretches.StretchSearch(Orderer(instance), draft_of(instance, context.plan))
        turns = [search._take() for _ in range(2)]
        for turn in turns:
            search._improve(*turn[:2], 1, context)
        search._offer(context)
        return before, search.suits_threads, context.evaluate(plan_of(instance, search._draft))

    monkeypatch.setattr(stretches, "_STEPS_IN_A_STRETCH", 1)
    document = invented(registry, 0, "small", periods=4)
    document = load(document, settings=settings, registry=registry).to_json()
    result, (before, suits_threads, last) = run(document, work, constraints=[all_made])
    assert (list(last.violations), suits_threads) == ([], False)
    assert result.objective == last.objective < before
