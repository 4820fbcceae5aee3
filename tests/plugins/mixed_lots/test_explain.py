import pytest

from lotwright.core import solve
from tests.plugins.mixed_lots.support import EXACT, line

NEVER_LATE = {"backlog_cost": None}


@pytest.mark.parametrize("method", EXACT)
def test_it_says_which_part_by_when_and_how_many(registry, method):
    # The line makes 10 in a period, so 20 of the 23 due by period 2.
    result = solve(line((4, 19, 0), NEVER_LATE), method, registry=registry)
    assert result.status == "infeasible"
    assert result.explanation[0].startswith("bolt is 3 short at the end of period 2.")
    assert result.explanation[1].startswith("No plan has fewer units late")


def test_the_shortage_named_is_exactly_what_stock_must_add(registry):
    def status(stock):
        document = line((4, 19, 0), NEVER_LATE | {"initial_stock": stock})
        return solve(document, registry=registry).status

    assert (status(2.9), status(3)) == ("infeasible", "optimal")


def test_parts_that_may_be_late_give_way(registry):
    document = line((13, 0), NEVER_LATE)
    tables = document["tables"]
    tables["parts"].append({"part": "nut", "backlog_cost": 1000})
    tables["lots"].append({"lot": "B", "time": 0.5})
    tables["contents"].append({"lot": "B", "part": "nut", "quantity": 5})
    tables["demand"].append({"part": "nut", "period": "1", "quantity": 10})
    text = " ".join(solve(document, registry=registry).explanation)
    assert "bolt is 3 short at the end of period 1." in text
    assert "nut" not in text


def test_a_long_shortage_is_summed_up(registry):
    result = solve(line((1,) * 6, NEVER_LATE, {"contents": []}), registry=registry)
    assert result.explanation[0] == (
        "bolt is 1 short at the end of period 1, and short in 5 later periods: at worst by 6, "
        "in period 6. It may not be late, and no lot holds it."
    )


def test_the_heuristic_proves_nothing(registry):
    result = solve(line((11,), NEVER_LATE), "hschedule", registry=registry)
    assert result.status == "unknown"
    assert "Try the method auto" in result.warnings[0]
