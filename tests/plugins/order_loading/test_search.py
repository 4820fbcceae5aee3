"""The search keeps its profit up to date move by move, in plain Python and compiled alike."""

import pytest

from lotwright.core import compiled, generate, load, solve
from lotwright.plugins.order_loading.bounds import lagrangian, relaxation
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.methods import stages
from lotwright.plugins.order_loading.search import annealer
from lotwright.plugins.order_loading.search.arrays import as_arrays
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.loading import plan_of
from lotwright.plugins.order_loading.search.moves import anneal
from lotwright.plugins.order_loading.search.state import best_loading, new_floor
from tests.plugins.order_loading.support import SEEDS, awkward


@pytest.mark.parametrize("seed", SEEDS)
def test_every_loading_is_valid_and_priced_as_evaluate_does(registry, seed):
    shop = Instance(load(awkward(seed, orders=14, required=0), registry=registry).data)
    if not shop.candidates:
        return
    plain, arrays = new_floor(shop, seed=seed), as_arrays(new_floor(shop, seed=seed))
    plain.tally[0].temperature = arrays.tally[0].temperature = 30.0
    anneal(plain, 40, 1.0)
    compiled(anneal, allocates=False)(arrays, 40, 1.0)
    assert arrays.tally[0].profit == pytest.approx(plain.tally[0].profit)
    for _ in range(10):
        compiled(anneal, allocates=False)(arrays, 200, 1.0)
        keep_as_best(arrays)
        evaluation = evaluate(shop.problem, plan_of(shop, best_loading(shop, arrays)))
        assert evaluation.violations == []
        profit = shop.free_revenue + arrays.tally[0].profit
        assert evaluation.objective == pytest.approx(profit, abs=1e-4)


@pytest.mark.parametrize("holding", [False, True])
def test_search_and_bound_together_close_in_on_fifty_orders(registry, monkeypatch, holding):
    annealer.warm_up()
    relaxation.warm_up()
    for module in (annealer, lagrangian):
        monkeypatch.setattr(module, "is_compiled", lambda context: True)
    options = {"size": "medium", "holding": holding}
    problem = generate("order-loading", options=options, registry=registry)
    monkeypatch.setattr(stages, "_QUICK_MOVES_PER_ORDER", 200)
    result = solve(problem, gap=0.12)
    assert result.stopped_by == "gap"
    assert result.objective > 1.03 * solve(problem, "dispatch").objective
