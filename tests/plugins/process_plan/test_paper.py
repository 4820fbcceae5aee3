"""The paper's method as printed, and its printed plans."""

from importlib.resources import files

import pytest

from lotwright.core import InputError, check, example, load, solve
from tests.plugins.process_plan.plain import plain_optimum
from tests.plugins.process_plan.support import SEEDS, invented, scaled, workshop

M = 90_000


def literal(problem, **keywords):
    return solve(problem, "column-generation", options={"literal": True}, **keywords)


def test_the_trace_is_the_appendixs(registry):
    result = literal(example("process-plan", "appendix", registry=registry))
    assert [(row["enters"], row["reduced_cost"]) for row in result.tables["simplex"]] == [
        ("X(P1, D1, 1, 1)", pytest.approx(15 - M)),
        ("X(P1, D1, 2, 2)", pytest.approx(15 - M)),
        ("X(P1, D2, 1, 1)", pytest.approx(20 - M)),
        ("X(P1, D2, 2, 2)", pytest.approx(20 - M)),
    ]
    assert (result.status, result.objective) == ("optimal", pytest.approx(1000))


def test_the_two_cases(registry):
    case1, case2 = (
        literal(example("process-plan", n, registry=registry)) for n in ("case1", "case2")
    )
    assert (case1.status, case2.status) == ("infeasible", "optimal")
    assert case2.objective == pytest.approx(1600)


def test_with_time_to_spare_the_counts_are_the_first_row_of_table_9(registry):
    document = scaled(invented(registry, 0, paper=1), 10, "capacity.time")
    (counts,) = literal(document, registry=registry).tables["column_generation"]
    assert (counts["columns_generated"], counts["subproblems"], counts["iterations"]) == (
        50,
        12_750,
        50,
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("money", [1, 1e6])
def test_it_agrees_with_the_plain_model_even_where_m_is_too_small(registry, seed, money):
    document = scaled(invented(registry, seed), (1, 0.7, 0.4)[seed % 3], "capacity.time")
    document = scaled(document, money, "operations.cost")
    problem = load(document, settings={"whole_units": False}, registry=registry)
    result, optimum = literal(problem), plain_optimum(problem.data)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or result.objective == pytest.approx(optimum, rel=2e-6)


def test_whole_units_are_refused(registry):
    with pytest.raises(InputError, match="Leave out literal"):
        literal(workshop(settings={"whole_units": True}), registry=registry)


@pytest.mark.parametrize(
    ("name", "plan", "cost"), [("case2", "case2-table6", 1600), ("appendix", "appendix-plan", 1000)]
)
def test_the_printed_plans_are_priced(registry, name, plan, cost):
    path = files("lotwright.plugins.process_plan") / "examples" / f"{plan}.json"
    result = check(example("process-plan", name, registry=registry), str(path))
    assert (result.violations, result.objective) == ((), cost)
