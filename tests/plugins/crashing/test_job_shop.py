import numpy as np
import pytest

from lotwright.core import check, compiled, solve
from lotwright.plugins.crashing.search.job_shop import branching, tabu
from lotwright.plugins.crashing.search.job_shop.network import network_of
from tests.plugins.crashing.support import SEEDS, invented, plain_optimum, scaled


def job_shop(registry, seed):
    """Every other one has machines that a product visits twice, and fractional times."""
    document = invented(registry, seed, job_shop=True, products=4, machines=4)
    if seed % 2:
        for row in document["tables"]["operations"]:
            row["machine"] = row["machine"].replace("M4", "M1")
        return scaled(document, 1 / 7, "operations.time")
    return document


def random_network(seed, products=5, machines=4):
    draw = np.random.default_rng(seed)
    machine = np.concatenate([draw.permutation(machines) for _ in range(products)])
    lengths = draw.integers(1, 99, len(machine)).astype(float)
    return network_of(lengths, np.arange(products).repeat(machines), machine)


@pytest.mark.parametrize("seed", SEEDS)
def test_job_shops_agree_with_the_plain_model(registry, seed):
    document = job_shop(registry, seed)
    result = solve(document, registry=registry)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(plain_optimum(registry, document), rel=2e-6)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_a_deadline_is_met_exactly_or_proven_impossible(registry, seed):
    document = job_shop(registry, seed)
    shortest = solve(document, registry=registry).objective
    met = solve(document, settings={"deadline": shortest, "overhead_cost": 0}, registry=registry)
    missed = solve(document, settings={"deadline": shortest - 0.5}, registry=registry)
    assert (met.status, missed.status) == ("optimal", "infeasible")
    assert f"earliest possible completion is {shortest:.0f}." in missed.explanation[0]


def test_a_start_that_gives_up_sales_does_not_raise_the_bound(registry):
    document = job_shop(registry, 0)
    document["tables"]["products"].append(
        {"product": "spare", "initial_stock": 5, "lost_sale_cost": 100}
    )
    document["tables"]["demand"].append({"product": "spare", "period": "1", "quantity": 5})
    best = solve(document, registry=registry)
    production = [r | {"lost": 1 * (r["product"] == "spare")} for r in best.tables["production"]]
    start = {"tables": {"production": production, "schedule": best.tables["schedule"]}}
    assert check(document, start, registry=registry).objective == best.objective + 100
    assert solve(document, start=start, registry=registry).objective == best.objective


@pytest.mark.slow
def test_the_compiled_walk_is_the_plain_one():
    network = random_network(0)
    walks = [tabu._new_walk(network, np.arange(20.0), 50, 0, 1) for _ in range(2)]
    assert tabu.advance(walks[0], 10_000)
    assert compiled(tabu.advance, allocates=False)(walks[1], 10_000)
    assert walks[0].counters.tolist() == walks[1].counters.tolist()
    assert walks[0].best_end.tolist() == walks[1].best_end.tolist()


@pytest.mark.slow
def test_the_compiled_proof_is_the_plain_one():
    network = random_network(0)
    trees = [branching._new_tree(network) for _ in range(2)]
    twin = compiled(branching.descend, allocates=False)
    for tree, descend in zip(trees, (branching.descend, twin), strict=True):
        tree.counters[:] = 0, 0, 1000, 1.3 * network.simple_bound(), 0
        assert descend(tree, 1000)
    assert trees[0].counters.tolist() == trees[1].counters.tolist()
    assert np.array_equal(trees[0].margins, trees[1].margins)
