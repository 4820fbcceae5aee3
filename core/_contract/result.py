"""What `solve` and `check` return."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from attrs import asdict, field, fields_dict, frozen

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import lazy
from lotwright.core._contract.sections import Cell, Figure, Section, Table

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
StoppedBy: TypeAlias = Literal[
    "proof", "gap", "time_limit", "interrupt", "finished", "memory_limit"
]


@frozen(kw_only=True)
class Progress:
    """The state of a running solve. What is not yet known is None.

    Attributes:
        seconds: The time since the solve began.
        objective: The objective of the best plan so far.
        bound: The best bound so far.
        gap: The distance between the two, as a share of the objective.
    """

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None


@frozen(kw_only=True)
class Result:
    """A checked plan and what is proven of it. What is not known is None.

    Attributes:
        problem: The problem, with any overrides applied.
        method: None for a plan that was only checked.
        status: `optimal`, `feasible`, `infeasible`, `unbounded`, or `unknown` where nothing is
            proven and there is no valid plan.
        stopped_by: `proof`, `gap`, `time_limit`, `interrupt`, `memory_limit`, or `finished` for a
            method that came to its end without a proof.
        objective: The plan's cost or profit, as the problem's `evaluate` gives it.
        bound: No plan has a better objective than this.
        gap: |objective − bound| / max(1, |objective|).
        seconds: How long it took, reading included.
        breakdown: Named parts that add up to the objective.
        plan: The problem type's plan record. It has an attribute for each plan table.
        tables: The plan's tables, then the derived ones.
        sections: The tables and pictures of the report, in reading order.
        violations: The rules that a checked plan breaks.
        explanation: What must change for an infeasible problem to have a plan.
        notes: Remarks on how the plan was reached.
        warnings: What the user should look at, in the input or in the run.
        figures: The plan's key figures.
        constraints: The names of the plant's own rules under which the plan was made or checked.
    """

    problem: Problem = field(repr=False)
    method: str | None
    status: Status
    stopped_by: StoppedBy | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    breakdown: Mapping[str, float] = field(factory=dict)
    plan: Any = field(default=None, repr=False)
    tables: Mapping[str, Sequence[Mapping[str, Cell]]] = field(factory=dict, repr=False)
    sections: Sequence[Section] = field(default=(), repr=False)
    violations: Sequence[str] = ()
    explanation: Sequence[str] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    constraints: Sequence[str] = ()

    @property
    def overrides(self) -> Mapping[str, Cell]:
        """The settings and rule that were changed from the input's."""
        return self.problem.overrides

    def to_frame(self, table: str, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """Give one of `tables`, by its name `table`, as a data frame of that `library`.

        An empty table keeps its columns. Without a plan, the plan's own tables are empty.
        """
        return lazy("lotwright.core._solving.results:table_as_frame")(self, table, library)

    def _repr_html_(self) -> str:
        return str(lazy("lotwright.core._report.notebook:result_html")(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the plan's record out, as its class may come from a file that is loaded anew."""
        values = {name: getattr(self, name) for name in fields_dict(Result) if name != "plan"}
        return lazy("lotwright.core._solving.results:unpickled"), (values, self.plan is not None)

    def to_json(self) -> dict[str, Any]:
        """Give the result as `--json` prints it."""
        charts = [
            {"kind": type(section).__name__.lower(), **asdict(section, recurse=False)}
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
            "figures": self.figures,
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
