"""Assembling results: the status that is proven, and the tables and pictures of a plan."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from lotwright.core._contract.errors import InputError, PluginError, blaming, suggest
from lotwright.core._contract.numbers import TOLERANCE
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Evaluation, function_behind
from lotwright.core._contract.result import Result, Status, StoppedBy
from lotwright.core._contract.sections import Section, Table
from lotwright.core._io.frames import to_frame
from lotwright.core._io.plans import build_plan, raw_plan
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.requirements import TABLE as REQUIREMENTS
from lotwright.core._tables.records import plan_from_tables, tables_of
from lotwright.core._tables.schema import document_schema


def solved_result(
    problem: Problem, method: str, ledger: Ledger, stopped_by: StoppedBy, seconds: float
) -> Result:
    """Make the result of a run from its ledger."""
    status = status_of(ledger)
    known = status not in ("infeasible", "unbounded")
    described: dict[str, Any] = {}
    if ledger.best is not None:
        _refuse_unreadable(problem, ledger)
        described = plan_fields(problem, *ledger.best, dict(ledger.tables))
    return Result(
        problem=problem,
        method=method,
        status=status,
        stopped_by=stopped_by,
        bound=ledger.bound if known else None,
        gap=ledger.gap if known else None,
        seconds=seconds,
        explanation=tuple(ledger.explanation),
        notes=tuple(ledger.notes),
        warnings=(*problem.warnings, *ledger.warnings),
        **described,
    )


def status_of(ledger: Ledger) -> Status:
    """Give the status that a ledger's plan, bound and verdict prove."""
    if ledger.verdict is not None:
        return ledger.verdict
    if ledger.best is None:
        return "unknown"
    return "optimal" if ledger.gap is not None and ledger.gap <= TOLERANCE else "feasible"


def plan_fields(
    problem: Problem, plan: Any, evaluation: Evaluation, from_method: Mapping[str, Table]
) -> dict[str, Any]:
    """Give the fields of a result that describe its plan."""
    own = tables_of(plan)
    derived = {table.name: table for table in evaluation.tables}
    kind = problem.kind
    with blaming(f"The {problem.name} report"):
        figures, sections = [], list[Section](derived.values())
        if kind.figures:
            figures = _call(kind.figures, evaluation, problem.data, plan)
        if kind.report:
            sections = _call(
                kind.report, evaluation, problem.data, plan, derived | dict(from_method)
            )
    if kind.report is not None and REQUIREMENTS in derived:
        sections.insert(0, derived[REQUIREMENTS])
    if kind.report is None:
        sections[:0] = [Table(name, rows) for name, rows in own.items() if name not in derived]
    shown = {section.name: section for section in sections if isinstance(section, Table)}
    sections += [table for name, table in from_method.items() if name not in shown]
    if kind.report is not None:
        covered = {name for table in shown.values() for name in (table.name, *table.replaces)}
        sections += [Table(name, rows) for name, rows in own.items() if name not in covered]
    others = {**derived, **from_method, **shown}
    return {
        "objective": float(evaluation.objective),
        "breakdown": {name: float(value) for name, value in evaluation.breakdown.items()},
        "figures": tuple(figures),
        "plan": plan,
        "tables": own | {name: table.rows for name, table in others.items() if name not in own},
        "sections": tuple(sections),
    }


def _call(describe: Callable[..., Iterable[Any]], evaluation: Evaluation, *given: Any) -> list[Any]:
    """Call a problem's `figures` or `report`, with the evaluation's workings if it takes them."""
    if evaluation.workings is not None:
        parameters = inspect.signature(function_behind(describe)).parameters
        if "workings" in parameters:
            return list(describe(*given, workings=evaluation.workings))
    return list(describe(*given))


def table_as_frame(result: Result, name: str, library: Literal["pandas", "polars"]) -> Any:
    """Give one of a result's tables as a data frame, with its columns even if it is empty."""
    declared = document_schema(result.problem.kind.plan).tables
    known = {**dict.fromkeys(declared, ()), **result.tables}
    if name not in known:
        raise InputError(f"The result has no table '{name}'. {suggest(name, known)}")
    columns = list(declared[name].row.columns) if name in declared else []
    for section in result.sections:
        if isinstance(section, Table) and section.name == name and name not in declared:
            columns = list(section.columns)
    return to_frame(known[name], columns, library)


def unpickled(values: Mapping[str, Any], has_plan: bool) -> Result:
    """Restore a result from what `Result.__reduce__` kept."""
    problem, plan = values["problem"], None
    if has_plan:
        own = {name: values["tables"][name] for name in document_schema(problem.kind.plan).tables}
        plan = plan_from_tables(problem.kind.plan, problem.data, own)
    return Result(**values, plan=plan)


def _refuse_unreadable(problem: Problem, ledger: Ledger) -> None:
    """Raise if `check` could not read the best plan back."""
    assert ledger.best is not None
    try:
        build_plan(raw_plan(ledger.best[0], problem), problem)
    except InputError as error:
        raise PluginError(f"{ledger.author} gave a malformed plan: {error.mistakes[0]}") from None
