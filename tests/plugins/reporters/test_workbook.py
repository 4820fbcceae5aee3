import csv
import io
import re
import shutil
import subprocess

import openpyxl
import pytest
from attrs import evolve

from lotwright.core import Figure, Table, check, csv_bytes, render, save
from tests.plugins.reporters.support import large_shop


@pytest.fixture(scope="module")
def workbook(solved):
    stock = [
        {"part": f"P{part}", "week": f"2027-W{week:02}", "made": 12_000.125, "stock": 50_000}
        for part in range(18)
        for week in range(50)
    ]
    sections = [
        Table("iterations", [{"round": 1}], technical=True),
        Table("runs", [{"count": 1, "lot": "P011"}]),
        Table("stock", stock, across="week"),
        large_shop(11, 4)[1],
    ]
    figures = [Figure("on time", 1 / 3, unit="%", detail="2 late")]
    result = evolve(solved, sections=sections, figures=figures, notes=["A long note. " * 30])
    return render(result, "xlsx")


def test_key_figures_come_first_and_are_exact_and_the_solver_last(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    assert list(book["summary"].values)[2] == ("On time (%)", 100 * (1 / 3), "2 late")
    assert book.sheetnames[-2:] == ["iterations", "made_with"]
    made = book["stock"]["C2"]
    assert (made.value, made.number_format) == (12_000.125, "#,##0.00")


def test_wrapped_rows_are_tall_enough_and_text_keeps_clear_of_numbers(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    (note,) = (row[0].row for row in book["summary"].iter_rows() if row[0].value == "Note")
    assert book["summary"].row_dimensions[note].height >= 6 * 15
    assert [cell.alignment.indent for cell in book["runs"][2]] == [0, 1]


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="LibreOffice is absent."
)
def test_in_libreoffice_a_year_takes_few_pages_and_each_list_has_its_own(workbook, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(workbook)
    own_settings = f"-env:UserInstallation={(tmp_path / 'user').as_uri()}"
    convert = ["soffice", own_settings, "--headless", "--convert-to", "pdf", "plan.xlsx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    printed = subprocess.check_output(["pdftotext", "-layout", "plan.pdf", "-"], cwd=tmp_path)
    pages = [page.strip() for page in printed.decode().split("\f")]
    assert 1 <= sum(page.startswith("Stock") for page in pages) <= 5
    lists = [set(re.findall(r"\bM\d+", page)) for page in pages if page.startswith("Lists of")]
    assert lists == [{f"M{number}"} for number in range(1, 12)]
    assert not re.search(r"1P011|###", printed.decode())


@pytest.mark.parametrize("name", ["plan.xlsx", "plan"])
def test_a_saved_plan_remembers_its_constraints(solved, tmp_path, name):
    save(evolve(solved, constraints=["few", "house.py:A;=1"]), tmp_path / name)
    first, second = check(solved.problem, tmp_path / name).warnings
    assert "the constraint few," in first
    assert "the constraint house.py:A;=1," in second


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "name", ["A;=1+1;", "A,=1+1,", "A\t@x", "A|+1", "A\n=1", 'A;"=1"', "=1;-1"]
)
def test_no_name_becomes_a_formula_whatever_the_separator(name, separator):
    text = csv_bytes(Table("t", [{"n": 1, name: name}])).decode()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert [cell for cell in cells if re.match(r'["\s]*[=+@-]', cell)] == []
