"""Every figure that the manual quotes for the paper's example."""

from importlib.resources import files

import pytest

from lotwright.core import InputError, check, example, solve
from tests.plugins.mixed_lots.support import SEEDS, line, plan, random_line, runs_of

LITERAL = {"literal": True}


@pytest.fixture(scope="module")
def paper(registry):
    return example("mixed-lots", registry=registry)


@pytest.mark.parametrize(
    ("weight", "printed", "table_5", "literal", "adjusted", "table_6"),
    [
        (0, "table5-w0", 1732.6, 2462.6, 1673.4, 1673.4),
        (1, "table5-w0", 1747.6, 2467.6, 1688.4, 1688.4),
        (2, "table5-w0", 1762.6, 2472.6, 1703.4, 1703.4),
        (5, "table5-w5", 1866.8, 2564.0, 1748.4, 1748.4),
        (10, "table5-w10", 2039.8, 2637.4, 1939.8, 1823.4),
    ],
)
def test_tables_5_and_6(paper, weight, printed, table_5, literal, adjusted, table_6):
    settings, plans = {"setup_weight": weight}, files("lotwright.plugins.mixed_lots") / "examples"
    best = solve(paper, settings=settings)
    assert best.status == "optimal"
    assert [
        check(paper, plans / f"{printed}.plan.json", settings=settings).objective,
        solve(paper, "hschedule", settings=settings, options=LITERAL).objective,
        solve(paper, "hschedule", settings=settings).objective,
        check(paper, plans / "table6.plan.json", settings=settings).objective,
        best.objective,
    ] == pytest.approx([table_5, literal, adjusted, table_6, table_6])


def test_the_literal_tree_reaches_table_6_and_counts_its_nodes(paper):
    result = solve(paper, "branch-and-bound", options=LITERAL, time_limit=600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1673.4))
    levels = result.to_json()["tables"]["tree"]
    assert (len(levels), sum(row["nodes"] for row in levels)) == (35, 40_062)


def test_the_literal_tree_claims_no_proof_where_it_lacks_the_best_run(registry):
    # It has runs of 2 or 4 lots, and the best has 3.
    document = line((0, 15, 0), min_run=1)
    result = solve(document, "branch-and-bound", options=LITERAL, registry=registry)
    assert result.status == "feasible"
    assert result.bound <= 7.5 <= result.objective
    document = line((0, 15, 0, 0, 0, 15, 0), min_run=1)
    tree = solve(document, "branch-and-bound", options=LITERAL, registry=registry)
    best = solve(document, registry=registry).objective
    assert (tree.status == "optimal") == (tree.objective == pytest.approx(best))


@pytest.mark.parametrize("seed", SEEDS)
def test_without_a_minimum_run_the_literal_tree_is_exact(registry, seed):
    document = random_line(seed)
    document["settings"] |= {"min_run": 0, "horizon": 1}
    best = solve(document, registry=registry)
    tree = solve(document, "branch-and-bound", options=LITERAL, registry=registry)
    assert tree.objective == pytest.approx(best.objective)
    assert (tree.status == "optimal") == (best.status == "optimal")


@pytest.mark.parametrize("method", ["hschedule", "branch-and-bound"])
def test_a_run_in_progress_keeps_its_minimum_in_the_literal_methods(registry, method):
    kept = {"keep": plan(("A", 0.5, 5)), "until": "1", "registry": registry}
    result = solve(line((0, 0, 0), min_run=1.5), method, options=LITERAL, **kept)
    assert runs_of(result) == [("A", 0.5, 3)]


def test_too_fine_a_step_is_refused_in_words(registry):
    document = line(tables={"lots": [{"lot": "A", "time": 0.70001}]})
    with pytest.raises(InputError, match="Round the times"):
        solve(document, "hschedule", options=LITERAL, registry=registry)
