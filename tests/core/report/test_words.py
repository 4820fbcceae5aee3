import math
from datetime import datetime

import pytest
from attrs import evolve

from lotwright.core import Figure, Registry, check, format_cell, solve, verdict
from lotwright.core._report.notebook import problem_html, result_html
from tests import bakery
from tests.support import plugin


def result_of(kind=bakery.BAKERY, **fields):
    registry = Registry(
        plugin(problems=[kind], methods=list(bakery.lotwright_methods())), installed=False
    )
    return evolve(solve(bakery.week(), "daily", registry=registry), **fields)


@pytest.mark.parametrize(
    ("maximise", "objective", "bound", "words"),
    [
        (False, 225, 100, "at most 125 (55.56% of this plan's cost) could still be saved."),
        (False, 3e6, 3e6 - 10, "at most 10 (0.01% of this plan's cost)"),
        (False, 2_457_454, 136, "136, which says next to nothing"),
        (False, 50, 0, "next to nothing"),
        (False, 50, None, "nothing is proven"),
        (False, -50, -60, "so at most 10 could still be saved."),
        (True, 100, 225, "more than 225, so at most 125 (125% of this plan's profit)"),
        (True, 0, 80, "so at most 80 could still be gained."),
        (True, 1, 1e6, "next to nothing"),
        (False, None, 7, "No plan costs less than 7."),
    ],
)
def test_a_gap_is_what_could_still_be_saved(maximise, objective, bound, words):
    kind = evolve(bakery.BAKERY, maximise=maximise)
    assert words in verdict(result_of(kind, objective=objective, bound=bound))[1]


def test_a_proof_names_what_it_holds_under():
    kind = evolve(bakery.BAKERY, scope=lambda data: "under the rule edd")
    assert verdict(result_of(kind, status="optimal")) == (
        "Optimal plan under the rule edd",
        "It is proven that no plan under the rule edd costs less.",
    )
    limits = "under the rule edd and with the constraints a and b"
    for status in ("optimal", "feasible", "infeasible"):
        said = verdict(result_of(kind, status=status, bound=20, constraints=["a", "b"]))
        assert [limits in each for each in said] == [True, True]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (9.51549, "9.52"),
        (0.012345678, "0.01235"),
        (123_456.78, "123,457"),
        (-3e-8, "0"),
        (-0.0, "0"),
        (math.inf, "inf"),
        (math.nan, "nan"),
        (True, "yes"),
        (datetime(2027, 3, 1, 9, 30, 54), "2027-03-01 09:31"),
        (datetime(2027, 3, 1, 23, 59, 59), "2027-03-02"),
        (datetime.max, "9999-12-31"),
    ],
)
def test_cells_are_rounded_for_the_eye(cell, text):
    assert format_cell(cell) == text


def test_a_share_is_all_or_nothing_only_if_it_is():
    shares = [Figure("on time", each, unit="%").text for each in (0, 1e-5, 0.1234, 0.99999, 1, 1.2)]
    assert shares == ["0%", "0.1%", "12.3%", "99.9%", "100%", "120%"]
    assert [Figure("late", each, unit="units").text for each in (1, 2)] == ["1 unit", "2 units"]


def test_a_notebook_gets_fragments_that_restyle_nothing(week):
    week["tables"]["breads"].append({"bread": "<b>", "hours": 1})
    plan = {"tables": {"batches": [{"bread": "<b>", "day": "Mon", "quantity": 1}]}}
    result = check(week, plan, registry=Registry(bakery, installed=False))
    fragments = [problem_html(result.problem), result_html(result)]
    assert "<summary>demand: 4 rows</summary>" in fragments[0]
    assert "The plan breaks 4 rules" in fragments[1]
    for fragment in fragments:
        assert "&lt;b&gt;" in fragment
        assert not any(each in fragment for each in ("<b>", "<style", "<script", "<html"))
