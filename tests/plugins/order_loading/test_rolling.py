import pytest

from lotwright.core import check, example, load, roll, solve
from tests.plugins.order_loading.support import SEEDS, awkward, order, plan, route, works

ROUTES = [route(), route("cog")]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_full_window_gives_the_optimum_and_short_ones_a_valid_plan(registry, seed):
    problem = load(awkward(seed, orders=5), registry=registry)
    best, rolled = roll(problem, window=100), roll(problem, window=12, step=8)
    assert best.objective == pytest.approx(solve(problem).objective)
    if best.objective is None:
        assert rolled.status == "infeasible"
    else:
        assert check(problem, rolled).violations == ()
        assert rolled.objective <= best.objective + 1e-3


@pytest.mark.parametrize(("due", "started"), [(41, [("A", 0), ("N", 12)]), (39, [("A", 0)])])
def test_a_new_order_can_follow_what_has_started_only_in_a_later_slot(registry, due, started):
    before = solve(works(order("A", due=40), routes=ROUTES), registry=registry)
    problem = works(order("A", due=40), order("N", due=due, product="cog"), routes=ROUTES)
    after = solve(problem, keep=before, until=1, registry=registry)
    assert [(row.slot, row.start) for row in after.plan.batches] == started


def test_the_past_stays_first_when_new_due_dates_reverse_it(registry):
    orders = order("A", due=40), order("B", due=50, product="cog")
    before = solve(works(*orders, routes=ROUTES), registry=registry)
    problem = works(orders[0], orders[1] | {"due": 30}, order("C"), routes=ROUTES)
    after = solve(problem, keep=before, until=13, registry=registry)
    assert [(row.slot, row.start) for row in after.plan.batches] == [("A", 0), ("B", 12), ("C", 24)]


def test_the_example_rolls_in_windows_shorter_than_its_batches(registry):
    result = roll(example("order-loading", registry=registry), "dispatch", window=20, step=10)
    assert (len(result.tables["windows"]), result.notes) == (12, ())
    assert result.objective > 0


def test_an_order_that_is_begun_is_finished(registry):
    problem = works(order("Z", due=1), order("A", unit_price=1))
    begun = plan(("Z", 0, {"A": 4}), ("A", 30, {"A": 6}))
    result = solve(problem, keep=begun, until=10, registry=registry)
    assert [row["quantity"] for row in result.tables["shipments"]] == [4, 6]


def test_a_plan_is_kept_until_a_date(registry):
    problem = example("order-loading", registry=registry)
    greedy = solve(problem, "dispatch", rule="fifo")
    result = solve(problem, "dispatch", rule="fifo", keep=greedy, until="2027-03-02 06:00")
    started = [[row for row in each.plan.batches if row.start < 24] for each in (greedy, result)]
    assert started[0] == started[1] != []
