"""`Problem.reading`: what was understood of each sheet."""

from tests.core.io.support import read


def test_each_sheet_has_its_range_layout_rows_totals_and_what_was_passed_over(workbook):
    demand = (
        "Week 3\n\n,bread,Mon,Tue,Total\n,rye,6,,6\n,wheat,8,8,16\n,Total,14,8,22\nSource: till"
    )
    cleaning = "from,to,minutes,who\nrye,wheat,5,Sam\nwheat,rye,7.5,Sam"
    reading = read(workbook(demand=demand, cleaning=cleaning, Notes="Ask Sam")).reading
    assert (reading.name, reading.technical) == ("reading", True)
    assert [tuple(row.values()) for row in reading.rows] == [
        ("settings", "settings", "A1:B3", "list", 2, None, None),
        ("days", "days", "A1:A3", "list", 2, None, None),
        ("breads", "breads", "A1:D3", "list", 2, "hours 0.75", None),
        (
            *("demand", "demand", "B3:E5", "matrix, day across", 3, "quantity 22"),
            "titles in row 1; totals in row 6; remarks in row 7; column E (Total)",
        ),
        ("cleaning", "cleaning", "A1:D3", "list", 2, "minutes 12.5", "column D (who)"),
        (None, "Notes", None, None, None, None, "all of it"),
    ]


def test_a_table_of_two_files_has_a_row_for_each(folder):
    rows = read(folder(**{"breads batch_cost": "bread,Mon,Tue\nrye,,99"})).reading.rows
    assert [(r["sheet"], r["totals"]) for r in rows if r["table"] == "breads"] == [
        ("breads.csv", "hours 0.75"),
        ("breads batch_cost.csv", "batch_cost 99"),
    ]


def test_tables_of_json_have_their_rows_and_totals(week):
    assert [(r["table"], r["rows"], r["totals"]) for r in read(week).reading.rows] == [
        ("days", 2, None),
        ("breads", 2, "hours 0.75"),
        ("demand", 4, "quantity 26"),
    ]
