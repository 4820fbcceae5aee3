"""Every proof and bound, held against brute force."""

from math import inf
from random import Random

import pytest

from lotwright.core import InputError, Requirement, generate, load, solve
from lotwright.plugins.job_shop.bounds.branching import prove_makespan
from lotwright.plugins.job_shop.bounds.loads import bound_makespan
from lotwright.plugins.job_shop.bounds.prices import bound_by_prices
from lotwright.plugins.job_shop.methods import cp_sat
from lotwright.plugins.job_shop.search.opening import Opening
from tests.plugins.job_shop.plain import Plain
from tests.plugins.job_shop.support import (
    assert_proves,
    makespan_shop,
    operations,
    run,
    shop,
    tiny_optimum,
    tiny_shop,
)

pytestmark = pytest.mark.usefixtures("plain_kernels")


@pytest.mark.parametrize("seed", range(45))
@pytest.mark.parametrize("method", ["auto", "mip", "cp-sat"])
def test_tiny_shops_agree_with_brute_force(method, seed):
    if method == "cp-sat":
        pytest.importorskip("ortools")
    assert_proves(solve(tiny_shop(seed), method, threads=1), tiny_optimum(seed))


@pytest.mark.parametrize("seed", range(12))
def test_branching_proves_the_makespan_that_brute_force_finds(seed):
    source = makespan_shop(seed, by_order=False)

    def work(data, context):
        opening = Opening(data, context)
        opening.dispatch(context.rule_named("spt"), context)
        prove_makespan(opening.instance, context)

    assert_proves(run(work, source), Plain(source).optimum())


def bounds(data, context):
    opening = Opening(data, context)
    if not context.stopped:
        opening.dispatch(context.rule, context)
        bound_makespan(opening.instance, opening.soonest, context)
        bound_by_prices(opening.instance, opening.soonest, opening.start, context)


@pytest.fixture
def few_buckets(monkeypatch):
    monkeypatch.setattr("lotwright.plugins.job_shop.bounds.prices._BUCKETS", [16])
    monkeypatch.setattr("lotwright.plugins.job_shop.bounds.prices._ROUNDS", 10)


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_cuts_off_the_optimum(seed, few_buckets):
    result = run(bounds, tiny_shop(seed))
    assert (inf if result.bound is None else result.bound) <= tiny_optimum(seed) + 1e-6


def test_prices_see_that_jobs_must_queue(few_buckets):
    jobs = [{"job": f"J{n}", "product": "P", "due": 10} for n in range(4)]
    result = run(bounds, shop(jobs=jobs, operations=operations(("P", 1, "M", 10))))
    assert 30 < result.bound <= result.objective == 60


def test_loads_see_that_work_cannot_be_split(few_buckets):
    jobs = [{"job": f"J{n}", "product": "P"} for n in range(3)]
    source = shop(jobs=jobs, operations=operations(("P", 1, "A", 10), ("P", 1, "B", 10)))
    assert run(bounds, source).bound == 20
    source["tables"]["downtime"] = [{"from": 5, "to": 105}]
    assert run(bounds, source).bound >= 115 - 1e-3


def test_one_machine_bounds_the_makespan_with_heads_and_tails():
    jobs = [{"job": f"J{n}", "product": "P", "release": 2} for n in range(3)]
    rows = operations(("P", 1, "A", 5), ("P", 2, "B", 1))
    assert solve(shop(jobs=jobs, operations=rows), "dispatch").bound == 18


