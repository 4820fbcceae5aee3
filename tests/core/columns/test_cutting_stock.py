"""The example plugin, which is a stranger to the kit, against brute force."""

import os
import random
import re
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from lotwright.core import Registry, example, generate, solve
from lotwright.core.columns import _solve
from lotwright.core.testing import Conformance

PLUGIN = str(Path(__file__).parents[3] / "docs/examples/cutting-stock/lotwright_cutting_stock.py")
SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 4)))


class TestConformance(Conformance):
    problem = "cutting-stock"
    plugins = (PLUGIN,)


@pytest.fixture(scope="module")
def registry():
    return Registry(PLUGIN, installed=False)


def fewest_rolls(order):
    widths = [row.width for row in order.pieces]
    patterns = [
        counts
        for counts in product(*(range(row.quantity + 1) for row in order.pieces))
        if 0 < sum(map(int.__mul__, counts, widths)) <= order.settings.roll_width
    ]

    @cache
    def rolls(left):
        rests = (tuple(map(int.__sub__, left, pattern)) for pattern in patterns)
        return 1 + min(rolls(rest) for rest in rests if min(rest) >= 0) if any(left) else 0

    return rolls(tuple(row.quantity for row in order.pieces))


def order(roll_width, *pieces):
    rows = [{"piece": f"p{w}", "width": w, "quantity": quantity} for w, quantity in pieces]
    settings = {"roll_width": roll_width}
    return {"problem": "cutting-stock", "settings": settings, "tables": {"pieces": rows}}


def test_only_branching_proves_the_example(registry):
    # The pieces fill 259/132 rolls, but no roll holds more than 129 of them without a surplus.
    problem = example("cutting-stock", registry=registry)
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", 3)
    assert fewest_rolls(problem.data) == 3
    assert int(re.search(r"Nodes searched: (\d+)", result.notes[0])[1]) > 1


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_brute_force(registry, monkeypatch, seed, heuristics):
    if not heuristics:
        monkeypatch.setattr(_solve, "search_known_columns", lambda pool, seconds: None)
    problem = generate("cutting-stock", seed=seed, registry=registry)
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", fewest_rolls(problem.data))


def test_a_larger_order_is_proven(registry):
    draw = random.Random(1)
    pieces = [(width, draw.randint(5, 40)) for width in draw.sample(range(20, 110), 20)]
    result = solve(order(200, *pieces), registry=registry)
    assert result.status == "optimal"
    assert result.objective >= sum(width * quantity for width, quantity in pieces) / 200


def test_degenerate_orders(registry):
    assert solve(order(10), registry=registry).objective == 0
    assert solve(order(10, (11, 0)), registry=registry).status == "optimal"
    too_wide = solve(order(10, (11, 1)), registry=registry)
    assert too_wide.explanation == ("The roll is too narrow for p11.",)
