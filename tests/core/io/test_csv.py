"""Encodings, separators and quotes."""

import pytest

from tests.core.io.support import WEEK, read, refusal, write_folder


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Käse 🥖"),
        ("utf-16", "Käse 🥖"),
        ("utf-16-be", "Käse"),
        ("utf-32", "Käse"),
        ("cp1252", "Gehäuse größer"),
        ("cp1250", "Chleb żytni świeży"),
        ("cp1251", "Ржаной хлеб"),
        ("cp850", "Gehäuse größer"),
        ("cp932", "ライ麦パン"),
        ("cp949", "호밀빵"),
        ("gbk", "黑麦圆面包"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    files = {table: text.replace("rye", name) for table, text in WEEK.items()}
    problem = read(write_folder(tmp_path, files, encoding))
    assert problem.data.breads[0].bread == name
    assert len(problem.warnings) == (0 if encoding.startswith("utf") else 1)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " | "),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: "Bakery; week 3; draft; by Sam; unchecked\n" + text,
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r\r\n"),
        lambda text: text.replace("\n", ",\n") + ",\n,,,\n",
        lambda text: '"' + text.replace(",", '" , "').replace("\n", '"\n"') + '"',
        lambda text: text.replace("rye", '="rye"'),
    ],
)
def test_dialects(folder, clean, rewrite):
    assert read(folder(**{name: rewrite(text) for name, text in WEEK.items()})).data == clean


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("bread,day,quantity\nrye,Mon,1,234", "row 2, column D: '234' is beyond the last heading"),
        ("bread,day,quantity,\nrye,Mon,1,5", "a number with a comma needs quotes"),
        ('bread,day,quantity\n"rye,Mon,6\nwheat,Mon,8', "row 2: a quotation mark"),
        ("", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "this is not text"),
        ("Größe à côté\nbread,Mon\n".encode() + b"ry\xe9,6", "row 3: a letter here is in another"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(folder, demand, words):
    assert words in refusal(folder(demand=demand))


def test_two_files_for_one_table_are_refused(folder):
    path = folder()
    (path / "Days.tsv").write_text("day\nWed")
    assert "both hold days" in refusal(path)


def test_a_table_kept_as_a_workbook_among_the_files_is_not_left_out(folder, clean):
    path = folder()
    (path / "demand.xlsx").write_bytes(b"what demand.csv was saved from")
    assert read(path).data == clean
    (path / "Cleaning.xlsx").write_bytes(b"an optional table")
    assert "Cleaning.xlsx: this is not a CSV file" in refusal(path)


def test_one_file_or_a_folder_without_any_says_what_to_give(folder, tmp_path):
    assert "Give the folder" in refusal(folder() / "demand.csv")
    assert "holds no CSV files" in refusal(tmp_path)
    assert "Did you mean 'week'?" in refusal(tmp_path / "weak")
