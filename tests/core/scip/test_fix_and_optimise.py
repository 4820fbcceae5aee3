import pytest
from attrs import evolve

from lotwright.core import Requirement, generate, solve
from lotwright.core.scip import Neighbourhood, fix_and_optimise, neighbourhoods_of, relax_and_fix
from tests.bakery import build
from tests.support import bakery_with


def run(method, seed=0, **keywords):
    registry = bakery_with(method, takes_constraints=True)
    problem = generate("bakery", seed=seed, options={"days": 6}, registry=registry)
    return solve(problem, "mine", **keywords), solve(problem, **keywords)


@pytest.mark.parametrize("has_encode", [True, False])
def test_neighbourhoods_grow_until_they_reach_the_optimum_and_claim_nothing(has_encode):
    def method(problem, options, context):
        def model(context):
            built = build(problem, context)
            return built if has_encode else evolve(built, encode=None)

        context.run("daily")
        small = [evolve(each, size=0.2) for each in neighbourhoods_of(model, context)]
        fix_and_optimise(context, small, seconds=60)

    result, best = run(method)
    assert (result.bound, result.objective) == (None, pytest.approx(best.objective))


def test_a_neighbourhood_that_scip_cannot_finish_shrinks():
    sizes = []

    def method(problem, options, context):
        def hard(plan, size, random, context):
            sizes.append(size)
            built = build(problem, context)
            built.model.setParam("limits/nodes", 0)
            return built if len(sizes) < 4 else None

        context.run("daily")
        fix_and_optimise(context, [Neighbourhood("hard", hard, 0.5)])

    run(method)
    assert 0.5 == sizes[0] > sizes[1] > sizes[2] > sizes[3]


def test_a_plan_that_breaks_a_requirement_is_repaired():
    def day_off(problem, decisions):
        baked = sum(each for (_, day), each in decisions["baked"].items() if day == "D4")
        yield Requirement("loaves on the day off", baked, at_most=0)

    def method(problem, options, context):
        context.run("daily")
        assert context.plan is None
        fix_and_optimise(context, seconds=60)

    result, best = run(method, constraints=day_off)
    assert result.objective == pytest.approx(best.objective)


@pytest.mark.parametrize(("window", "step"), [(1, 1), (3, 2), (9, 1)])
@pytest.mark.parametrize("seed", range(2))
def test_relax_and_fix_gives_a_plan_and_a_true_bound(seed, window, step):
    def method(problem, options, context):
        relax_and_fix(build(problem, context), context, by="day", window=window, step=step)

    result, best = run(method, seed)
    assert 0 < result.bound <= best.objective + 1e-6 <= result.objective + 2e-6
    assert result.status == "optimal" or window < 6
