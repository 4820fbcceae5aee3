"""The paper's two propositions, on problems that Hypothesis draws."""

from hypothesis import given, settings
from hypothesis import strategies as st

from lotwright.core import solve
from tests.plugins.order_loading.support import METHODS, RULES, SEEDS, depots, order, route, works

amounts = st.integers(0, 12) | st.sampled_from([0.5, 2.25])
products = st.sampled_from(["gear", "cog"])


@st.composite
def problems(draw, required):
    orders = [
        order(
            f"O{number}",
            draw(amounts),
            draw(st.integers(0, 45)),
            draw(products),
            release=draw(amounts),
            unit_price=12 + draw(st.integers(-12, 12)),
            required=draw(required),
        )
        for number in range(draw(st.integers(2, 4)))
    ]
    pairs = [("gear", "lathe"), ("cog", "lathe"), ("gear", "mill")][: draw(st.integers(1, 3))]
    routes = [
        route(
            *pair,
            unit_time=draw(amounts) / 4,
            setup_time=draw(amounts),
            max_batch=draw(st.none() | amounts),
        )
        for pair in pairs
    ]
    lanes = draw(st.sampled_from([{}, depots(), depots(holding_cost=0.1)]))
    return works(*orders, settings={"rule": draw(st.sampled_from(RULES))}, routes=routes, **lanes)


@settings(max_examples=2 * len(SEEDS))
@given(problem=problems(required=st.just(False)))
def test_with_no_required_order_there_is_always_a_plan(registry, problem):
    for method in METHODS:
        result = solve(problem, method, registry=registry)
        assert result.plan is not None, method
        if method in ("auto", "mip"):
            assert result.status == "optimal"
            assert result.objective >= -1e-6


@settings(max_examples=4 * len(SEEDS))
@given(problem=problems(required=st.sampled_from([False, False, False, True])))
def test_collapsing_never_lowers_the_optimum(registry, problem):
    apart, collapsed = (
        solve(problem, settings={"collapse_setups": collapse}, registry=registry)
        for collapse in (False, True)
    )
    assert {apart.status, collapsed.status} <= {"optimal", "infeasible"}
    if apart.status == "optimal":
        assert collapsed.objective >= apart.objective - 1e-3
