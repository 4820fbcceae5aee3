from typing import Annotated

import pytest
from attrs import evolve, frozen

from lotwright.core import Changeovers, Column, PluginError, Registry, Rows, load
from lotwright.core._tables.schema import document_schema
from tests import bakery
from tests.support import mistakes_of, plugin


@frozen(kw_only=True)
class Family:
    family: Annotated[str, Column(key=True)]


@frozen(kw_only=True)
class Change:
    from_: Annotated[str | None, Column(key=True, refers="families")] = None
    to: Annotated[str, Column(key=True, refers="families")]
    line: Annotated[str | None, Column(key=True)] = None
    time: float = 0.0
    cost: float = 0.0


@frozen(kw_only=True)
class Stop:
    line: Annotated[str | None, Column(key=True)] = None
    day: Annotated[str, Column(key=True)]
    hours: float = 0.0


@frozen(kw_only=True)
class Plant:
    families: tuple[Family, ...]
    changeovers: Annotated[tuple[Change, ...], Rows(inherits=False, across="to")] = ()
    stops: Annotated[tuple[Stop, ...], Rows(inherits=False)] = ()


@pytest.fixture
def registry():
    return Registry(plugin(problems=[evolve(bakery.BAKERY, problem=Plant)]), installed=False)


def document(**tables):
    families = [{"family": name} for name in "ABC"]
    return {"format": 1, "problem": "bakery", "tables": {"families": families, **tables}}


def test_rows_that_stand_alone_take_no_cell_from_another(registry):
    changes = [{"to": "A", "time": 2, "cost": 9}, {"from": "B", "to": "A", "time": 1}]
    stops = [{"day": "Mon", "hours": 3}, {"line": "L", "day": "Mon"}]
    data = load(document(changeovers=changes, stops=stops), registry=registry).data
    assert data.changeovers[1] == Change(from_="B", to="A", time=1)
    assert data.stops[1].hours == 0


def test_rows_that_stand_alone_may_not_repeat(registry):
    (mistake,) = mistakes_of(load, document(changeovers=[{"to": "A"}] * 2), registry=registry)
    assert "it repeats to A" in mistake


def test_a_matrix_of_changeovers_reads(registry, tmp_path):
    (tmp_path / "settings.csv").write_text("setting,value\nproblem,bakery\n")
    (tmp_path / "families.csv").write_text("family\nA\nB\nC\n")
    (tmp_path / "changeovers.csv").write_text("from,A,B,C\nA,,1,2\nB,3,,\n")
    rows = load(tmp_path, registry=registry).data.changeovers
    assert [(r.from_, r.to, r.time) for r in rows] == [("A", "B", 1), ("A", "C", 2), ("B", "A", 3)]


def test_a_table_that_inherits_has_one_blank_key_at_most():
    @frozen
    class Careless:
        changeovers: tuple[Change, ...]

    with pytest.raises(PluginError, match="inherits=False"):
        document_schema(Careless)


def test_the_most_particular_row_applies():
    rows = [
        Change(from_="A", to="B", line="L"),
        Change(from_="A", to="B"),
        Change(to="B", line="L"),
        Change(to="B"),
    ]
    for first in range(4):
        assert Changeovers(reversed(rows[first:])).get("A", "B", "L") is rows[first]
    lookup = Changeovers(rows)
    assert lookup.get(None, "B", "L") is rows[2]
    assert lookup.get(None, "B", "other") is rows[3]
    assert lookup.get("B", "B", "L") is None
    assert lookup.get("B", "A", "L") is None
    with pytest.raises(PluginError, match="three keys"):
        Changeovers([Stop(day="Mon")])
