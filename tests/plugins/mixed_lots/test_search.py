"""The searches that prove nothing: first plans, the beam under an outlook, and annealing."""

import pytest
from attrs import evolve

from lotwright.core import Requirement, check, example, generate, solve
from lotwright.plugins.mixed_lots.instance import instance_of
from lotwright.plugins.mixed_lots.model.grid import grid_of
from lotwright.plugins.mixed_lots.model.rules import rules_of
from lotwright.plugins.mixed_lots.rolling import past_of
from lotwright.plugins.mixed_lots.search.annealing import Annealing, anneal
from lotwright.plugins.mixed_lots.search.beam import Beam
from lotwright.plugins.mixed_lots.search.first_plans import dispatched, first_plans
from lotwright.plugins.mixed_lots.search.outlook import Outlook, patiences
from lotwright.plugins.mixed_lots.search.run_costs import try_moves
from lotwright.plugins.mixed_lots.search.splice import spliced
from tests.plugins.mixed_lots.support import (
    SEEDS,
    inside_a_run,
    line,
    plan,
    random_line,
    random_rule,
    runs_of,
)


def generated(registry, **options):
    return generate("mixed-lots", options=options, registry=registry).to_json()


def walk(instance, context, seed, kernel=try_moves, moves=25):
    """Check the kernel's own accounts against `evaluate`, along a hot walk."""
    search = Annealing(instance, rules_of(instance, context), seed)
    search.load(dispatched(instance, 2, context), context)
    search.line.temperature, search.line.cooling = 30, 1
    for _ in range(6):
        before = search.plan()
        search.line.moves_left = moves
        kernel(search.tables, moves)
        evaluation = context.evaluate(search.plan())
        assert bool(evaluation.violations) == (search.breaches() > 0)
        assert not [each for each in evaluation.violations if each.startswith("The run")]
        cost = search.line.cost - search._strictness * search.breaches()
        assert cost == pytest.approx(evaluation.objective, abs=1e-3)
        both = evaluation, context.evaluate(before)
        if not context.requirements and not any(each.violations for each in both):
            joined = context.evaluate(spliced(instance, before, search.plan()))
            assert not joined.violations
            assert joined.objective <= min(each.objective for each in both) + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_the_annealing_prices_its_moves_as_evaluate_does(seed):
    def work(instance, context):
        walk(instance, context, seed)
        problem = instance.problem
        past = past_of(problem, dispatched(instance, 1, context), problem.settings.period_length)
        later = evolve(problem, past=past)
        if (rest := instance_of(later)).opening.time < rest.periods:
            walk(rest, context.apart(later), seed)

    inside_a_run(random_line(seed), work, constraints=[random_rule(seed)] * (seed % 2))


def test_lot_for_lot_ends_each_run_at_its_delivery():
    document = line((0, 5, 0, 10))
    result = inside_a_run(document, lambda instance, context: dispatched(instance, 1, context))
    assert runs_of(result) == [("A", 1.5, 1), ("A", 3, 2)]


def test_first_plans_keep_the_due_dates_of_pigments(registry):
    document = generated(registry, kind="pigment", size="large")
    assert inside_a_run(document, lambda *given: first_plans(given[0], [], given[1])).plan


def test_a_narrow_beam_under_an_outlook_nears_table_6_and_claims_nothing(registry):
    def work(instance, context):
        grid = grid_of(instance, 6)
        beam = Beam(instance, grid, Outlook(instance, grid, patiences(instance)[0]), 24, context)
        beam.run()
        beam.announce_bound()

    result = inside_a_run(example("mixed-lots", registry=registry).to_json(), work)
    assert (result.objective, result.bound) == (pytest.approx(1673.4, rel=0.01), None)


def test_splicing_takes_the_better_stretch_of_each_plan():
    # Each plan makes one lot a period too early. Both make the second lot as it is due.
    def work(instance, context):
        one, other = (
            instance.plan([(0, start, 1) for start in starts])
            for starts in ((0.5, 3.5, 5.5), (1.5, 3.5, 4.5))
        )
        return spliced(instance, one, other)

    result = inside_a_run(line((0, 5, 0, 5, 0, 5)), work)
    assert (result.objective, [run[1] for run in runs_of(result)]) == (0, [1.5, 3.5, 5.5])


def annealed(document, **arguments):
    def work(instance, context):
        anneal(instance, instance.least_plan(), context, coolings=3, windows=False)

    return inside_a_run(document, work, time_limit=3600, **arguments)


@pytest.mark.slow
def test_annealing_takes_a_start_plan_to_the_optimum(registry):
    # Forty lots at the end of each period wait 0.02 × (0 + 1 + ... + 39), with 5 bolts each.
    document = line((200, 0, 200), tables={"lots": [{"lot": "A", "time": 0.02}]})
    result = annealed(document, start=plan(("A", 0.013, 70)))
    assert result.objective == pytest.approx(2 * 5 * 15.6)


@pytest.mark.slow
def test_annealing_repairs_a_plan_that_is_late_or_breaks_a_rule(registry):
    def one_setup_a_period(problem, decisions):
        for period, count in decisions["setups"].items():
            yield Requirement(f"set-ups in {period}", count, at_most=1)

    pigments = generated(registry, kind="pigment", size="tiny", parts=3)
    assert annealed(pigments).objective == solve(pigments, registry=registry).objective
    plant = generated(registry, shape="plant", parts=3, periods=4)
    free, ruled = annealed(plant), annealed(plant, constraints=[one_setup_a_period])
    assert check(plant, free, constraints=[one_setup_a_period], registry=registry).violations
    assert ruled.objective > free.objective


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 3])
def test_a_packing_line_gets_a_good_plan_and_a_useful_bound(registry, threads):
    document = generated(registry, shape="plant", parts=4, periods=8)
    first = inside_a_run(document, lambda *given: first_plans(given[0], [], given[1]))
    arguments = {"time_limit": 600, "threads": threads, "registry": registry}
    result = solve(document, options={"max_width": 1}, **arguments)
    assert result.gap <= 0.08
    assert result.objective < first.objective