def test_each_family_that_a_machine_must_make_costs_a_changeover():
    jobs = [{"job": f"J{n}", "product": "PQ"[n % 2], "due": 99} for n in range(4)]
    rows = operations(("P", 1, "M", 1), ("Q", 1, "M", 1))
    changes = [{"to": "P", "cost": 3}, {"to": "Q", "cost": 4}]
    assert solve(shop(jobs=jobs, operations=rows, changeovers=changes), "dispatch").bound == 7


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(("time", "money"), [(1e6, 1), (1e-3, 1e6), (1, 1e-3)])
def test_the_optimum_scales_with_the_data(method, time, money):
    source = generate(
        "job-shop", options={"size": "tiny", "shape": "lateness", "families": 2}
    ).to_json()
    usual = solve(source).objective
    for rows in source["tables"].values():
        for row in rows:
            row.update(
                {n: row[n] * time for n in ("time", "unit_time", "release", "due") if n in row}
            )
            row.update({n: row[n] * money for n in ("late_cost",) if n in row})
    result = solve(source, method)
    assert usual > 0
    assert (result.status, result.objective) == ("optimal", pytest.approx(usual * time * money))


def test_a_shop_without_jobs_costs_nothing():
    source = shop(jobs=[], operations=operations(("P", 1, "M", 1)))
    for method in ("auto", "dispatch", "search", "mip"):
        assert_proves(solve(source, method), 0)


def test_cp_sat_claims_nothing_about_rounded_data():
    pytest.importorskip("ortools")
    random = Random(0)
    rows = operations(*((f"J{n}", 1, "M", 1 + random.random()) for n in range(4)))
    source = shop(jobs=[{"job": f"J{n}", "due": 0} for n in range(4)], operations=rows)
    result = solve(source, "cp-sat")
    assert (result.status, result.objective) == ("feasible", pytest.approx(solve(source).objective))
    assert "rounded" in result.warnings[0]


def test_cp_sat_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(cp_sat, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"lotwright\[cp-sat\]"):
        solve(tiny_shop(0), "cp-sat")


def on_a(decisions):
    return sum(value for (_, _, machine), value in decisions["assigned"].items() if machine == "A")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("penalty", [None, 3])
def test_constraints_agree_with_brute_force(seed, method, penalty):
    def spare_a(problem, decisions):
        yield Requirement("steps on A", on_a(decisions), at_most=2, penalty=penalty)
        yield Requirement("jobs made", sum(decisions["accepted"].values()), at_least=2)

    def extra(chosen):
        over = sum(machine == "A" for *_, machine in chosen) - 2
        too_few = len({job for job, *_ in chosen}) < 2
        return inf if too_few else over * (penalty or inf) if over > 0 else 0

    source = tiny_shop(seed)
    assert_proves(solve(source, method, constraints=[spare_a]), Plain(source).optimum(extra))


def test_a_constraint_gives_the_optimum_of_a_twin_without_the_machine():
    def not_on_a(problem, decisions):
        yield Requirement("steps on A", on_a(decisions), at_most=0)

    jobs = [{"job": f"J{n}", "product": "P", "due": 4} for n in range(3)]
    rows = operations(("P", 1, "A", 2), ("P", 1, "B", 3))
    twin = solve(shop(jobs=jobs, operations=rows[1:]))
    assert twin.objective == 7
    assert_proves(solve(shop(jobs=jobs, operations=rows), constraints=[not_on_a]), 7)


@pytest.mark.parametrize("method", ["auto", "mip", "search"])
def test_at_least_forces_a_job_that_does_not_pay(method):
    def all_made(problem, decisions):
        yield Requirement("jobs made", sum(decisions["accepted"].values()), at_least=2)

    jobs = [{"job": f"J{n}", "product": "P", "due": 0, "reject_cost": 1} for n in range(2)]
    source = load(shop(jobs=jobs, operations=operations(("P", 1, "A", 5))))
    options = {"moves": 300} if method == "search" else None
    assert solve(source, method, options=options, constraints=[all_made]).objective == 15


@pytest.mark.parametrize("shape", ["makespan", "lateness"])
@pytest.mark.parametrize("families", [0, 2])
def test_the_benchmarks_peer_solves_the_same_problem(shape, families):
    pytest.importorskip("ortools")
    from tests.benchmarks.peers.job_shop import solve_with_cp_sat

    options = {"size": "tiny", "jobs": 4, "shape": shape, "families": families}
    problem = generate("job-shop", options=options)
    assert_proves(solve(problem), solve_with_cp_sat(problem, 1e4, 1)[0])
