"""Each trap of column generation, on masters whose columns are few enough to list."""

import os
import random
import threading
from itertools import product

import pytest
from attrs import evolve, frozen
from pyscipopt import Model, quicksum

from lotwright.core import Evaluation, Method, PluginError, ProblemType, Registry, solve
from lotwright.core.columns import Master, Proposal, Row, _solve, branch_and_price, generate_columns
from tests.support import plugin

SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 4)))
MOST = 6


@frozen
class Nothing:
    pass


@frozen
class Use:
    column: int
    amount: float


@frozen
class Plan:
    uses: tuple[Use, ...]


def listed_master(rows, columns, *, whole=False, **more):
    """`columns` holds each objective with its entries. Pricing gives only the best of them."""
    proposals = [Proposal(at, *column) for at, column in enumerate(columns)]

    def reduced_cost(column, prices):
        paid = sum(prices.rows[row] * entry for row, entry in column.entries.items())
        return prices.weight * column.objective - paid - prices.sums.get(column.key, 0.0)

    return Master(
        rows=rows,
        price=lambda prices: [min(proposals, key=lambda column: reduced_cost(column, prices))],
        most=[MOST],
        decode=lambda amounts: Plan(tuple(Use(*pair) for pair in amounts.items())),
        sums=(lambda key: {key: 1}) if whole else None,
        **more,
    )


def run_master(master, columns, *, engine=branch_and_price, maximise=False, **limits):
    def evaluate(_, plan):
        totals = [
            sum(use.amount * columns[use.column][1].get(at, 0) for use in plan.uses)
            for at in range(len(master.rows))
        ]
        pairs = zip(master.rows, totals, strict=True)
        broken = [
            "A row." for row, total in pairs if not row.lower - 1e-6 < total < row.upper + 1e-6
        ]
        objective = sum(use.amount * columns[use.column][0] for use in plan.uses)
        return Evaluation(objective=objective + master.constant, violations=broken)

    runs = []
    kind = ProblemType(
        name="toy", description="", problem=Nothing, plan=Plan, evaluate=evaluate, maximise=maximise
    )
    method = Method(
        name="auto",
        problem="toy",
        description="",
        solve=lambda _, options, context: runs.append(engine(master, context)),
    )
    registry = Registry(plugin(problems=[kind], methods=[method]), installed=False)
    result = solve({"problem": "toy", "tables": {}}, registry=registry, **limits)
    return result, runs[0]


def random_programme(seed, scale=1):
    """Rows of every sense, the last of which keeps the amounts within MOST."""
    draw = random.Random(seed)
    rows = [
        Row(lower=draw.randint(3, 16)),
        Row(upper=draw.randint(6, 20)),
        Row(lower=(wanted := draw.randint(4, 16)), upper=wanted + draw.choice([0, 2])),
        Row(upper=MOST),
    ]
    columns = [
        (scale * draw.randint(-3, 12), {**{row: draw.randint(0, 7) for row in range(3)}, 3: 1})
        for _ in range(9)
    ]
    return rows, columns


def listed_optimum(rows, columns, whole, maximise):
    model = Model()
    model.hideOutput()
    amounts = [model.addVar(vtype="I" if whole else "C", obj=cost) for cost, _ in columns]
    for at, row in enumerate(rows):
        total = quicksum(x * entries[at] for x, (_, entries) in zip(amounts, columns, strict=True))
        model.addCons(max(row.lower, -1e9) <= (total <= min(row.upper, 1e9)))
    if maximise:
        model.setMaximize()
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_listing_every_column(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(_solve, "search_known_columns", lambda pool, seconds: None)
    scale = (1, 1e-3, 1e6)[seed % 3]
    rows, columns = random_programme(seed, scale)
    for whole, maximise in product([False, True], repeat=2):
        master = listed_master(
            rows, columns, whole=whole, constant=0.25, whole_objective=whole and scale == 1
        )
        result, _ = run_master(master, columns, maximise=maximise)
        optimum = listed_optimum(*random_programme(seed), whole, maximise)
        if optimum is None:
            assert result.status == "infeasible"
        else:
            assert result.status == "optimal"
            assert result.objective == pytest.approx(scale * optimum + 0.25, abs=2e-6)


@pytest.mark.parametrize("guess", [{}, {0: 3.0}, {0: -50.0, 1: 1e4}])
@pytest.mark.parametrize("sign", [1, -1])
def test_shadow_prices_are_in_the_objectives_own_sense_whatever_the_guess(sign, guess):
    # Of five units, two fit the cheap column: one more wanted costs 3, one more of room saves 2.
    rows, columns = [Row(lower=5), Row(upper=2)], [(sign, {0: 1, 1: 1}), (3 * sign, {0: 1})]
    result, run = run_master(listed_master(rows, columns, guess=guess), columns, maximise=sign < 0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(11 * sign))
    assert run.shadow_prices == pytest.approx([3 * sign, -2 * sign])
    assert run.amounts == pytest.approx({0: 2, 1: 3})


def test_a_very_dear_column_is_not_taken_for_infeasibility():
    rows, columns = [Row(lower=2), Row(upper=1)], [(1, {0: 1, 1: 1}), (1e9, {0: 1})]
    result, _ = run_master(listed_master(rows, columns), columns)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1e9 + 1))


