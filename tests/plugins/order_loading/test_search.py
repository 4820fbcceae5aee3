"""The search keeps its profit up to date move by move, in plain Python and compiled alike."""

import pytest

from lotwright.core import load
from lotwright.plugins.order_loading.arrays import as_arrays, in_place
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.loading import plan_of
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.floor import best_loading, new_floor
from lotwright.plugins.order_loading.search.moves import anneal
from lotwright.plugins.order_loading.shop import Shop
from tests.plugins.order_loading.support import SEEDS, awkward


@pytest.mark.parametrize("seed", SEEDS)
def test_every_loading_is_valid_and_priced_as_evaluate_does(registry, seed):
    shop = Shop(load(awkward(seed, orders=14, required=0), registry=registry).data)
    if not shop.candidates:
        return
    plain, arrays = new_floor(shop, seed=seed), as_arrays(new_floor(shop, seed=seed))
    plain.tally[0].temperature = arrays.tally[0].temperature = 30.0
    anneal(plain, 40, 1.0)
    in_place(anneal)(arrays, 40, 1.0)
    assert arrays.tally[0].profit == pytest.approx(plain.tally[0].profit)
    for _ in range(10):
        in_place(anneal)(arrays, 200, 1.0)
        keep_as_best(arrays)
        evaluation = evaluate(shop.problem, plan_of(shop, best_loading(shop, arrays)))
        assert evaluation.violations == []
        profit = shop.free_revenue + arrays.tally[0].profit
        assert evaluation.objective == pytest.approx(profit, abs=1e-4)
