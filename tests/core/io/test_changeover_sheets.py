"""Matrices of a table whose `from` may be blank, and whose names no table need define."""

from typing import Annotated

import pytest
from attrs import evolve, frozen

from lotwright.core import Column, Registry, Rows, load, save
from tests import bakery
from tests.core.io.plants import write
from tests.support import mistakes_of, plugin

FAMILY = Column(key=True, refers="families", strict=False)


@frozen(kw_only=True)
class Family:
    family: Annotated[str, Column(key=True)]


@frozen(kw_only=True)
class Change:
    from_: Annotated[str | None, FAMILY] = None
    to: Annotated[str, FAMILY]
    line: Annotated[str | None, Column(key=True)] = None
    time: float = 0.0
    cost: float = 0.0


@frozen(kw_only=True)
class Plant:
    families: tuple[Family, ...]
    changeovers: Annotated[tuple[Change, ...], Rows(inherits=False, across="to")] = ()


REGISTRY = Registry(plugin(problems=[evolve(bakery.BAKERY, problem=Plant)]), installed=False)
BOTH_WAYS = {("F1", "F2", None, 1, 0), ("F2", "F1", None, 3, 0)}
CASES = [
    *((f"{corner},F1,F2\nF1,-,1\nF2,3,x", BOTH_WAYS) for corner in ("from", "", "From \\ To")),
    (",f1,f2\nf1,0,1\nf2,3,0", BOTH_WAYS),
    (",,To\n,,F1,F2\nFrom,F1,,1\n,F2,3,", BOTH_WAYS),
    (",From\n,F1,F2\nF1,,3\nF2,1,", BOTH_WAYS),
    ("from,F1,F2\nF1,,1\nF2,3,\nTotal,3,1", BOTH_WAYS),
    (
        "from,F1,F2\n,3,1\nF1,,1\nF2,3,",
        BOTH_WAYS | {(None, "F1", None, 3, 0), (None, "F2", None, 1, 0)},
    ),
    ("line,from,F1,F2\nL,F1,,1\n,F2,3,", {("F1", "F2", "L", 1, 0), ("F2", "F1", None, 3, 0)}),
    ("line,,F1,F2\nL,F1,,1\nL,F2,3,", {("F1", "F2", "L", 1, 0), ("F2", "F1", "L", 3, 0)}),
    (
        ",F1,Old,Older\nF1,,2,\nOld,4,,\nOlder,,,",
        {("F1", "Old", None, 2, 0), ("Old", "F1", None, 4, 0)},
    ),
    (",Old,Older\nOld,,2\nOlder,4,", {("Old", "Older", None, 2, 0), ("Older", "Old", None, 4, 0)}),
    ("to,time\nf1,2", {(None, "F1", None, 2, 0)}),
]


def plant(folder, form, **sheets):
    given = {"settings": "setting,value\nproblem,bakery", "families": "family\nF1\nF2"}
    return write(folder, given | sheets, form)


def changes(source):
    problem = load(source, registry=REGISTRY)
    return {(r.from_, r.to, r.line, r.time, r.cost) for r in problem.data.changeovers}


@pytest.mark.parametrize("form", ["folder", "workbook"])
@pytest.mark.parametrize(("text", "rows"), CASES)
def test_a_sheet_of_changeovers_reads_and_comes_back_from_a_template(tmp_path, form, text, rows):
    source = plant(tmp_path, form, changeovers=text)
    assert changes(source) == rows
    save(load(source, registry=REGISTRY), tmp_path / f"again{source.suffix}")
    assert changes(tmp_path / f"again{source.suffix}") == rows


def test_matrices_of_time_and_cost_merge(tmp_path):
    sheets = {"changeovers time": ",F1,F2\nF1,,1\n,2,", "changeover costs": ",F1,F2\nF1,,10\n,20,"}
    assert changes(plant(tmp_path, "folder", **sheets)) == {
        ("F1", "F2", None, 1, 10),
        (None, "F1", None, 2, 20),
    }


@pytest.mark.parametrize("text", ["from,time\nF1,1\nF2,2", "from,minutes\nF1,1\nF2,2"])
def test_a_list_without_to_is_no_matrix(tmp_path, text):
    mistakes = mistakes_of(changes, plant(tmp_path, "folder", changeovers=text))
    assert "the column to is missing" in mistakes[0]
