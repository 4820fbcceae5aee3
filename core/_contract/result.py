"""What `solve` and `check` return."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from attrs import asdict, field, frozen

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.sections import Cell, Figure, Section, Table

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
StoppedBy: TypeAlias = Literal[
    "proof", "gap", "time_limit", "interrupt", "finished", "memory_limit"
]


@frozen(kw_only=True)
class Progress:
    """The state of a running solve. What is not yet known is None."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None


@frozen(kw_only=True)
class Result:
    """A checked plan and what is proven of it. What is not known is None."""

    problem: Problem = field(repr=False)
    method: str | None
    """None for a plan that was only checked."""
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    breakdown: Mapping[str, float] = field(factory=dict)
    plan: Any = field(default=None, repr=False)
    """The problem type's plan record. It has an attribute for each plan table."""
    tables: Mapping[str, Sequence[Mapping[str, Cell]]] = field(factory=dict, repr=False)
    """The plan's tables, then the derived ones."""
    sections: Sequence[Section] = field(default=(), repr=False)
    """The tables and pictures of the report, in reading order."""
    violations: Sequence[str] = ()
    """The rules that a checked plan breaks."""
    explanation: Sequence[str] = ()
    """What must change for an infeasible problem to have a plan."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    """The plan's key figures."""
    constraints: Sequence[str] = ()
    """The names of the plant's own rules under which the plan was made or checked."""

    @property
    def overrides(self) -> Mapping[str, Cell]:
        """The settings and rule that were changed from the input's."""
        return self.problem.overrides

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        charts = [
            {"kind": type(section).__name__.lower(), **asdict(section)}
            for section in self.sections
            if not isinstance(section, Table)
        ]
        document = {
            "format": FORMAT,
            "problem": self.problem.name,
            "method": self.method,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 3),
            "breakdown": self.breakdown,
            "figures": [asdict(figure) for figure in self.figures],
            "overrides": self.overrides,
            "constraints": self.constraints,
            "violations": self.violations,
            "explanation": self.explanation,
            "notes": self.notes,
            "warnings": self.warnings,
            "tables": self.tables,
            "charts": charts,
        }
        return {name: to_plain(value) for name, value in document.items()}
