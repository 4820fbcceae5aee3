"""Results as workbooks and folders, and what a planner does with them."""

import openpyxl
import pytest
from attrs import evolve

from lotwright.core import check, load, save, solve
from tests import bakery
from tests.core.io.support import FORMS, edit_workbook, read, write_folder, write_workbook
from tests.support import mistakes_of


@pytest.fixture(scope="module")
def problem():
    return read(bakery.week())


@pytest.fixture
def saved(problem, tmp_path):
    """Each day's need baked on that day: 2 × 10 + 2 × 3 = 26."""
    save(solve(problem, "daily"), tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def bake_rye_once(book):
    book["batches"]["C2"] = 10
    book["batches"].delete_rows(3)


def test_the_summary_comes_first_then_the_plan_then_what_follows_from_it(saved):
    book = openpyxl.load_workbook(saved)
    assert book.sheetnames == ["summary", "batches", "stock", "made_with"]
    summary = dict(book["summary"].values)
    assert (summary["Status"], summary["Total cost"]) == ("feasible", 26)
    assert next(book["stock"].values)[-2:] == ("Mon", "Tue")


def test_an_edited_plan_is_priced_and_can_be_started_from(problem, saved):
    result = check(problem, edit_workbook(saved, bake_rye_once))
    assert (result.objective, result.violations, result.warnings) == (20, (), ())
    assert solve(problem, "daily", start=saved).objective == 20


def test_an_edit_that_breaks_rules_is_told_its_cost_and_each_of_them(problem, saved):
    def spoil(book):
        book["batches"]["C3"], book["batches"]["C4"] = 1, 48

    result = check(problem, edit_workbook(saved, spoil))
    assert result.objective == 26 + 40 + 40
    assert result.violations == ("rye is 3 short on Tue.", "The oven runs 15 hours on Mon.")


def test_a_planners_totals_notes_and_spellings_change_nothing(problem, saved):
    def annotate(book):
        sheet = book["batches"]
        sheet["A2"], sheet["D1"], sheet["D2"] = "RYE ", "comment", "ask Sam"
        sheet.append(["Total", None, "=SUM(C2:C5)"])
        sheet.insert_rows(1)
        sheet["A1"] = "Week 3"

    assert check(problem, edit_workbook(saved, annotate)).objective == 26


def test_a_mistake_in_a_plan_names_its_cell(problem, saved):
    edit_workbook(saved, lambda book: book["batches"].append(["spelt", "Mon", -1]))
    negative, unknown = mistakes_of(check, problem, saved)
    assert "sheet batches, row 6, column quantity: -1 is negative" in negative
    assert "row 6, column bread: 'spelt' is not in the table breads" in unknown


def test_a_plan_may_be_typed_from_nothing(problem, tmp_path):
    sheets = {"Batches": "Bread,Mon,Tue\nrye,10,\nwheat,8,8"}
    assert check(problem, write_workbook(tmp_path / "mine.xlsx", sheets)).objective == 20
    assert check(problem, write_folder(tmp_path / "mine", sheets)).objective == 20


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_keeps_its_overrides(problem, tmp_path, form):
    changes = {"oven_hours": 9.125, "organic": True, "signature": None}
    save(solve(problem, "daily", settings=changes), tmp_path / f"plan{form}")
    assert check(problem, tmp_path / f"plan{form}").overrides == changes


@pytest.mark.parametrize("form", FORMS)
def test_an_empty_plan_comes_back(problem, tmp_path, form):
    save(check(problem, {"tables": {"batches": []}}), tmp_path / f"plan{form}")
    assert check(problem, tmp_path / f"plan{form}").plan.batches == ()


@pytest.mark.parametrize("form", FORMS)
def test_a_file_in_the_wrong_role_says_so(problem, tmp_path, form):
    path = tmp_path / f"none{form}"
    save(solve(problem, "daily", settings={"oven_hours": 1}), path)
    assert "holds no plan" in mistakes_of(check, problem, path)[0]
    assert "this is a result" in mistakes_of(load, path, registry=problem.registry)[0]


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_keeps_the_names_of_its_constraints(problem, tmp_path, form):
    result = evolve(solve(problem, "daily"), constraints=["few", "house.py:rule"])
    save(result, tmp_path / f"plan{form}")
    for source in (result, tmp_path / f"plan{form}"):
        few, rule = check(problem, source).warnings
        assert "constraint few" in few and "constraint house.py:rule" in rule
