import threading

import pytest
from attrs import evolve
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Conshdlr, Heur

from lotwright.core import PluginError, ScipPlugin, export, generate, solve
from lotwright.core.scip import Limit, ScipModel, least_change, new_model, optimise
from tests.bakery import Batch, Plan, build
from tests.support import bakery_with, mistakes_of, plugin


def run(problem, method, *more, **keywords):
    return solve(problem, "mine", registry=bakery_with(method, *more), **keywords)


def test_a_model_that_does_not_prove_gives_plans_but_no_bound(week):
    result = run(
        week, lambda p, _, context: optimise(build(p, context), context, proves=False).plan
    )
    assert (result.status, result.objective, result.bound) == ("feasible", 20, None)


def test_a_model_that_does_not_prove_is_never_called_infeasible(week):
    runs = []

    def method(problem, options, context):
        runs.append(optimise(build(problem, context), context, proves=False))

    assert run(week, method, settings={"oven_hours": 1}).status == "unknown"
    assert runs[0].status == "infeasible"


def test_infeasible_is_told_from_unbounded(week):
    statuses = []

    def method(problem, options, context):
        for least in (0, 5):
            model = new_model()
            x, y, z = model.addVar(obj=-1), model.addVar(vtype="I"), model.addVar(vtype="I")
            model.addCons(x >= y)
            model.addCons(y + z >= least)
            model.addCons(y + 2 * z <= 3)
            statuses.append(
                optimise(ScipModel(model, lambda _: None), context, proves=False).status
            )

    run(week, method)
    assert statuses == ["unbounded", "infeasible"]


def test_the_stop_flag_reaches_scip(bakery):
    hard = generate("bakery", options={"days": 30, "breads": 12}, registry=bakery)
    stop = threading.Event()
    result = solve(hard, stop=stop, progress=lambda now: now.gap is None or stop.set())
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.bound < result.objective


def test_a_start_plan_reaches_scip(bakery, week):
    runs = []

    def method(problem, options, context):
        built = build(problem, context)
        built.model.setParam("limits/solutions", 1)
        runs.append(optimise(built, context))

    run(week, method, start=solve(week, "daily", registry=bakery))
    assert runs[0].objective == pytest.approx(26)


class FailingHeuristic(Heur):
    def heurexec(self, timing, infeasible):
        raise ValueError("no flour")


class FailingHandler(Conshdlr):
    def conscheck(self, *arguments):
        raise ValueError("no flour")

    def consenfolp(self, *arguments):
        return {"result": SCIP_RESULT.FEASIBLE}

    def conslock(self, *arguments):
        pass


@pytest.mark.parametrize(
    "include",
    [
        lambda model: model.includeHeur(
            FailingHeuristic(), "mine", "", "m", timingmask=SCIP_HEURTIMING.BEFOREPRESOL
        ),
        lambda model: model.includeConshdlr(FailingHandler(), "mine", "", needscons=False),
    ],
    ids=["heuristic", "handler"],
)
def test_an_error_in_a_callback_is_raised_with_its_cause(week, include, capfd):
    def attach(built, problem, context):
        include(built.model)

    hook = plugin(
        scip_plugins=[ScipPlugin(name="x", problem="bakery", description="", attach=attach)]
    )
    with pytest.raises(PluginError, match="ValueError: no flour"):
        run(week, lambda p, _, context: optimise(build(p, context), context).plan, hook)
    assert capfd.readouterr() == ("", "")


def test_scip_plugins_attach_only_to_their_own_problem_and_model(week):
    attached = []

    def record(name, problem="bakery", model=None):
        def attach(*arguments):
            attached.append(name)

        return ScipPlugin(name=name, problem=problem, model=model, description="", attach=attach)

    records = [record("any"), record("named", model="mip"), record("other", model="master")]
    hook = plugin(scip_plugins=[*records, record("foreign", problem="crashing")])
    run(week, lambda p, _, context: optimise(build(p, context), context).plan, hook)
    assert attached == ["any", "named"]


def test_a_plan_that_holds_only_within_scips_tolerance_is_repaired(week):
    def method(problem, options, context):
        built = build(problem, context)
        built.model.setParam("numerics/feastol", 1e-3)

        def decode(value):
            slip = 1e-3 if built.model.getParam("numerics/feastol") > 1e-6 else 0
            batches = built.decode(value).batches
            return Plan(tuple(evolve(b, quantity=b.quantity - slip) for b in batches))

        optimise(evolve(built, decode=decode), context)

    assert run(week, method).objective == pytest.approx(20)


def test_a_model_that_is_simply_wrong_is_a_fault(week):
    def method(problem, options, context):
        wrong = Plan((Batch(bread="rye", day="Mon", quantity=1),))
        optimise(evolve(build(problem, context), decode=lambda _: wrong), context)

    with pytest.raises(PluginError, match="breaks the rules"):
        run(week, method)


def test_the_least_change_follows_the_weights(week):
    changes = []

    def method(problem, options, context):
        model = new_model()
        x = model.addVar()
        limits = [
            Limit(model.addCons(x >= 10), "demand", weight=3),
            Limit(model.addCons(x <= 6), "oven"),
            Limit(model.addCons(x <= 8), "oven"),
            Limit(model.addCons(x <= 20), "flour"),
        ]
        changes.append(least_change(model, limits, context))

    run(week, method)
    assert (changes[0].amounts, changes[0].proven) == ({"oven": pytest.approx(4 + 2)}, True)


def test_export_refuses_other_extensions(bakery, week, tmp_path):
    assert ".lp or .mps" in mistakes_of(export, week, tmp_path / "model.txt", registry=bakery)[0]
