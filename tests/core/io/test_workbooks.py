"""What only a workbook's cells can hold."""

from datetime import date, datetime, time

import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from lotwright.core._io.sheets.xlsx_styles import style_of
from tests.core.io.support import WEEK, demand_of, edit_workbook, edit_xml, read, refusal

DEMAND = "xl/worksheets/sheet4.xml"


def one_amount(workbook, cell):
    return workbook(demand=[["bread", "Mon"], ["rye", cell]])


def test_a_formula_gives_its_saved_value(workbook):
    path = one_amount(workbook, "=2*3")
    assert "row 2, column B (Mon): this formula has no saved value" in refusal(path)
    edit_xml(path, DEMAND, rb"</f>.*?</c>", b"</f><v>6</v></c>")
    assert demand_of(read(path)) == {("rye", "Mon"): 6}


def test_a_zero_that_only_stands_in_for_a_formulas_value_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "week.xlsx") as book:
        for name, text in (WEEK | {"demand": "bread,Mon\nrye,=2*3"}).items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, line.split(","))
    assert "no saved value" in refusal(tmp_path / "week.xlsx")


def test_totals_need_no_saved_value(workbook):
    rows = [["bread", "Mon", "Total"], ["rye", 6, "=B2"], ["Total", "=B2", "=C2"]]
    assert demand_of(read(workbook(demand=rows))) == {("rye", "Mon"): 6}


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("#DIV/0!", "it holds the error '#DIV/0!'"),
        (datetime(2027, 5, 1), "2027-05-01 is a date, not a number"),
        (time(1, 30), "'01:30' is a time on the clock"),
        (True, "is not a number"),
        ("1,234", "is ambiguous"),
        ("1.234", "is ambiguous"),
    ],
)
def test_a_cell_that_is_no_plain_number_is_refused(workbook, cell, words):
    assert words in refusal(one_amount(workbook, cell))


def test_numbers_stored_as_text(workbook):
    assert demand_of(read(one_amount(workbook, " 1.234,5 "))) == {("rye", "Mon"): 1234.5}
    path = workbook(demand=[["bread", "Mon", "Tue"], ["rye", "1.234", "0.5"]])
    assert demand_of(read(path))["rye", "Mon"] == 1.234


@pytest.mark.parametrize("mac", [False, True])
def test_periods_may_be_dates_or_numbers(workbook, mac):
    days = [["day"], [date(2027, 1, 18)], [2]]
    path = workbook(days=days, demand=[["bread", datetime(2027, 1, 18), "2"], ["rye", 6, 4]])
    if mac:
        edit_workbook(path, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert demand_of(read(path)) == {("rye", "2027-01-18"): 6, ("rye", "2"): 4}


def test_a_name_is_read_with_the_zeros_that_its_format_shows(workbook):
    path = workbook(breads="bread,hours\n7,1", demand=[["bread", "Mon"], ["007", 6]])
    edit_workbook(path, lambda book: setattr(book["breads"]["A2"], "number_format", "000"))
    assert demand_of(read(path)) == {("007", "Mon"): 6}


def test_a_merged_name_covers_its_rows_and_a_merged_number_is_refused(workbook, clean):
    path = edit_workbook(workbook(), lambda book: book["demand"].merge_cells("A2:A3"))
    assert read(path).data == clean
    edit_workbook(path, lambda book: book["demand"].merge_cells("C4:C5"))
    assert "row 5, column quantity: it is part of a merged cell" in refusal(path)


def test_rows_that_a_filter_hides_are_read(workbook, clean):
    path = edit_workbook(workbook(), lambda b: setattr(b["demand"].row_dimensions[3], "hidden", 1))
    assert read(path).data == clean


def test_a_wrong_claim_of_its_size_loses_no_rows(workbook, clean):
    assert read(edit_xml(workbook(), DEMAND, b"A1:C5", b"A1:A1")).data == clean


def test_empty_cells_are_skipped_without_moving_those_that_give_no_address(workbook):
    path = workbook(demand="bread,Mon,Tue\nrye,,4")
    edit_xml(path, DEMAND, b'<c r="C2"', b'<c r="B2"/><c')
    assert demand_of(read(path)) == {("rye", "Tue"): 4}


def test_a_hidden_sheet_that_links_to_nothing_is_passed_over(workbook, clean):
    module = b'<sheet name="Module1" sheetId="9" state="veryHidden" r:id=""/></sheets>'
    module = module.replace(b"<sheet ", b'<sheet xmlns:r="r" ')
    assert read(edit_xml(workbook(), "xl/workbook.xml", b"</sheets>", module)).data == clean


def test_an_emoji_that_is_escaped_in_two_halves_is_one_letter(workbook):
    path = workbook(breads="bread,hours\nrye _xD83D__xDE00_,1", demand="bread,Mon\nrye 😀,6")
    assert demand_of(read(path)) == {("rye 😀", "Mon"): 6}


@pytest.mark.parametrize(
    ("rows", "merges"),
    [
        ([["bread", "Week 3"], [None, "Mon", "Tue"]], ["A1:A2", "B1:C1"]),
        ([["Demand"], ["bread", "Mon", "Tue"]], ["A1:C1"]),
        ([["bread", 2027], [None, "January"], [None, "Mon", "Tue"]], ["A1:A3", "B1:C1", "B2:C2"]),
    ],
)
def test_merged_headings_and_footnotes(workbook, clean, rows, merges):
    path = workbook(demand=[*rows, ["rye", 6, 4], ["wheat", 8, 8], ["Figures are provisional"]])
    merges = [*merges, f"A{len(rows) + 3}:C{len(rows) + 3}"]
    problem = read(edit_workbook(path, lambda b: [b["demand"].merge_cells(m) for m in merges]))
    (warning,) = problem.warnings
    assert (problem.data, "taken for a note" in warning) == (clean, True)


def test_merged_labels_of_the_axes_and_of_a_subtotal(workbook, clean):
    def merge(book):
        for sheet, cells in (("cleaning", "C1:D1"), ("cleaning", "A3:A4"), ("demand", "A4:B4")):
            book[sheet].merge_cells(cells)

    cleaning = ",,From,\n,,rye,wheat\nTo,rye,,7\n,wheat,5,"
    demand = WEEK["demand"].replace("Tue,4", "Tue,4\nrye Total,,10")
    data = read(edit_workbook(workbook(cleaning=cleaning, demand=demand), merge)).data
    assert data.demand == clean.demand
    assert {(r.from_, r.minutes) for r in data.cleaning} == {("rye", 5), ("wheat", 7)}


@pytest.mark.parametrize(
    ("code", "shows"),
    [
        ("General", "number"),
        ('0.0 "days"', "number"),
        ("#,##0.00_);[Red](#,##0.00)", "number"),
        ("[$-407]0\\ \\h", "number"),
        ("0.00E+00", "number"),
        ("[$-F800]dddd, mmmm dd, yyyy", "date"),
        ("mmm", "date"),
        ("dd.mm.yy hh:mm", "date"),
        ("h:mm AM/PM", "time"),
        ("[h]:mm", "time"),
        ("[mm]", "time"),
    ],
)
def test_what_a_number_format_shows(code, shows):
    assert style_of(code, quoted=False).shows == shows
