"""Tables as data frames, and values as NumPy, pandas and the standard library have them."""

import json
from datetime import datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pytest

from lotwright.core import check
from lotwright.core._io.frames import to_frame
from tests.core.io.support import demand_of, read, refusal

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")

BY_DAY = {"index": "bread", "columns": "day"}
DEMAND = {
    "a list": lambda frame: frame,
    "rows picked out": lambda frame: frame.set_axis([7, 3, 9, 1]),
    "keys in the index": lambda frame: frame.set_index(["bread", "day"]),
    "keys in the index too": lambda frame: frame.set_index("bread", drop=False),
    "a series": lambda frame: frame.groupby(["bread", "day"]).quantity.sum(),
    "no names": lambda f: (
        f.set_index(["bread", "day"]).quantity.rename(None).rename_axis([None] * 2)
    ),
    "categories": lambda frame: frame.astype({"day": "category", "quantity": "Int64"}),
    "a matrix": lambda frame: frame.pivot(**BY_DAY, values="quantity"),
    "turned": lambda frame: frame.pivot(**BY_DAY, values="quantity").T,
    "its index reset": lambda frame: frame.pivot(**BY_DAY, values="quantity").reset_index(),
    "two levels": lambda frame: frame.pivot(**BY_DAY),
    "two levels reset": lambda frame: frame.pivot(**BY_DAY).reset_index(),
    "margins": lambda frame: frame.pivot_table("quantity", **BY_DAY, aggfunc="sum", margins=True),
    "typed": lambda _: pd.DataFrame([[6, 4], [8, 8]], ["rye", "wheat"], ["Mon", "Tue"]),
    "typed and turned": lambda _: pd.DataFrame({"rye": [6, 4], "wheat": [8, 8]}, ["Mon", "Tue"]),
    "Polars": lambda frame: pl.DataFrame(frame.to_dict("list")),
    "lazy": lambda frame: pl.LazyFrame(frame.to_dict("list")),
    "a Polars matrix": lambda f: pl.DataFrame(f.to_dict("list")).pivot("day", index="bread"),
}


@pytest.mark.parametrize("shape", DEMAND)
def test_demand_in_any_shape(week, clean, shape):
    week["tables"]["demand"] = DEMAND[shape](pd.DataFrame(week["tables"]["demand"]))
    problem = read(week)
    assert set(problem.data.demand) == set(clean.demand)
    assert len(problem.warnings) == (2 if shape == "margins" else 0)


@pytest.mark.parametrize("library", [pd, pl])
def test_every_table_and_a_plan_may_be_a_frame(week, clean, library):
    week["tables"]["breads"].append({"bread": "rye", "day": "Tue", "batch_cost": 0})
    frames = {name: library.DataFrame(rows) for name, rows in week["tables"].items()}
    problem = read(week | {"tables": frames | {"cleaning": library.DataFrame()}})
    assert (problem.data, problem.warnings) == (read(week).data, ())
    plan = library.DataFrame({"bread": ["rye", "wheat"], "Mon": [10, 8], "Tue": [None, 8]})
    assert check(problem, {"tables": {"batches": plan}}).objective == 20


@pytest.mark.parametrize("turned", [False, True])
def test_a_matrix_of_pairs_runs_as_its_axes_are_named(week, turned):
    matrix = pd.DataFrame([[0, 5], [7, np.nan]], ["rye", "wheat"], ["rye", "wheat"])
    week["tables"]["cleaning"] = (
        matrix.rename_axis(index="from", columns="to").T if turned else matrix
    )
    assert {(r.from_, r.minutes) for r in read(week).data.cleaning} == {("rye", 5), ("wheat", 7)}


def test_a_matrix_may_override_a_frame_of_base_rows(week):
    week["tables"]["breads"] = pd.DataFrame(week["tables"]["breads"])
    week["tables"]["breads batch_cost"] = pd.DataFrame({"Tue": [99]}, ["rye"])
    rye = [(r.day, r.batch_cost) for r in read(week).data.breads if r.bread == "rye"]
    assert rye == [(None, 10), ("Tue", 99)]


