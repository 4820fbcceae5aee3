"""Dispatching rules as a user of this problem meets them."""

import pytest

from lotwright.core import (
    InputError,
    Job,
    Method,
    PluginError,
    Registry,
    check,
    example,
    generate,
    load,
    save,
    solve,
)
from lotwright.plugins.order_loading import Batch, Plan, Shipment, Slot
from lotwright.plugins.order_loading.search import slots as filling
from tests.plugins.order_loading.support import order, route, works
from tests.support import plugin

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
    alike |= {"quantity": 4, "customer": "Ames"}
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


def test_slots_are_filled_in_turn_as_if_all_were_made(registry):
    seen = {}

    def same_product_first(job):
        seen[len(job.queue)] = job.now, job.previous_product
        return job.product != job.previous_product, job.due

    orders = order("A", due=50), order("B", due=60, product="cog"), order("C", 5, 70, release=20)
    late = [{"workstation": "lathe", "available_from": 3}]
    problem = works(*orders, routes=TWO_PRODUCTS, workstations=late)
    result = solve(problem, "dispatch", rule=same_product_first, registry=registry)
    assert slots(result) == ["A", "C", "B"]
    assert seen == {3: (3, None), 2: (15, "gear"), 1: (27, "gear")}


def test_a_rule_that_reads_nothing_that_changes_is_not_asked_for_every_slot(registry):
    asked = []
    problem = works(*(order(f"O{n}") for n in range(30)))
    solve(problem, "dispatch", rule=lambda job: asked.append(job) or job.due, registry=registry)
    assert len(asked) == 2 * 30


def test_a_huge_queue_is_ranked_once_for_several_slots(registry, monkeypatch):
    sizes = set()
    monkeypatch.setattr(filling, "MOST_KEYS", 150)
    problem = works(*(order(f"O{n}", due=100 - n) for n in range(30)))
    result = solve(
        problem,
        "dispatch",
        rule=lambda job: sizes.add(len(job.queue)) or job.due,
        registry=registry,
    )
    assert sizes == set(range(3, 31, 3))
    assert slots(result) == [f"O{n}" for n in reversed(range(30))]
    assert "for every 3 slots" in result.sections[-1].note


@pytest.mark.parametrize("rule", ["wspt", "mod", "atc(k=3)", "atcs", "covert"])
def test_a_plan_under_a_rule_that_sees_the_shop_is_checked_without_its_slots(registry, rule):
    problem = generate("order-loading", options={"size": "medium"}, registry=registry)
    result = solve(problem, "dispatch", rule=rule)
    saved = result.to_json()
    del saved["tables"]["slots"]
    checked = check(problem, saved)
    assert (checked.violations, checked.objective) == ((), result.objective)


def test_a_method_cannot_choose_its_own_slots():
    def both(problem, options, context):
        at = {"workstation": "lathe"}
        return Plan(
            batches=(Batch(**at, slot="B", start=0), Batch(**at, slot="A", start=12)),
            shipments=tuple(Shipment(**at, slot=n, order=n, quantity=10) for n in "BA"),
            slots=tuple(Slot(**at, position=at_, order=n) for at_, n in enumerate("BA")),
        )

    method = Method(name="both", problem="order-loading", description="", solve=both)
    orders = order("A", release=12, due=24), order("B", due=25, product="cog")
    problem = load(works(*orders, routes=TWO_PRODUCTS), registry=Registry(plugin(methods=[method])))
    assert solve(problem, "both", rule="fifo").objective == 100
    with pytest.raises(PluginError, match="not in the order of the rule edd"):
        solve(problem, "both")


def test_a_method_gets_times_as_numbers_and_the_slots_on_request(registry):
    data = example("order-loading", registry=registry).data
    seventh = data.orders[6]
    assert (data.release(seventh), data.due(seventh)) == (24, 102)
    assert data.available_from("Line A") == 0
    assert data.slots["Line B"] == ("SO-101", "SO-106", "SO-107", "SO-109", "SO-111")
