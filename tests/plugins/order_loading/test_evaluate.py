import pytest

from lotwright.core import InputError, check, load
from tests.plugins.order_loading.support import depots, order, plan, route, works

TWO = order("A", due=30), order("B", 5, due=40)
SLOT_A_FOR_BOTH = plan(("A", 0, {"A": 10, "B": 5}))


def test_profit_is_broken_down(registry):
    # The batch runs from 1 to 1 + 2 + 15 = 18. Through `near`, A waits 10 hours and B waits 20.
    problem = works(order("A", due=30, fixed_price=7), TWO[1], **depots(holding_cost=0.1))
    result = check(problem, plan(("A", 1, {"A": 10, "B": 5}), centre="near"), registry=registry)
    costs = {"processing": -45, "setup": -15, "fixed": -5, "transport": -45, "holding": -20}
    assert result.violations == ()
    assert result.breakdown == pytest.approx({"revenue": 157, **costs})
    assert result.objective == pytest.approx(27)


BROKEN = {
    "A gets 6 units, not its 10": (works(*TWO), plan(("A", 0, {"A": 6}))),
    "A gets 11 units, not its 10": (works(*TWO), plan(("A", 0, {"A": 11}))),
    "A is required": (works(order("A", required=True)), plan()),
    "arrives from lathe at 31, but is due at 30": (works(*TWO), plan(("A", 19, {"A": 10}))),
    "arrives from lathe at 32": (works(*TWO, **depots()), plan(("A", 10, {"A": 10}), centre="far")),
    "before B is released at 3": (works(TWO[0], TWO[1] | {"release": 3}), SLOT_A_FOR_BOTH),
    "before the workstation is available at 4": (
        works(*TWO, workstations=[{"workstation": "lathe", "available_from": 4}]),
        SLOT_A_FOR_BOTH,
    ),
    "before the batch in the earlier slot A ends at 22": (
        works(*TWO),
        plan(("A", 10, {"A": 10}), ("B", 0, {"B": 5})),
    ),
    "serves A, whose slot comes earlier": (works(*TWO), plan(("B", 0, {"A": 10}))),
    "collapse_setups is off": (works(*TWO, settings={"collapse_setups": False}), SLOT_A_FOR_BOTH),
    "over the limit of 12": (works(*TWO, routes=[route(max_batch=12)]), SLOT_A_FOR_BOTH),
    "serves B, which is for cog": (
        works(TWO[0], TWO[1] | {"product": "cog"}, routes=[route(), route("cog")]),
        SLOT_A_FOR_BOTH,
    ),
    "lathe cannot make cog": (works(order("A", product="cog")), plan(("A", 0, {"A": 10}))),
    "not a whole number": (
        works(*TWO, settings={"whole_units": True}),
        plan(("A", 0, {"B": 2.5}), ("B", 10, {"B": 2.5})),
    ),
    "names no centre": (works(*TWO, **depots()), SLOT_A_FOR_BOTH),
    "from far to Ames, with no lane": (
        works(*TWO, **depots() | {"outbound": depots()["outbound"][:1]}),
        plan(("A", 0, {"A": 10}), centre="far"),
    ),
    "has two batches": (works(*TWO), plan(("A", 0, {"A": 10}), ("A", 20, {}))),
    "has shipments but no batch": (
        works(*TWO),
        {"tables": SLOT_A_FOR_BOTH["tables"] | {"batches": []}},
    ),
    "leaves out B": (works(*TWO), plan(("A", 0, {"A": 10, "B": 5}), slots="A")),
    "A has 2 slots": (works(*TWO), plan(("A", 0, {"A": 10}), slots="ABA")),
}


@pytest.mark.parametrize("words", BROKEN)
def test_a_broken_rule_is_named(registry, words):
    assert words in " ".join(check(*BROKEN[words], registry=registry).violations)


def test_a_recorded_slot_order_stands_in_for_the_rule(registry):
    batches = ("B", 0, {"B": 5}), ("A", 7, {"A": 10})
    assert check(works(*TWO), plan(*batches), registry=registry).violations
    assert not check(works(*TWO), plan(*batches, slots="BA"), registry=registry).violations


def test_dates_count_from_the_start(registry):
    settings = {"start": "2027-03-01 06:00", "time_unit": "days"}
    problem = works(order("A", due="2027-03-14 06:00"), settings=settings)
    assert not check(problem, plan(("A", 1, {"A": 10})), registry=registry).violations
    late = check(problem, plan(("A", "2027-03-02 18:00", {"A": 10})), registry=registry)
    assert "at 2027-03-14 18:00, but is due at 2027-03-14 06:00" in late.violations[0]


REFUSED = {
    "needs the setting start": works(order("A", due="2027-03-14")),
    "2.5 is not whole": works(order("A", 2.5), settings={"whole_units": True}),
    "need outbound lanes too": works(order("A"), inbound=depots()["inbound"]),
    "every order needs a customer": works(order("A", customer=None), **depots()),
}


@pytest.mark.parametrize("words", REFUSED)
def test_bad_input_is_refused_with_the_cure(registry, words):
    with pytest.raises(InputError, match=words):
        load(REFUSED[words], registry=registry)


def test_a_name_that_leads_nowhere_is_a_warning(registry):
    problem = load(
        works(order("A", product="gaer", customer="Amos"), **depots()), registry=registry
    )
    assert "'gaer' has no row in routes" in problem.warnings[0]
    assert "'Amos' has no row in outbound" in problem.warnings[1]
