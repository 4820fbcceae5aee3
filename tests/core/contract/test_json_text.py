import json

from hypothesis import given
from hypothesis import strategies as st

from lotwright.core import json_text

TEXTS = st.sampled_from(["}\0{", "\0", "}, {", ",", '"', "\n", "é", ""])
CELLS = st.none() | st.booleans() | st.integers() | st.floats(-1e9, 1e9) | TEXTS
VALUES = st.recursive(CELLS, lambda inner: st.lists(inner) | st.dictionaries(TEXTS, inner))


@given(st.dictionaries(TEXTS, VALUES), st.booleans())
def test_any_document_reads_back_as_it_was(document, ascii_only):
    text = json_text(document, ascii_only=ascii_only)
    assert json.loads(text) == document
    assert text.isascii() or not ascii_only


def test_each_row_has_one_line_whatever_its_cells_hold():
    rows = [{"item": "}\0{", "days": [1, 2]}, {"item": "a, b", "days": []}]
    assert json_text({"rows": rows}).splitlines() == [
        "{",
        '  "rows": [',
        '    {"item": "}\\u0000{", "days": [1, 2]},',
        '    {"item": "a, b", "days": []}',
        "  ]",
        "}",
    ]