def test_a_node_that_known_columns_cannot_meet_is_priced_rather_than_cut_off():
    # 3 is one and a half of the cheap column. In whole units it takes the dear one too.
    rows, columns = [Row(lower=3, upper=3)], [(1, {0: 2}), (10, {0: 1})]
    master = listed_master(rows, columns, whole=True)
    result, run = run_master(master, columns)
    assert (result.status, result.objective) == ("optimal", 11)
    assert run.columns_below_root == 1
    at_the_root, _ = run_master(master, columns, engine=generate_columns)
    assert (at_the_root.status, at_the_root.bound) == ("unknown", pytest.approx(1.5))


def test_infeasibility_in_whole_units_alone_is_proven():
    rows, columns = [Row(lower=3, upper=3)], [(1, {0: 2}), (5, {0: 4})]
    result, run = run_master(listed_master(rows, columns, whole=True), columns)
    assert (run.status, result.status) == ("solved", "infeasible")


def test_the_bound_holds_wherever_the_run_is_stopped():
    rows, columns = random_programme(6)
    master = listed_master(rows, columns, whole=True)
    finished, run = run_master(master, columns)
    assert run.nodes > 1
    statuses = set()
    for calls in range(1, run.rounds + 1):
        stop, countdown = threading.Event(), iter(range(calls - 1))

        def price(prices, stop=stop, countdown=countdown):
            if next(countdown, None) is None:
                stop.set()
            return master.price(prices)

        result, _ = run_master(evolve(master, price=price), columns, stop=stop)
        statuses.add(result.status)
        assert result.bound is None or result.bound <= finished.objective + 1e-6
    assert "unknown" in statuses
    assert "infeasible" not in statuses


def test_repair_turns_the_relaxation_into_a_plan():
    rows, columns = [Row(lower=3)], [(1, {0: 2})]
    seen = []

    def repair(amounts):
        seen.append(amounts)
        return Plan((Use(0, 2),))

    master = listed_master(rows, columns, whole=True, repair=repair, whole_objective=True)
    result, run = run_master(master, columns)
    assert (result.status, result.objective, run.nodes, seen) == ("optimal", 2, 0, [{0: 1.5}])


def test_sums_too_few_to_settle_a_plan_are_a_fault_and_no_proof():
    rows, columns = [Row(lower=3, upper=3)], [(1, {0: 2}), (10, {0: 1})]
    master = evolve(listed_master(rows, columns), sums=lambda key: {}, decode=lambda amounts: None)
    with pytest.raises(PluginError, match="Name more sums"):
        run_master(master, columns)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"start": [Proposal("x", 1, {7: 1})]}, "row that Master.rows lacks"),
        ({"start": [Proposal("x", 1, {0: 1}, subproblem=1)]}, "Master.most lacks"),
        ({"start": [Proposal("x", float("nan"), {0: 1})]}, "not finite"),
        ({"most": [float("inf")]}, "finite number"),
    ],
)
def test_a_malformed_master_is_named(change, words):
    columns = [(1, {0: 1})]
    with pytest.raises(PluginError, match=words):
        run_master(evolve(listed_master([Row(lower=1)], columns), **change), columns)


@pytest.mark.parametrize("whole", [False, True])
def test_a_column_keeps_to_its_limit(whole):
    # The cheap column may give 2 of the 5, and the dear one gives the rest.
    columns = [(1, {0: 1}), (4, {0: 1})]
    proposals = [Proposal(0, *columns[0], subproblem=1, limit=2), Proposal(1, *columns[1])]
    master = listed_master([Row(lower=5)], columns, whole=whole)
    result, _ = run_master(evolve(master, price=lambda _: proposals, most=[MOST, 2]), columns)
    assert (result.status, result.objective) == ("optimal", 14)
