"""The bakery's plain optimum is 20: 10 rye on Monday, and 8 wheat on each day."""

import pyscipopt
import pytest
from attrs import evolve

from lotwright.core import (
    Constraint,
    Figure,
    PluginError,
    Registry,
    Requirement,
    check,
    describe,
    export,
    generate,
    roll,
    save,
    solve,
)
from lotwright.plugins import reporters
from tests import bakery as bakery_plugin
from tests.support import bakery_with, mistakes_of, plugin


def little_rye(problem, decisions):
    """The rye tin holds eight loaves."""
    yield Requirement("rye on Monday", decisions["baked"]["rye", "Mon"], at_most=8)


def limit(**limits):
    def in_all(problem, decisions):
        yield Requirement("loaves", sum(decisions["baked"].values()), **limits)

    return in_all


def hours_at_most(hours):
    def oven(problem, decisions):
        for day in problem.days:
            cells = [(name, bread) for name, when, bread, _ in problem.cells() if when == day.day]
            used = (bread.hours * decisions["baked"][name, day.day] for name, bread in cells)
            yield Requirement(f"hours on {day.day}", pyscipopt.quicksum(used), at_most=hours)

    return oven


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_a_constraint_gives_the_optimum_of_a_twin_that_says_it_in_data(bakery, seed, threads):
    problem = generate("bakery", seed=seed, options={"days": 4}, registry=bakery)
    twin = solve(problem, settings={"oven_hours": 16})
    result = solve(problem, constraints=[hours_at_most(16)], threads=threads)
    assert (result.status, result.constraints) == (twin.status, ("oven",))
    assert result.objective == pytest.approx(twin.objective)


@pytest.mark.parametrize(("penalty", "objective", "paid"), [(1, 22, 2), (50, 26, 0)])
def test_a_penalty_is_paid_only_if_that_is_cheaper(bakery, week, penalty, objective, paid):
    def soft(problem, decisions):
        yield Requirement("rye", decisions["baked"]["rye", "Mon"], at_most=8, penalty=penalty)

    result = solve(week, constraints=soft, registry=bakery)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    assert result.breakdown["penalty: rye"] == pytest.approx(paid)
    again = check(week, result, constraints=soft, registry=bakery)
    assert again.breakdown == pytest.approx(result.breakdown)


def test_a_limit_may_be_a_sum_of_decisions(bakery, week):
    def level(problem, decisions):
        baked = decisions["baked"]
        yield Requirement("rye", baked["rye", "Mon"] / 2, at_most=baked["rye", "Tue"])

    assert solve(week, constraints=level, registry=bakery).objective == pytest.approx(26)


def test_check_gives_numbers_and_names_the_broken_requirement(bakery, week):
    def seen(problem, decisions):
        assert decisions["baked"]["rye", "Tue"] == 0
        return little_rye(problem, decisions)

    result = check(week, solve(week, registry=bakery), constraints=[seen], registry=bakery)
    assert result.violations == (
        "The requirement 'rye on Monday' (seen) is 10, but must be at most 8.",
    )


def test_an_infeasible_result_names_the_requirement_that_must_give(bakery, week):
    result = solve(week, constraints=[little_rye, limit(at_most=20)], registry=bakery)
    assert result.status == "infeasible"
    assert result.explanation == (
        "The requirement 'loaves' (in_all) must give by 6: from at most 20 to at most 26.",
    )


def test_a_requirement_is_not_blamed_for_a_problem_that_has_no_plan_anyway(bakery, week):
    result = solve(week, settings={"oven_hours": 1}, constraints=little_rye, registry=bakery)
    assert result.explanation == ("Oven time is 7 short.",)


def test_a_start_that_breaks_a_requirement_is_no_error(bakery, week):
    start = solve(week, registry=bakery)
    result = solve(week, start=start, constraints=little_rye, registry=bakery)
    assert result.objective == pytest.approx(26)
    assert "has to change" in result.warnings[0]


def test_a_method_that_takes_constraints_sees_rows_and_has_broken_plans_dropped(bakery, week):
    plain, seen = solve(week, registry=bakery).plan, []

    def method(problem, options, context):
        context.announce(plain)
        seen.extend([context.plan, context.unconstrained().objective, *context.requirements])

    registry = bakery_with(method, takes_constraints=True)
    assert solve(week, "mine", constraints=little_rye, registry=registry).status == "unknown"
    assert seen[:2] == [None, 20]
    assert (seen[2].terms, seen[2].at_most) == ({("baked", ("rye", "Mon")): 1}, 8)


@pytest.mark.parametrize(("limits", "loaves"), [({"at_least": 30}, 30), ({"at_most": 26}, 26)])
def test_rolling_keeps_a_requirement_that_spans_the_windows(bakery, week, limits, loaves):
    result = roll(week, window=1, constraints=limit(**limits), registry=bakery)
    assert [row["status"] for row in result.tables["windows"]] == ["optimal", "optimal"]
    assert result.tables["requirements"][0]["value"] == pytest.approx(loaves)


