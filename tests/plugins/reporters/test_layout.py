from rich.cells import cell_len

from lotwright.plugins.reporters.layout import Strip, side_by_side, wrapped


def test_text_wraps_and_numbers_do_not():
    strips = [
        Strip("why", ["crowded out at the first line"]),
        Strip("lost profit", ["1,234,567.89"], is_number=True),
    ]
    assert [line.rstrip() for line in side_by_side(strips, 30)] == [
        "why                lost profit",
        "------------------------------",
        "crowded out at    1,234,567.89",
        "the first line",
    ]


def test_wide_letters_line_up_and_nothing_is_lost():
    name = "製品" * 12
    lines = list(side_by_side([Strip("part", [name, "a"]), Strip("n", ["1", "2"])], 21))
    assert set(map(cell_len, lines)) == {21}
    assert "".join(line.split()[0] for line in lines[2:-1]) == name


def test_a_name_cannot_style_the_terminal():
    assert wrapped("[red]\x1b[31mx", 80) == ["[red] [31mx"]
