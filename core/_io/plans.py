"""Reading a saved plan."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.result import Result
from lotwright.core._io.forms import read_plan
from lotwright.core._io.json_form import raw_from_mapping
from lotwright.core._tables.build import build_plan_tables
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import RawDocument
from lotwright.core._tables.records import tables_of
from lotwright.core._tables.schema import document_schema

PlanSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Result | Any
"""A file or folder, a result or its JSON, or a problem type's own plan record."""


def raw_plan(source: PlanSource, problem: Problem) -> RawDocument:
    """Read a plan for `problem` from any of its sources, without validating it."""
    if isinstance(source, str | os.PathLike):
        raw = read_plan(Path(source), document_schema(problem.kind.plan), problem)
    elif isinstance(source, Result):
        if source.plan is None:
            raise InputError(f"The result is {source.status} and holds no plan.")
        raw = raw_from_mapping(saved_plan(source), "plan", is_plan=True)
    elif isinstance(source, problem.kind.plan):
        raw = raw_from_mapping({"tables": tables_of(source)}, "plan", is_plan=True)
    else:
        raw = raw_from_mapping(source, "plan", is_plan=True)
    if raw.problem not in (None, problem.name):
        raise InputError(
            f"{raw.origin}: this is a plan for {raw.problem}, and the input is {problem.name}. "
            "Give the plan that belongs to the input."
        )
    return raw


def saved_plan(result: Result) -> dict[str, Any]:
    """Give the plan of a result, with what `check` needs to know of how it was made."""
    made_with = {"problem": result.problem.name, "overrides": result.overrides}
    constraints = {"constraints": result.constraints} if result.constraints else {}
    return {**made_with, **constraints, "tables": tables_of(result.plan)}


def build_plan(
    raw: RawDocument, problem: Problem, *, drop_unknown: bool = False
) -> tuple[Any, list[str]]:
    """Return the plan's record and any warnings. Raises `InputError`."""
    if raw.frames:
        from lotwright.core._io.frame_tables import with_frames_read

        declared = document_schema(problem.kind.problem).tables
        given = {name: (declared[name], rows) for name, rows in problem.tables.items()}
        raw = with_frames_read(raw, document_schema(problem.kind.plan).tables, given)
    findings = Findings(raw.mistakes, raw.warnings)
    built = build_plan_tables(
        document_schema(problem.kind.plan),
        raw,
        document_schema(problem.kind.problem),
        problem.tables,
        findings,
        drop_unknown=drop_unknown,
    )
    findings.raise_if_any()
    return problem.kind.plan(**built.records()), findings.warnings