@pytest.mark.parametrize(
    "days",
    [
        pd.date_range("2027-01-01", periods=2),
        pd.period_range("2027-01", periods=2, freq="M"),
        [1, 2],
    ],
)
def test_periods_may_be_timestamps_or_numbers(week, days):
    week["tables"] |= {
        "days": pd.Series(days),
        "demand": pd.DataFrame([[6, np.nan]], ["rye"], days),
    }
    problem = read(week)
    assert demand_of(problem) == {("rye", str(days[0])[:10]): 6}


def test_a_changed_copy_takes_a_frame(week):
    problem = read(week)
    doubled = pd.DataFrame(problem.tables["demand"]).pivot(**BY_DAY, values="quantity") * 2
    assert demand_of(problem.with_changes(tables={"demand": doubled}))["rye", "Tue"] == 8


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        ({"bread": ["rye"] * 2, "day": "Mon", "quantity": [1, -1]}, "row 2, column quantity: -1"),
        (
            {"bread": ["rye"], "Mon": [1], "Tue": [1e20]},
            "row 1, column C (Tue): 1e+20 is too large",
        ),
        ({"bread": ["rye"], "Mon": [1], "Wed": [1]}, "headings, column C: 'Wed' is not in"),
        ({"bread": ["rye"], "day": ["Mon"], "qty": [1]}, "If 'qty' is meant"),
    ],
)
def test_a_mistake_in_a_frame_has_its_place(week, frame, words):
    week["tables"]["demand"] = pd.DataFrame(frame)
    assert refusal(week).startswith("input, table demand")
    assert words in refusal(week)


@pytest.mark.parametrize(
    ("given", "value"),
    [
        *((blank, None) for blank in (float("nan"), np.float32("nan"), pd.NA, pd.NaT)),
        *((blank, None) for blank in (np.datetime64("NaT", "s"), Decimal("NaN"))),
        (np.False_, False),
        (np.int64(0), 0),
        (np.float32(0.1), 0.1),
        (np.str_("a"), "a"),
        (Decimal("2.50"), 2.5),
        (pd.Timestamp("2027-01-18 06:00"), datetime(2027, 1, 18, 6)),
        (np.datetime64("2027-01-18T06:00:00.000000000"), datetime(2027, 1, 18, 6)),
    ],
    ids=repr,
)
def test_a_users_own_cell_is_a_plain_value(week, given, value):
    week["tables"]["breads"][0]["own"] = given
    found = read(week).data.breads[0].extra.get("own")
    assert (found, type(found)) == (value, type(value))


def test_declared_cells_and_settings_take_such_values_too():
    rows = [
        {"order": np.int64(7), "due": pd.Timestamp("2027-01-18"), "rush": np.True_, "van": time(6)},
        {"order": 10**17, "due": pd.NaT, "amount": Decimal("1.5"), "van": timedelta(hours=24)},
    ]
    document = {"problem": "deliveries", "settings": {"start": pd.NA}, "tables": {"orders": rows}}
    assert [(r.order, r.due, r.rush, r.amount, r.van) for r in read(document).data.orders] == [
        ("7", datetime(2027, 1, 18), True, 0, "06:00"),
        (str(10**17), None, False, 1.5, "24:00"),
    ]


def test_the_word_nan_in_a_json_file_is_a_mistake(week, tmp_path):
    week["tables"]["demand"][0]["quantity"] = float("nan")
    (tmp_path / "week.json").write_text(json.dumps(week))
    assert "nan is not a finite number" in refusal(tmp_path / "week.json")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_rows_become_a_frame_that_keeps_its_columns(library):
    assert list(to_frame([], ["a", "b"], library).columns) == ["a", "b"]
    frame = to_frame([{"b": 1, "c": "x"}, {"b": 2.5, "c": 3}], ["a", "b"], library)
    assert (list(frame.columns), frame["b"].to_list()) == (["a", "b", "c"], [1, 2.5])
    assert [str(cell) for cell in frame["c"].to_list()] == ["x", "3"]
