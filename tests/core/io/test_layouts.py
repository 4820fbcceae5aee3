"""Tables as people lay them out, in either form."""

import pytest

from lotwright.core import load
from tests.core.io.support import WEEK, demand_of, read, refusal, refusals

BY_DAY = "bread,Mon,Tue\nrye,6,4\nwheat,8,8"
SAME = {
    "as it is": {},
    "other spellings": {
        "settings": "Setting,Value\nProblem,Bakery\nOven Hours,10",
        "breads": None,
        "BREADS": "Bread , HOURS,Batch Cost,holding-cost\nrye,0.5,10,1\n wheat ,0.25,3,1",
        "demand": WEEK["demand"]
        .replace("rye,Mon", "RYE,m_on")
        .replace("Tue", "T\u200b\uff55\uff45"),
    },
    "titles": {"days": "Day\nWeek 3,printed today\n\nday,note\nMon\nTue"},
    "empty rows and columns": {"demand": "\n,bread,,Mon,Tue\n\n,rye,,6,4\n,,,,\n,wheat,,8,8\n,,"},
    "other sheets": {"notes": 'Ask "Sam\n=1/0'},
    "settings without headings": {"settings": "problem,bakery\noven_hours,10"},
    "settings with a subheading": {"settings": WEEK["settings"] + "\nOther things\norganic,"},
    "matrix by day": {"demand": BY_DAY},
    "matrix in another order": {"demand": "tue,MON,Bread\n4,6,rye\n8,8,wheat"},
    "matrix with a blank corner": {"demand": BY_DAY.removeprefix("bread")},
    "matrix with both in its corner": {"demand": BY_DAY.replace("bread", "bread \\ day")},
    "matrix named for its column": {"demand": None, "Demand quantity": BY_DAY},
    "a row that is split": {"demand": WEEK["demand"].replace("Mon,6", "Mon,2\nrye,Mon,4")},
}
SAME_WITH_A_WARNING = {
    "'Total' row": {"demand": WEEK["demand"] + "\nTotal,,26"},
    "'TOTAL:' row": {"breads": WEEK["breads"] + "\nTOTAL:,0.75,13,2"},
    "'Grand total' row": {"days": WEEK["days"] + "\nGrand total"},
    "'Subtotal' row": {"demand": WEEK["demand"].replace("Tue,4", "Tue,4\nrye,Subtotal,10")},
    "'Total' column": {"demand": "bread,Mon,Tue,Total\nrye,6,4,10\nwheat,8,8,16"},
    "'Notes' is no day": {"demand": "bread,Notes,Mon,Tue\nrye,dark,6,4\nwheat,,8,8"},
    "repeats the headings": {"demand": BY_DAY.replace("\nwheat", "\nbread,Mon,Tue\nwheat")},
    "No unit is converted": {"breads": WEEK["breads"].replace("hours", "Hours (min)")},
    "If it holds the table cleaning": {"cleening": "from,to,minutes\nrye,wheat,5"},
    "the two add up": {"demand": "bread,Mon,Tue,Tue\nrye,6,3,1\nwheat,8,8,"},
}
REFUSED = {
    "'Wed' is not in the table days": {"demand": "bread,Mon,Wed\nrye,6,4"},
    "row 3, column C (Tue): 'many' is not a number": {"demand": BY_DAY[:-1] + "many"},
    "'Hours' is a second column hours": {"breads": "bread,hours,Hours\nrye,1,2\nwheat,1,2"},
    "If 'qty' is meant": {"demand": WEEK["demand"].replace("quantity", "qty")},
    "no row holds the headings of days": {"days": "Mon\nTue"},
    "table days is missing. If this is it": {"days": None, "day": WEEK["days"]},
    "has no heading above it": {"demand": "bread,Mon,,Tue\nrye,6,5,4"},
    "row 4: it repeats day Mon from row 2": {"days": "day\nMon\nTue\nMon"},
    "repeats the setting": {"settings": WEEK["settings"] + "\nOven hours,9"},
    "Did you mean 'oven_hours'": {"settings": WEEK["settings"].replace("hours", "hors")},
    "Upgrade": {"settings": WEEK["settings"] + "\nformat,2"},
    "does not name its problem": {"settings": "setting,value\noven_hours,10"},
    "`lotwright example` writes a template": {"settings": None},
    "could have a row for each bread or for each day": {
        "days": "day\nrye\nwheat",
        "demand": ",rye,wheat\nrye,1,2",
    },
    "'RYE' could be 'rye' or 'Rye'": {
        "breads": "bread,hours\nrye,1\nRye,2",
        "demand": "bread,Mon\nRYE,1",
    },
}


