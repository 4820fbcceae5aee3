"""Files that are too large, damaged, or of another kind."""

import json

import pytest

from lotwright.core._io.sheets import limits
from tests import bakery
from tests.core.io.support import edit_xml, read, refusal, refusals, write_parts

DEMAND = "xl/worksheets/sheet4.xml"
OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xls", OLD_OFFICE_FILE, "an old .xls workbook. Open it, and save it as .xlsx"),
        ("a.xlsx", OLD_OFFICE_FILE + "EncryptedPackage".encode("utf-16-le"), "by a password. Open"),
        ("a.xls", b"<html><table>", "not an .xlsx workbook"),
        ("a.xlsx", b"", "it is empty"),
        ("a.xlsx", b"PK\x03\x04 and no more", "damaged or cut short"),
        ("a.json", b"[" * 100_000, "past the limit of 32 levels"),
        ("a.json", b"9" * 10_000, "thousands of digits"),
        ("a.json", '{"problem": "Käse"}'.encode("cp1252"), "Save it as UTF-8"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_of_another_kind_says_what_to_do(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    assert words in refusal(tmp_path / name)


def test_an_archive_that_is_no_workbook_is_refused(tmp_path):
    assert "Save it as one" in refusal(write_parts(tmp_path / "a.ods", {"content.xml": "<a/>"}))


def test_a_sheet_that_declares_entities_is_refused(workbook):
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    assert "damaged" in refusal(edit_xml(workbook(), DEMAND, b"<worksheet", declared))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_in_any_form_of_unicode(tmp_path, clean, encoding):
    (tmp_path / "a.json").write_text(json.dumps(bakery.week()), encoding=encoding)
    assert read(tmp_path / "a.json").data == clean


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    assert "over the limit of 200 MB" in refusal(tmp_path / "a.json")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", limits.MEGABYTE)
    path = edit_xml(workbook(), DEMAND, b"<sheetData>", b"<sheetData>" + b" " * limits.MEGABYTE)
    assert "over the limit of 1 MB when unpacked" in refusal(path)


@pytest.mark.parametrize("limit", ["ROWS", "CELLS"])
def test_a_table_over_a_limit_is_refused(either, monkeypatch, limit):
    monkeypatch.setattr(limits, f"MOST_{limit}", 100)
    source = either(demand="bread,day,quantity" + "\nrye,Mon,1" * 100)
    assert f"over the limit of 100 {limit.lower()}" in refusal(source)


def test_json_over_the_limit_of_rows_is_refused(week, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert "table demand: it is over the limit of 3 rows" in refusal(week)


def test_a_million_empty_rows_count_for_nothing(workbook, folder, clean):
    empty = b"".join(b'<row r="%d"><c s="0"/></row>' % n for n in range(5, 1_048_576))
    path = edit_xml(workbook(), DEMAND, b'<row r="5"', empty + b'<row r="1048576"')
    assert read(path).data == clean
    assert read(folder(days="day\nMon\nTue" + "\n,," * 1_048_000)).data == clean


def test_the_likely_fix_is_found_among_many_names(week):
    week["tables"]["days"] += [{"day": f"day {n} of the year"} for n in range(20_000)]
    wrong = ["dya 777 of the year", "day 12345 of the yaer"]
    week["tables"]["demand"] = [{"bread": "rye", "day": day, "quantity": 1} for day in wrong]
    first, second = refusals(week)
    assert "Did you mean 'day 777 of the year'?" in first
    assert "Did you mean 'day 12345 of the year'?" in second
