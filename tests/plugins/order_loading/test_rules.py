"""Dispatching rules as a user of this problem meets them."""

import pytest

from lotwright.core import InputError, Job, PluginError, check, example, load, save, solve
from tests.plugins.order_loading.support import order, route, works

RUSH_FIRST = "def rush_first(job):\n    return not job.extra.get('rush'), job.due\n"
TWO_PRODUCTS = [route(), route("cog")]
# A earns 50 and B earns 15. Both fit only if A goes first.
PAIR = works(
    order("A", 10, due=12), order("B", 5, due=19, product="cog", rush=True), routes=TWO_PRODUCTS
)


def slots(result):
    return [row["order"] for row in result.tables["slots"]]


def test_a_rule_sees_the_job_at_each_workstation(registry):
    seen = []
    problem = works(
        order("A", 4, due="2027-03-02 06:00", release="2027-03-01 09:00", fixed_price=5, vip=2),
        routes=[route(), route(workstation="mill", unit_time=3, setup_time=7)],
        settings={"start": "2027-03-01 06:00"},
    )
    solve(problem, "dispatch", rule=lambda job: seen.append(job) or 0, registry=registry)
    alike = {"name": "A", "product": "gear", "release": 3, "due": 24, "value": 45}
    assert seen[:2] == [
        Job(
            **alike,
            workstation=name,
            setup_time=setup,
            processing_time=work,
            remaining_work=work,
            extra={"vip": 2},
        )
        for name, setup, work in (("lathe", 2, 4), ("mill", 7, 12))
    ]


@pytest.mark.parametrize(("rule", "expected"), [("edd", "CAB"), ("edd,spt", "CBA")])
def test_ties_go_by_the_next_rule_and_then_by_row(registry, rule, expected):
    problem = works(order("A", 9), order("B", 5), order("C", 20, due=50))
    assert slots(solve(problem, "dispatch", rule=rule, registry=registry)) == list(expected)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_plan_is_checked_after_its_rule_file_is_gone(registry, tmp_path, suffix):
    file, saved = tmp_path / "mine.py", tmp_path / f"plan{suffix}"
    file.write_text(RUSH_FIRST)
    problem = works(order("A"), order("B", due=200, product="cog", rush=True), routes=TWO_PRODUCTS)
    result = solve(problem, rule=f"{file}:rush_first", registry=registry)
    assert (slots(result), result.objective) == (["B", "A"], 100)
    save(result, saved)
    file.unlink()
    checked = check(problem, saved, registry=registry)
    assert (checked.violations, checked.objective) == ((), 100)


def test_without_its_slots_such_a_plan_asks_for_the_rule(registry):
    saved = solve(PAIR, rule=lambda job: -job.due, registry=registry).to_json()
    del saved["tables"]["slots"]
    with pytest.raises(InputError, match="--rule"):
        check(PAIR, saved, registry=registry)


def test_input_never_loads_a_rule_file(registry, tmp_path):
    (tmp_path / "mine.py").write_text(RUSH_FIRST)
    with pytest.raises(InputError, match="never loads code"):
        load(PAIR | {"settings": {"rule": f"{tmp_path}/mine.py:rush_first"}}, registry=registry)


@pytest.mark.parametrize("suffix", [".xlsx", ""])
def test_own_columns_keep_their_meaning_in_sheets(registry, tmp_path, suffix):
    save(example("order-loading", registry=registry), path := tmp_path / f"works{suffix}")
    result = solve(path, "dispatch", rule=lambda job: not job.extra["vip"], registry=registry)
    line_b = [row["order"] for row in result.tables["slots"] if row["workstation"] == "Line B"]
    assert line_b == ["SO-101", "SO-111", "SO-106", "SO-107", "SO-109"]


def test_best_names_the_winner(registry):
    result = solve(PAIR | {"settings": {"rule": "spt"}}, rule="best", registry=registry)
    tried = {row["rule"]: row["objective"] for row in result.tables["rules"]}
    assert (tried["spt"], tried["edd"], result.objective) == (50, 65, 65)
    assert tried[result.overrides["rule"]] == 65
    assert f"{result.overrides['rule']} did best" in result.notes[-1]


@pytest.mark.parametrize("key", [lambda: 1 / 0, lambda: float("nan"), lambda: "text", lambda: None])
def test_a_faulty_rule_is_named_with_the_job(registry, key):
    def faulty(job):
        return key() if job.name == "B" else 1

    with pytest.raises(PluginError, match=r"Rule 'faulty'.* job 'B' at lathe"):
        solve(PAIR, rule=faulty, registry=registry)


def test_a_start_plan_of_another_rule_is_loaded_anew(registry):
    start = solve(PAIR, registry=registry)
    result = solve(PAIR, "dispatch", rule="spt", start=start, registry=registry)
    assert (slots(result), result.objective, result.warnings) == (["B", "A"], 50, ())