@pytest.mark.parametrize("case", SAME)
def test_reads_like_the_clean_file(either, clean, case):
    problem = read(either(**SAME[case]))
    assert (problem.data, problem.warnings) == (clean, ())


@pytest.mark.parametrize("words", SAME_WITH_A_WARNING)
def test_says_what_it_passes_over(either, clean, words):
    problem = read(either(**SAME_WITH_A_WARNING[words]))
    (warning,) = problem.warnings
    assert problem.data == clean
    assert words in warning


@pytest.mark.parametrize("words", REFUSED)
def test_refuses_with_the_cause(either, words):
    assert words in refusal(either(**REFUSED[words]))


def test_a_matrix_may_run_either_way_and_a_blank_is_no_row(either):
    problem = read(either(demand="day,rye,wheat\nMon,6,\nTue,0,8"))
    assert demand_of(problem) == {("rye", "Mon"): 6, ("rye", "Tue"): 0, ("wheat", "Tue"): 8}


@pytest.mark.parametrize("corner", ["from", "", "From / To"])
def test_a_matrix_of_pairs_runs_from_down_to_across_without_its_diagonal(either, corner):
    rows = read(either(cleaning=f"{corner},rye,wheat\nrye,-,5\nwheat,7,99")).data.cleaning
    assert {(r.from_, r.to): r.minutes for r in rows} == {("rye", "wheat"): 5, ("wheat", "rye"): 7}


def test_a_matrix_of_pairs_is_never_read_the_other_way_round(either):
    assert "from" in " ".join(refusals(either(cleaning="to,rye,wheat\nrye,,5\nwheat,7,")))


def test_a_blank_in_a_matrix_of_pairs_is_a_missing_pair(either):
    assert "no row for wheat to rye" in refusal(either(cleaning="from,rye,wheat\nrye,,5\nwheat,,"))


def test_a_matrix_overrides_the_base_rows_of_another_sheet(either):
    breads = read(either(**{"breads batch_cost": "bread,Mon,Tue\nrye,,99"})).data.breads
    rye = [(row.day, row.hours, row.batch_cost) for row in breads if row.bread == "rye"]
    assert rye == [(None, 0.5, 10), ("Tue", 0.5, 99)]


def test_matrices_of_two_columns_merge(either, registry):
    sheets = {
        "settings": "setting,value\nproblem,mixed-lots",
        "periods": "period\n1",
        "parts": "part\nP",
        "lots": "lot,time\nA,1\nB,1",
        "contents": "lot,P\nA,1\nB,2",
        "demand": "part,1\nP,0",
        "Set-up times": "from,A,B\nA,,0.5\nB,0.25,",
        "setups_cost": "from,B,A\nB,,7\nA,,",
    }
    rows = load(either(**sheets), registry=registry).data.setups
    assert [(r.from_, r.to, r.time, r.cost) for r in rows] == [
        ("A", "B", 0.5, 0),
        ("B", "A", 0.25, 7),
    ]


def test_a_total_row_that_sums_the_periods_too_is_passed_over(either):
    breads = "bread,day,hours\nrye,1,2\nrye,2,3\nTotal,3,5"
    problem = read(either(days="day\n1\n2", breads=breads, demand="bread,1\nrye,1"))
    assert [row.bread for row in problem.data.breads] == ["rye", "rye"]


def test_a_bread_named_total_is_kept(either):
    breads, demand = "bread,hours\nTotal,1\nrye,2", "bread,Mon\nrye,3\nTotal,5"
    assert demand_of(read(either(breads=breads, demand=demand)))["Total", "Mon"] == 5


def test_mistakes_of_all_sheets_come_at_once_even_beside_an_unreadable_one(either):
    source = either(
        settings="setting,value\nproblem,bakery\noven_hours,0",
        days="Mon\nTue",
        breads="Our breads\n\nbread,hours\nrye,-1\nwheat,1",
        demand="bread,day,quantity\nryee,Mon,6\nwheat,Mon,six",
    )
    text = "\n".join(refusals(source)).replace(".csv", "")
    for words in (
        "settings, row 3, setting oven_hours: 0 is not positive",
        "days: no row holds the headings",
        "breads, row 4, column hours: -1 is negative",
        "demand, row 2, column bread: 'ryee' is not in the table breads. Did you mean 'rye'?",
        "demand, row 3, column quantity: 'six' is not a number",
    ):
        assert words in text
    assert len(text.splitlines()) == 5