def test_replanning_counts_what_is_kept(bakery, week):
    kept = solve(week, registry=bakery)
    result = solve(week, keep=kept, until="Mon", constraints=limit(at_least=30), registry=bakery)
    assert result.objective == pytest.approx(24)


@pytest.mark.parametrize("extension", [".lp", ".mps"])
def test_the_exported_model_holds_the_requirements(bakery, week, tmp_path, extension):
    export(week, path := tmp_path / f"m{extension}", constraints=little_rye, registry=bakery)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getObjVal() == pytest.approx(26)


def test_a_named_constraint_applies_only_on_request(week):
    named = Constraint(name="tin", problem="bakery", requirements=little_rye)
    registry = Registry(bakery_plugin, plugin(constraints=[named]), installed=False)
    assert solve(week, registry=registry).objective == 20
    assert solve(week, constraints=["tin", "tin"], registry=registry).constraints == ("tin",)
    listed = describe("bakery", registry=registry)["constraints"]
    assert listed == [{"name": "tin", "description": "The rye tin holds eight loaves."}]
    assert "'tin'?" in mistakes_of(solve, week, constraints="tinn", registry=registry)[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("yield Requirement('a', 1 / 0, at_most=1)", "failed: ZeroDivisionError"),
        ("yield Requirement('a', decisions['bake'], at_most=1)", "Did you mean 'baked'"),
        ("yield Requirement('a', baked['rye', 'Mom'], at_most=1)", "Did you mean 'rye, Mon'"),
        ("yield Requirement('a', rye * rye, at_most=1)", "not linear: it multiplies"),
        ("yield Requirement('a', max(rye, 3), at_most=1)", "not linear: it tests"),
        ("yield Requirement('a', rye**2, at_most=1)", "not linear: it rounds"),
        ("yield Requirement('a', rye)", "needs at_most or at_least"),
        ("yield Requirement('a', rye, at_most=1, penalty=-1)", "0 or more"),
        ("yield Requirement('a', baked, at_most=1)", "neither a number nor a sum"),
        ("yield Requirement('a', rye, at_most=float('nan'))", "neither a number nor a sum"),
        ("yield rye", "Yield Requirement records"),
    ],
)
def test_a_faulty_constraint_is_named_with_its_line(bakery, week, tmp_path, line, words):
    (file := tmp_path / "house.py").write_text(
        "from lotwright.core import Requirement\n"
        "def mine(problem, decisions):\n"
        "    baked = decisions['baked']; rye = baked['rye', 'Mon']\n"
        f"    {line}\n"
    )
    with pytest.raises(PluginError, match=rf"constraint .*:mine \(.*house.py, line 4\).*{words}"):
        solve(week, constraints=f"{file}:mine", registry=bakery)


def test_constraints_that_cannot_be_kept_are_refused_before_the_start(bakery, week):
    (mistake,) = mistakes_of(solve, week, "daily", constraints=little_rye, registry=bakery)
    assert mistake == "The bakery method daily cannot keep constraints. Use the method auto."
    bare = plugin(problems=[evolve(bakery_plugin.BAKERY, decisions=())])
    registry = Registry(bare, installed=False)
    (mistake,) = mistakes_of(check, week, {}, constraints=little_rye, registry=registry)
    assert "gives no decisions" in mistake


@pytest.mark.parametrize(("constraints", "batches"), [((), 3), ([little_rye], 4)])
def test_workings_go_to_those_that_ask_for_them(week, constraints, batches):
    def evaluate(bakery, plan):
        return evolve(bakery_plugin.evaluate(bakery, plan), workings=len(plan.batches))

    def figures(bakery, plan, workings):
        yield Figure("Batches", workings)

    kind = evolve(bakery_plugin.BAKERY, evaluate=evaluate, figures=figures)
    methods = list(bakery_plugin.lotwright_methods())
    registry = Registry(plugin(problems=[kind], methods=methods), installed=False)
    result = solve(week, constraints=constraints, registry=registry)
    assert result.figures == (Figure("Batches", batches),)
    assert result.sections[-1].title == "Stock"


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan"])
def test_check_warns_of_a_plans_constraints_and_loads_no_code(week, tmp_path, name):
    (file := tmp_path / "house.py").write_text(
        "from tests.core.solving.test_constraints import little_rye"
    )
    registry = Registry(bakery_plugin, reporters, installed=False)
    save(solve(week, constraints=f"{file}:little_rye", registry=registry), tmp_path / name)
    file.write_text("raise SystemExit")
    (warning,) = check(week, tmp_path / name, registry=registry).warnings
    assert f"--constraint {file}:little_rye" in warning
    assert check(week, tmp_path / name, constraints=little_rye, registry=registry).warnings == ()
