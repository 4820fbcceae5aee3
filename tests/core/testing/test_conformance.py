"""The suite passes an honest plugin, and catches each kind of cheat."""

import itertools
import threading
from typing import Annotated

import pytest
from attrs import evolve, field, frozen

from lotwright.core import Column, Example, InputError, Method, PluginError, Reporter, Window
from lotwright.core.testing import Conformance
from tests import bakery
from tests.bakery import BAKERY, Batch, DailyOptions, Plan, bake_daily
from tests.support import plugin


class TestTheHonestBakery(Conformance):
    problem = "bakery"
    plugins = (bakery,)
    optima = {"week": 20}  # noqa: RUF012


def suite(*, solve=None, reporters=(), optima=None, auto=bakery.solve_exactly, **changes):
    solvers = {"auto": auto, **({"mine": solve} if solve else {})}
    methods = [
        Method(name=n, problem="bakery", description="", solve=s) for n, s in solvers.items()
    ]
    broken = plugin(problems=[evolve(BAKERY, **changes)], methods=methods, reporters=reporters)
    fields = {"problem": "bakery", "plugins": [broken], "time_limit": 1.0, "optima": optima or {}}
    return type("Suite", (Conformance,), fields)()


def daily(problem, options, context):
    return bake_daily(problem, DailyOptions(), context)


def test_an_example_that_does_not_load_is_caught(tmp_path):
    broken = suite(examples=[Example("week", "", {"tables": {"days": []}})])
    with pytest.raises(InputError, match="the table breads is missing"):
        broken.test_examples_survive_every_file_form(tmp_path)


def test_data_that_change_on_the_way_through_a_file_are_caught(tmp_path):
    readings = itertools.count()

    @frozen(kw_only=True)
    class Drifting(bakery.Settings):
        oven_hours: Annotated[float, Column()] = field(converter=lambda h: h + next(readings))

    @frozen(kw_only=True)
    class Problem(bakery.Bakery):
        settings: Drifting

    with pytest.raises(AssertionError, match="example week changes as"):
        suite(problem=Problem).test_examples_survive_every_file_form(tmp_path)


def test_a_plan_that_breaks_a_rule_is_caught():
    with pytest.raises(PluginError, match="breaks the rules"):
        suite(solve=lambda *_: Plan(())).test_plans_pass_evaluate("mine")


def test_a_breakdown_that_does_not_add_up_is_caught():
    def evaluate(problem, plan):
        return evolve(bakery.evaluate(problem, plan), breakdown={"flour": 1.0})

    with pytest.raises(AssertionError, match="adds up to 1"):
        suite(evaluate=evaluate).test_plans_pass_evaluate("auto")


def claims_optimal(problem, options, context):
    context.announce(daily(problem, options, context))
    context.announce(bound=context.objective)


def test_a_false_proof_is_caught_by_another_method():
    with pytest.raises(AssertionError, match=r"mine gives the bound .* where auto reaches"):
        suite(solve=claims_optimal).test_bounds_hold_and_proofs_agree()


def test_a_false_proof_is_caught_by_a_known_optimum():
    with pytest.raises(AssertionError, match=r"auto gives the bound 26\.0"):
        suite(auto=claims_optimal, optima={"week": 20}).test_known_optima_are_respected()


def test_a_false_infeasible_is_caught():
    broken = suite(solve=lambda problem, options, context: context.announce_infeasible("No."))
    with pytest.raises(AssertionError, match="mine says infeasible"):
        broken.test_bounds_hold_and_proofs_agree()


def test_an_auto_without_a_bound_is_caught():
    with pytest.raises(AssertionError, match="auto gave no bound"):
        suite(auto=daily).test_auto_gives_a_bound()


def test_a_method_that_ignores_its_seed_is_caught():
    calls = itertools.count(1)

    def drifts(problem, options, context):
        spare = 1e-7 * next(calls)
        return Plan(
            tuple(Batch(bread=b, day=d, quantity=q + spare) for b, d, _, q in problem.cells())
        )

    with pytest.raises(AssertionError, match="two plans for one seed"):
        suite(solve=drifts).test_a_seed_repeats("mine")


def test_a_generator_that_ignores_its_seed_is_caught():
    calls = itertools.count()
    broken = suite(generate=lambda size, seed: bakery.generate(size, next(calls)))
    with pytest.raises(AssertionError, match="two problems for one seed"):
        broken.test_the_generator_repeats_for_a_seed()


def test_a_method_that_ignores_the_stop_flag_is_caught():
    release = threading.Event()
    try:
        with pytest.raises(AssertionError, match="ran on after the stop flag"):
            suite(solve=lambda *_: release.wait() and None).test_the_stop_flag_is_obeyed("mine")
    finally:
        release.set()


def test_a_reporter_that_fails_without_a_plan_is_caught():
    naive = Reporter(
        name="naive", extension=".n", description="", render=lambda r: f"{r.objective:g}"
    )
    with pytest.raises(PluginError, match="The reporter naive failed"):
        suite(reporters=[naive]).test_every_reporter_renders()


def test_a_model_with_another_optimum_is_caught(tmp_path):
    def model(problem, context):
        built = bakery.build(problem, context)
        built.model.addObjoffset(1)
        return built

    with pytest.raises(AssertionError, match="the exported model gives"):
        suite(model=model).test_the_exported_model_has_the_same_optimum(".lp", tmp_path)


def test_a_window_that_forgets_the_past_is_caught():
    def window(*arguments):
        return Window(bakery.window(*arguments).problem, lambda part: part)

    with pytest.raises(PluginError, match="breaks the rules"):
        suite(rolling=evolve(BAKERY.rolling, window=window)).test_short_windows_give_valid_plans()


def test_decisions_that_differ_between_plan_and_model_are_caught():
    def model(problem, context):
        built = bakery.build(problem, context)
        doubled = {key: 2 * each for key, each in built.decisions["baked"].items()}
        return evolve(built, decisions={"baked": doubled})

    with pytest.raises(pytest.fail.Exception, match=r"baked.* in the model, and .* in its plan"):
        suite(model=model).test_the_decisions_of_a_plan_and_of_its_model_agree()
