from rich.cells import cell_len

from lotwright.core import text_table


def test_text_wraps_and_numbers_do_not():
    rows = [("crowded out at the first line", "1,234,567.89")]
    assert text_table(rows, 30, headings=["why", "lost profit"], right=[1]) == [
        "why                lost profit",
        "------------------------------",
        "crowded out at    1,234,567.89",
        "the first line",
    ]


def test_wide_letters_line_up_and_nothing_is_lost():
    name = "製品" * 12
    lines = text_table([(name, "1"), ("a", "2")], 21, headings=["part", "n"], right=[1])
    assert {cell_len(line) for line in lines if line[-1] in "n-12"} == {21}
    assert "".join(line.split()[0] for line in lines[2:-1]) == name


def test_columns_that_do_not_fit_go_on_below_with_their_labels():
    lines = text_table([("rye", "100", "200", "300")], 13, right=[1, 2, 3], repeated=1)
    assert lines == ["rye  100  200", "", "rye  300"]


def test_a_name_cannot_style_the_terminal():
    lines = text_table([["[red]\x1b[31mx\u202ey"]], 80, headings=["a\x07b\nc"])
    assert lines == ["a b c", "-" * 13, "[red] [31mx y"]
