"""Problems, written in each form and read back."""

import tempfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example as known_case
from hypothesis import given
from hypothesis import strategies as st

from lotwright.core import InputError, check, example, load, save
from tests.core.io.support import FORMS, fewer_examples, parts_of, read

AWKWARD = [
    *("=1+1", "+1", "-x", "@x", "'=x", "'", '="x"', "<b>x</b>", "<r>x</r>", "[red]", "_x0041_"),
    *("007", "7", "7.0", "NA", "TRUE", "1,234", "03/04/2027", "2027-01-18", "#N/A", "a\nb", "a;b"),
    *(
        "Total",
        "total",
        "bread",
        "Day",
        "from",
        "quantity (kg)",
        "a b",
        "a_b",
        "A B",
        "sep=;",
        "```",
    ),
]
_LETTERS = st.characters(exclude_categories=["Cc", "Cs", "Cn", "Z", "M"])
_NAMES = st.sampled_from(AWKWARD) | st.text(_LETTERS, min_size=1, max_size=4)
_AMOUNTS = st.floats(0, 1e12) | st.integers(0, 10**6).map(lambda number: number / 1000)
_OWN = _NAMES | _AMOUNTS | st.booleans()


def test_every_example_comes_back_whole_through_all_forms_in_turn(registry, tmp_path):
    for kind in registry.problems():
        for each in kind.examples:
            original = problem = example(kind.name, each.name, registry=registry)
            for form in FORMS:
                path = tmp_path / f"{kind.name}-{each.name}{form}"
                save(problem, path)
                problem = load(path, registry=registry)
                assert problem.settings == original.settings
                assert _unordered(problem.tables) == _unordered(original.tables)
                assert len(problem.warnings) == len(original.warnings)


def _unordered(tables):
    """A matrix gives its rows in its own order."""
    return {
        name: sorted(str(sorted(row.items())) for row in rows) if len(rows[0]) > 2 else rows
        for name, rows in tables.items()
        if rows
    }


@fewer_examples(4)
@given(
    st.lists(_NAMES, min_size=1, max_size=3, unique_by=str),
    st.lists(_NAMES, min_size=1, max_size=3, unique_by=str),
    st.lists(_AMOUNTS, min_size=1, max_size=4),
    _OWN,
)
@known_case(AWKWARD[22:], AWKWARD[22:], [1.234], "007")
@known_case(AWKWARD[:22], AWKWARD[:22], [1.234], "12")
def test_any_names_and_numbers_come_back(days, breads, amounts, own):
    def amount(at):
        return amounts[at % len(amounts)]

    pairs = [(a, b) for a in breads for b in breads if a != b]
    cells = [(bread, day) for bread in breads for day in days]
    tables = {
        "days": [{"day": day} for day in days],
        "breads": [{"bread": b, "hours": amount(n), "own": own} for n, b in enumerate(breads)],
        "demand": [{"bread": b, "day": d, "quantity": amount(n)} for n, (b, d) in enumerate(cells)],
        "cleaning": [{"from": a, "to": b, "minutes": amount(n)} for n, (a, b) in enumerate(pairs)],
    }
    problem = read({"problem": "bakery", "settings": {"signature": breads[0]}, "tables": tables})
    result = check(problem, {"tables": {"batches": tables["demand"]}})
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            save(problem, Path(folder, f"week{form}"))
            assert read(Path(folder, f"week{form}")).data == problem.data
            save(result, Path(folder, f"plan{form}"))
            assert check(problem, Path(folder, f"plan{form}")).plan == result.plan


@pytest.mark.parametrize("form", FORMS)
def test_dates_flags_and_choices_come_back(tmp_path, form):
    moments = [datetime(2027, 3, 4), datetime(2027, 3, 4, 6, 0, 1, 500), datetime(1899, 1, 1), 0.1]
    rows = [
        {"order": str(n), "due": due, "rush": bool(n), "speed": "very_fast", "amount": -n}
        for n, due in enumerate(moments)
    ]
    settings = {"start": datetime(2027, 1, 2, 6, 30)}
    problem = read({"problem": "deliveries", "settings": settings, "tables": {"orders": rows}})
    save(problem, tmp_path / f"vans{form}")
    assert read(tmp_path / f"vans{form}").data == problem.data


def test_text_is_never_written_as_a_formula(week, tmp_path):
    week["tables"]["days"] += [{"day": "=1+1"}]
    save(read(week), tmp_path / "week.xlsx")
    save(read(week), tmp_path / "week")
    assert not any(b"<f>" in part for part in parts_of(tmp_path / "week.xlsx").values())
    assert openpyxl.load_workbook(tmp_path / "week.xlsx")["days"]["A4"].value == "=1+1"
    assert (tmp_path / "week" / "days.csv").read_text().split()[-1] == "'=1+1"


def test_a_template_has_notes_marks_lists_and_matrices(week, tmp_path):
    save(read(week), tmp_path / "week.xlsx")
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    assert book.sheetnames == ["settings", "days", "breads", "demand", "cleaning"]
    assert [*book["demand"].values] == [("bread", "Mon", "Tue"), ("rye", 6, 4), ("wheat", 8, 8)]
    assert next(book["cleaning"].values) == ("from", "rye", "wheat")
    hours, cost = book["breads"]["C1"], book["breads"]["D1"]
    assert "Oven hours for each loaf." in hours.comment.text and "Required." in hours.comment.text
    assert "Blank means 0." in cost.comment.text
    assert hours.fill.fgColor.rgb != cost.fill.fgColor.rgb
    (organic,) = book["settings"].data_validations.dataValidation
    assert (organic.formula1, book["settings"][str(organic.sqref)].offset(0, -1).value) == (
        '"yes,no"',
        "organic",
    )


def test_a_problem_has_no_other_form(week, tmp_path):
    with pytest.raises(InputError, match=r"saved as \.xlsx, as \.json, or as a folder"):
        save(read(week), tmp_path / "week.csv")
