"""Numbers, dates, flags and names as people write them."""

from datetime import datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import number_readings
from tests.core.io.support import demand_of, read, refusal


def column(orders, name, cells, *settings, separator=","):
    lines = [f'{number}{separator}"{cell}"' for number, cell in enumerate(cells)]
    return orders("\n".join([f"order{separator}{name}", *lines]), *settings)


def values(source, name):
    return [getattr(row, name) for row in read(source).data.orders]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234", "1,234"], [1234.5, 1234, 1.234]),
        (["0,125", "1,125"], [0.125, 1.125]),
        (["1,234,567", "12,34,567"], [1234567, 1234567]),
        (["1 234,5", "1\u202f234", "1'234"], [1234.5, 1234, 1234]),
        (["95%", "7,5 %"], [0.95, 0.075]),
        (["$12.50", "3 €", "(4)", "−2"], [12.5, 3, -4, -2]),
        (["1.5E+03", "\uff11\uff12", "007", ".5"], [1500, 12, 7, 0.5]),
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_numbers(orders, cells, numbers, separator):
    assert values(column(orders, "amount", cells, separator=separator), "amount") == numbers


@pytest.mark.parametrize(("cell", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_a_mark_that_nothing_settles_is_refused_with_a_cure_that_works(orders, cell, separator):
    mistake = refusal(column(orders, "amount", [cell], separator=separator))
    assert f"row 2, column amount: '{cell}' is ambiguous: it could be 1234 or 1.234" in mistake
    for mark, sign in (("point", "."), ("comma", ",")):
        source = column(orders, "amount", [cell], f"decimal_mark,{mark}", separator=separator)
        assert values(source, "amount") == [1.234 if sign in cell else 1234]


def test_decimal_points_in_other_files_settle_nothing_for_one_with_semicolons(folder):
    assert "'1.500' is ambiguous" in refusal(folder(demand="bread;Mon\nrye;1.500"))
    assert demand_of(read(folder(demand="bread\tMon\nrye\t1.500"))) == {("rye", "Mon"): 1.5}


@pytest.mark.parametrize("cell", ["12 kg", "1,2,3", "1 2", "5²", "n/a", "#REF!", "=1+1", "1/2"])
def test_what_is_nearly_a_number_is_refused(orders, cell):
    assert f"'{cell}' is not a number" in refusal(column(orders, "amount", [cell]))


@given(st.lists(st.text("0019.,", min_size=1, max_size=7), max_size=4), st.sampled_from(",;"))
@example(["1.234", "1,234", "0,5"], ";")
def test_a_column_at_once_reads_as_its_cells_do_one_by_one(texts, separator):
    notation = Notation(separator)
    notation.learn_numbers(texts)
    readings = [number_readings(text) for text in texts]
    assert notation.shown == {mark for each in readings if len(each) == 1 for mark in each}
    for text, number in notation.usual_numbers(texts).items():
        assert notation.number(text) == number


def test_a_time_on_the_clock_is_no_number(orders):
    assert "a time on the clock" in refusal(column(orders, "amount", ["1:30"]))


@pytest.mark.parametrize(
    "cells",
    [
        ["2027-04-03 18:00"],
        ["2027/4/3T18:00:00"],
        ["03.04.2027 18:00"],
        ["3 Apr 2027 6:00 PM"],
        ["April 3rd, 2027, 18:00"],
        ["03/04/2027 18:00", "13/04/2027"],
        ["4/3/27 18:00", "4/13/27"],
    ],
)
def test_dates(orders, cells):
    assert values(column(orders, "due", cells), "due")[0] == datetime(2027, 4, 3, 18)


def test_a_date_that_nothing_settles_is_refused_with_a_cure_that_works(orders):
    assert "could be 3 April or 4 March" in refusal(column(orders, "due", ["03/04/2027"]))
    source = column(orders, "due", ["03/04/2027"], "date_order,month first")
    assert values(source, "due") == [datetime(2027, 3, 4)]


@pytest.mark.parametrize(
    "cell", ["2027-W09", "2027W09", "Mar-27", "31/02/2027", "2027-01-18 25:00", "soon"]
)
def test_what_is_nearly_a_date_is_refused(orders, cell):
    assert "Write dates as" in refusal(column(orders, "due", [cell]))


def test_a_date_that_has_lost_its_format_draws_a_warning(orders):
    start = "start,2027-01-18"
    (warning,) = read(column(orders, "due", ["46407.25", "0"], start)).warnings
    assert "46407.25 is read as a number, but looks like a date" in warning
    assert read(column(orders, "due", ["46407", "900"], start)).warnings == ()


def test_dates_that_a_spreadsheet_may_have_swapped_draw_a_warning(orders):
    rows = [["order", "due"], ["a", datetime(2027, 3, 4)], ["b", "13/04/2027"]]
    warning, _ = read(orders(rows)).warnings
    assert "row 2, column due: this is the date 4 March, while '13/04/2027' is text" in warning


def test_flags_and_choices(orders):
    flags = values(column(orders, "rush", ["Yes", "TRUE", "1", "ja", "n", "FALSCH", ""]), "rush")
    assert flags == [True] * 4 + [False] * 3
    assert values(column(orders, "speed", ["Very Fast"]), "speed") == ["very_fast"]


def test_names_are_text(folder):
    breads = "bread,hours\n007,1\n7,1\nNA,1\n1e3,1"
    problem = read(folder(breads=breads, demand="bread,Mon\n7,1\n007,2\nNA,3\n1e3,4"))
    assert [(name, n) for (name, _), n in demand_of(problem).items()] == [
        ("7", 1),
        ("007", 2),
        ("NA", 3),
        ("1e3", 4),
    ]
    assert "'7' is not in" in refusal(folder(breads="bread,hours\n007,1", demand="bread,Mon\n7,1"))


@pytest.mark.parametrize(
    ("defined", "used"),
    [("1", "1.0"), ("1.0", "1"), ("2027-01-18", "18/01/2027"), ("Jan 2027", "2027-01-01")],
)
def test_a_period_is_found_however_it_was_exported(folder, defined, used):
    problem = read(folder(days=f"day\n{defined}", demand=f"bread,{used}\nrye,6"))
    assert demand_of(problem) == {("rye", defined): 6}


def test_a_period_that_could_be_two_dates_is_refused(folder):
    source = folder(days="day\n2027-03-04\n2027-04-03", demand="bread,03/04/2027\nrye,6")
    assert "ambiguous" in refusal(source)


def test_a_name_that_no_table_defines_takes_its_usual_spelling(orders):
    problem = read(column(orders, "van", ["BIG van", "Big Van", "Big Van", "Big Van."]))
    assert [row.van for row in problem.data.orders] == ["Big Van"] * 3 + ["Big Van."]
    respelt, doubted = problem.warnings
    assert "'BIG van' is read as 'Big Van'" in respelt
    assert "'Big Van.' is read as another van than 'Big Van'" in doubted


def test_undeclared_columns_are_kept_as_what_they_look_like(orders):
    (order,) = read(orders("order;Vip;Weight;Code;Made\na;yes;2,5;007;2027-01-18")).data.orders
    assert order.extra == {"Vip": True, "Weight": 2.5, "Code": "007", "Made": datetime(2027, 1, 18)}
