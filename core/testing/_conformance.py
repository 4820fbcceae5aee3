"""The promises that every problem and method must keep, as tests to inherit."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import ClassVar

import pytest

from lotwright.core._contract.numbers import relative_gap
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.result import Result
from lotwright.core._registry.loading import load
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.saving import render, save
from lotwright.core._solving.api import check
from lotwright.core._solving.export import export
from lotwright.core._solving.roll import roll
from lotwright.core._tables.records import tables_of
from lotwright.core._tables.schema import document_schema
from lotwright.core.testing._trials import Trials

_FORMS = ("saved.json", "saved.xlsx", "saved")
_AGREEMENT = 1e-5
_ANY_GAP = 1e9
_TRIALS: dict[type, Trials] = {}


class Conformance:
    """Subclass this as `class TestMine(Conformance)`, and name the `problem`.

    Methods are tried on the generator's problems, or without one on the examples. If the generator
    has an option `size` with the choices `tiny` and `medium`, answers are compared on the first and
    the stop flag is tried on the second.

    Attributes:
        problem: The name of the problem to test.
        method: Try only this method, against `auto`. By default, the problem and all its methods.
        plugins: Modules or files to load beside the installed plugins.
        optima: The known optimum of any example, by name.
        seeds: The seeds of the generated problems.
        time_limit: For each solve, and the longest that a method may take to notice the stop flag.
    """

    problem: ClassVar[str]
    method: ClassVar[str | None] = None
    plugins: ClassVar[Sequence[object]] = ()
    optima: ClassVar[Mapping[str, float]] = {}
    seeds: ClassVar[range] = range(3)
    time_limit: ClassVar[float] = 10.0

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if "method_name" in metafunc.fixturenames:
            metafunc.parametrize("method_name", [self.method] if self.method else self._methods)

    def test_examples_survive_every_file_form(self, tmp_path: Path) -> None:
        trials = self._trials_of_the_problem()
        assert trials.examples, f"{self.problem} has no example."
        for number, (case, problem) in enumerate({**trials.examples, **trials.small}.items()):
            for form in _FORMS:
                path = tmp_path / f"{number}-{form}"
                save(problem, path)
                again = load(path, registry=trials.registry)
                assert _content(again) == _content(problem), f"{case} changes as {form}."

    def test_the_generator_repeats_for_a_seed(self) -> None:
        trials = self._trials_of_the_problem()
        if trials.kind.generate is None:
            pytest.skip(f"{self.problem} has no generator.")
        first, second = (trials.generated(0, "tiny").to_json() for _ in range(2))
        assert first == second, "The generator gives two problems for one seed."

    def test_plans_pass_evaluate(self, method_name: str) -> None:
        for case, problem in self._trials.small.items():
            result = self._trials.result(case, method_name)
            if result.objective is not None:
                _assert_same_price(check(problem, result.to_json()), result, case)
                total = sum(result.breakdown.values()) if result.breakdown else result.objective
                assert _agree(total, result.objective), f"{case}: the breakdown adds up to {total}."

    def test_plans_survive_every_file_form(self, tmp_path: Path) -> None:
        trials = self._trials_of_the_problem()
        for number, (case, problem) in enumerate(trials.examples.items()):
            result = trials.solve(problem, "auto", gap=_ANY_GAP)
            assert result.plan is not None or result.status == "infeasible", f"{case} has no plan."
            for form in _FORMS if result.plan is not None else ():
                path = tmp_path / f"{number}-{form}"
                save(result, path)
                _assert_same_price(check(problem, path), result, f"{case} as {form}")

    def test_auto_gives_a_bound(self) -> None:
        trials = self._trials_of_the_problem()
        for case in trials.small:
            result = trials.result(case, "auto")
            settled = result.status in ("infeasible", "unbounded")
            assert settled or result.bound is not None, f"{case}: auto gave no bound."

    def test_bounds_hold_and_proofs_agree(self) -> None:
        methods = dict.fromkeys([self.method, "auto"] if self.method else self._methods)
        for case in self._trials.small:
            results = [self._trials.result(case, method) for method in methods]
            for claimant, witness in product(results, repeat=2):
                if witness.objective is not None:
                    _assert_allows(claimant, witness.objective, f"{case}, where {witness.method}")

    def test_known_optima_are_respected(self) -> None:
        if not self.optima:
            pytest.skip("No optima are given.")
        for name, optimum in self.optima.items():
            problem = self._trials.examples[f"example {name}"]
            result = self._trials.solve(problem, self.method or "auto")
            _assert_allows(result, optimum, f"example {name}, where the known optimum")
            beaten = result.objective is not None and _beats(result, result.objective, optimum)
            assert not beaten, f"example {name}: {result.objective} beats the known optimum."

    def test_a_seed_repeats(self, method_name: str) -> None:
        for case, problem in self._trials.small.items():
            first = self._trials.result(case, method_name)
            if first.stopped_by != "time_limit":
                second = self._trials.solve(problem, method_name)
                same = second.stopped_by == "time_limit" or second.plan == first.plan
                assert same, f"{case}: {method_name} gives two plans for one seed."

    def test_a_start_plan_is_used(self, method_name: str) -> None:
        case, problem = next(iter(self._trials.small.items()))
        start = self._trials.result(case, "auto")
        if start.objective is None:
            pytest.skip(f"{case} has no plan to start from.")
        result = self._trials.solve(problem, method_name, start=start)
        lost = result.objective is None or _beats(result, start.objective, result.objective)
        assert not lost, f"{case}: the start plan was lost. {' '.join(result.warnings)}"

    def test_the_stop_flag_is_obeyed(self, method_name: str) -> None:
        assert self._trials.stops_within(method_name, self.time_limit), (
            f"{method_name} ran on after the stop flag. Poll `context.stopped` in its loops."
        )

    def test_every_reporter_renders(self) -> None:
        for case, problem in self._trials.small.items():
            solved = self._trials.result(case, self.method or "auto")
            idle = check(problem, {"tables": {name: [] for name in _plan_tables(problem)}})
            planless = Result(problem=problem, method="auto", status="unknown")
            reporters = self._trials.registry.reporters(self.problem)
            for reporter, result in product(reporters, (solved, idle, planless)):
                assert render(result, reporter.name), f"{case}: {reporter.name} wrote nothing."

    @pytest.mark.parametrize("extension", [".lp", ".mps"])
    def test_the_exported_model_has_the_same_optimum(self, extension: str, tmp_path: Path) -> None:
        trials = self._trials_of_the_problem()
        if trials.kind.model is None:
            pytest.skip(f"{self.problem} has no model to export.")
        from lotwright.core.scip import new_model

        for case, problem in trials.small.items():
            export(problem, path := tmp_path / f"model{extension}")
            model, result = new_model(), trials.result(case, "auto")
            model.readProblem(str(path))
            model.setParam("limits/time", self.time_limit)
            model.optimize()
            found = model.getStatus()
            if found == "infeasible":
                assert result.plan is None, f"{case}: the exported model is infeasible."
            elif found == "optimal" and result.status == "optimal":
                same = _agree(model.getObjVal(), result.objective)
                assert same, f"{case}: the exported model gives {model.getObjVal()}."

    def test_the_decisions_of_a_plan_and_of_its_model_agree(self) -> None:
        trials = self._trials_of_the_problem()
        if not trials.kind.decisions or trials.kind.model is None:
            pytest.skip(f"{self.problem} has no decisions, or no model.")
        from lotwright.core.testing._decisions import disagreements

        for case, problem in trials.small.items():
            for sentence in disagreements(problem, self.time_limit):
                pytest.fail(f"{case}: {sentence}")

    def test_short_windows_give_valid_plans(self) -> None:
        trials = self._trials_of_the_problem()
        if trials.kind.rolling is None:
            pytest.skip(f"{self.problem} does not roll.")
        for case, problem in trials.small.items():
            extent = trials.kind.rolling.horizon(problem.data)
            window = extent / 2 if isinstance(extent, int | float) else math.ceil(len(extent) / 2)
            whole = trials.result(case, "auto")
            if whole.plan is not None and window:
                rolled = roll(problem, window=window, time_limit=3 * self.time_limit)
                assert rolled.objective is not None, f"{case}: rolling gave no plan."
                _assert_allows(whole, rolled.objective, f"{case}, where rolling")

    @property
    def _trials(self) -> Trials:
        suite = type(self)
        if suite not in _TRIALS:
            _TRIALS[suite] = Trials(
                Registry(*self.plugins), self.problem, self.seeds, self.time_limit
            )
        return _TRIALS[suite]

    @property
    def _methods(self) -> list[str]:
        return [method.name for method in self._trials.registry.methods(self.problem)]

    def _trials_of_the_problem(self) -> Trials:
        if self.method is not None:
            pytest.skip("This tests the problem, not the method.")
        return self._trials


def _plan_tables(problem: Problem) -> list[str]:
    return list(document_schema(problem.kind.plan).tables)


def _content(problem: Problem) -> object:
    """Give a problem's content, with a matrix's rows sorted, as they may lose their order."""
    schema, tables = document_schema(problem.kind.problem), tables_of(problem.data)
    content = {
        name: sorted(rows, key=repr) if schema.tables[name].declared.across else rows
        for name, rows in tables.items()
    }
    return getattr(problem.data, "settings", None), content


def _agree(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and relative_gap(one, other) <= _AGREEMENT


def _beats(result: Result, objective: float, other: float) -> bool:
    return (objective > other) == result.problem.maximise and not _agree(objective, other)


def _assert_same_price(checked: Result, solved: Result, case: str) -> None:
    assert not checked.violations, f"{case}: read back, the plan breaks {checked.violations[0]}"
    assert _agree(checked.objective, solved.objective), (
        f"{case}: the plan was priced at {solved.objective}, and then at {checked.objective}."
    )


def _assert_allows(claimant: Result, objective: float, where: str) -> None:
    reached = f"{where} reaches {objective}"
    assert claimant.status != "infeasible", f"{claimant.method} says infeasible on {reached}."
    cut_off = claimant.bound is not None and _beats(claimant, objective, claimant.bound)
    assert not cut_off, f"{claimant.method} gives the bound {claimant.bound} on {reached}."
