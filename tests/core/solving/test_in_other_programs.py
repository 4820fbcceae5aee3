"""What a long-lived program needs: results that travel, limits that it can set, and no crash."""

import pickle
import subprocess
import sys
from importlib.metadata import version

import pytest
from attrs import evolve

from lotwright import core
from lotwright.core import PluginError, Registry, ScipPlugin, Table, check, generate, solve
from tests import bakery as bakery_plugin
from tests.support import mistakes_of, plugin

NONLINEAR = """
import threading
from lotwright.core import solve
from lotwright.core.scip import ScipModel, new_model, optimise
from tests import bakery, support

def method(problem, options, context):
    model = new_model()
    x, y = model.addVar(ub=3, obj=-1), model.addVar(ub=3, obj=-1)
    model.addCons(x * x + x * y + y * y <= 3)
    print(round(optimise(ScipModel(model, lambda _: None), context, proves=False).objective))

registry, done = support.bakery_with(method), threading.Event()
for _ in range(70):
    solved = threading.Event()
    def caller():
        solve(bakery.week(), "mine", registry=registry)
        solved.set()
        done.wait()
    threading.Thread(target=caller, daemon=True).start()
    solved.wait()
"""


def test_seventy_nonlinear_solves_from_seventy_threads_do_not_crash(request):
    command = [sys.executable, "-c", NONLINEAR]
    printed = subprocess.check_output(command, cwd=request.config.rootpath, text=True, timeout=200)
    assert printed.split() == ["-2"] * 70


def test_a_result_pickles_even_if_its_plugin_is_a_file_that_was_loaded_again(week):
    result = solve(week, registry=Registry(bakery_plugin.__file__, installed=False))
    Registry(bakery_plugin.__file__, installed=False)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_json() == result.to_json()
    assert check(copy.problem, copy.plan).objective == 20


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_result_gives_frames_that_keep_their_columns_when_empty(bakery, week, library):
    pytest.importorskip(library)
    assert solve(week, registry=bakery).to_frame("batches", library)["quantity"].sum() == 26
    frame = solve(week, settings={"oven_hours": 1}, registry=bakery).to_frame("batches", library)
    assert (list(frame.columns), len(frame)) == (["bread", "day", "quantity"], 0)


def test_a_result_shows_as_html_and_the_core_has_a_version(bakery, week):
    assert "Optimal plan" in solve(week, registry=bakery)._repr_html_()
    assert core.__version__ == version("lotwright")


def test_a_report_does_not_drop_the_plans_tables(week):
    def sections(*tables):
        kind = evolve(bakery_plugin.BAKERY, report=lambda *_: tables)
        registry = Registry(plugin(problems=[kind]), installed=False)
        plan = {"tables": {"batches": week["tables"]["demand"]}}
        return [each.name for each in check(week, plan, registry=registry).sections]

    assert sections(Table("mine", [])) == ["mine", "batches"]
    assert sections(Table("mine", [], replaces=["batches"])) == ["mine"]


def test_the_memory_limit_is_named_when_it_ends_a_run(bakery):
    problem = generate("bakery", options={"days": 20, "breads": 10}, registry=bakery)
    result = solve(problem, memory_limit=1, threads=1)
    assert result.stopped_by == "memory_limit"
    assert "--memory-limit" in result.warnings[0]


def test_scips_parameters_are_set_and_checked(bakery, week):
    result = solve(week, scip={"limits/time": "0"}, registry=bakery)
    assert (result.status, result.stopped_by) == ("unknown", "finished")
    wrong = {"limits/node": 1, "limits/gap": "wide"}
    unknown, malformed = mistakes_of(solve, week, scip=wrong, registry=bakery)
    assert "Did you mean 'limits/nodes'?" in unknown
    assert "does not take 'wide'" in malformed


def hooked(attach):
    hook = ScipPlugin(name="mine", problem="bakery", description="", attach=attach)
    return Registry(bakery_plugin, plugin(scip_plugins=[hook]), installed=False)


def test_a_strangers_hook_finds_variables_by_name_and_the_result_says_so(week):
    def attach(built, problem, context):
        built.model.addCons(built.decisions["baked"]["rye", "Mon"] >= 6)

    result = solve(week, registry=hooked(attach))
    assert result.objective == 20
    assert "touched by the SCIP plugin mine" in result.notes[0]


def test_a_hook_that_changes_what_is_feasible_is_pointed_to_constraints(bakery, week):
    def attach(built, problem, context):
        built.model.addCons(built.decisions["baked"]["rye", "Mon"] <= 8)

    with pytest.raises(PluginError, match="as a constraint instead"):
        solve(week, start=solve(week, registry=bakery), registry=hooked(attach))
