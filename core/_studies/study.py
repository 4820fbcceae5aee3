"""What `compare` and `sweep` return."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from attrs import asdict, field, frozen

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.result import Status, StoppedBy
from lotwright.core._contract.sections import Cell, Figure


@frozen(kw_only=True)
class Scenario:
    """One row of a study. What is not known is None.

    Attributes:
        name: Its name as the command line spells it, such as `capacity.time[resource=saw]=1.5`.
        label: Its name in a planner's words, such as `saw's capacity × 1.5`.
        values: What sets it apart: each varied name's value, or its input, method, rule or plan.
        status: A result's status; or a saved plan that breaks rules, an error, or a solve still to
            do.
        stopped_by: What ended its solve.
        maximise: Whether the objective is a profit rather than a cost.
        objective: Its plan's cost or profit.
        bound: The objective that no plan can better.
        gap: The distance from the objective to the bound, as a share of the objective.
        seconds: How long its solve took.
        breakdown: The named parts of the objective.
        figures: Its plan's key figures.
        saving: How much less it costs, or how much more it earns, than the baseline.
        saving_share: The saving as a share of the baseline's objective.
        notes: Why it is infeasible, invalid or failed, and what else a reader should know.
        reused: Whether it was read from an earlier run instead of being solved.
        plan: Its plan in the form that `check` and `start` take.
    """

    name: str = ""
    label: str = ""
    values: Mapping[str, Cell] = field(factory=dict)
    status: Status | Literal["invalid", "failed", "unfinished"]
    stopped_by: StoppedBy | None = None
    maximise: bool = False
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    breakdown: Mapping[str, float] = field(factory=dict)
    figures: Sequence[Figure] = ()
    saving: float | None = None
    saving_share: float | None = None
    notes: Sequence[str] = ()
    reused: bool = False
    plan: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def has_plan(self) -> bool:
        """Whether it has a plan that keeps every rule."""
        return self.status in ("optimal", "feasible")

    def _as_mapping(self) -> dict[str, Any]:
        return asdict(self, recurse=False) | {"figures": list(map(asdict, self.figures))}


@frozen(kw_only=True)
class Study:
    """Scenarios side by side. `print` shows them as a table, and so does a notebook.

    Attributes:
        kind: The function that made it.
        problem: The name of the problem type.
        scenarios: Its rows, in the order in which they were asked for.
        baseline: The name of the scenario that savings are measured from.
        warnings: Doubts about the input, and troubles with the workers or the cache.
        constraints: The names of the plant's own rules, under which every scenario was solved or
            checked.
    """

    kind: Literal["compare", "sweep"]
    problem: str
    scenarios: Sequence[Scenario] = ()
    baseline: str | None = None
    warnings: Sequence[str] = ()
    constraints: Sequence[str] = ()
    _inputs: Sequence[Path | None] = field(default=(), repr=False)
    _headings: Mapping[str, tuple[str, bool]] = field(factory=dict, repr=False)
    """For each name that is varied: its words, and whether its values are factors."""

    def __str__(self) -> str:
        from lotwright.core._report.studies.text import study_text

        return study_text(self)

    def _repr_html_(self) -> str:
        from lotwright.core._report.notebook import study_html

        return study_html(self)

    def to_json(self) -> dict[str, Any]:
        """Give the study as `--json` prints it."""
        return {
            "format": FORMAT,
            "kind": self.kind,
            "problem": self.problem,
            "baseline": self.baseline,
            "constraints": list(self.constraints),
            "warnings": list(self.warnings),
            "scenarios": [to_plain(each._as_mapping()) for each in self.scenarios],
        }

    def to_frame(self, library: Literal["pandas", "polars"] = "pandas") -> Any:
        """Give a data frame of that `library`, with the rows and columns of its CSV file."""
        from lotwright.core._io.frames import to_frame
        from lotwright.core._report.studies.table import study_table

        return to_frame(study_table(self).rows, library=library)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to `path` as .csv, .xlsx, .json, .html or .txt, whole or not at all."""
        from lotwright.core._report.studies.files import write_study

        self.check_output(path, inputs=filter(None, self._inputs))
        write_study(self, Path(path))

    @staticmethod
    def check_output(
        path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
    ) -> None:
        """Raise now, before a long study, if `path` could not be written or is among `inputs`."""
        from lotwright.core._report.studies.files import refuse_output

        refuse_output(Path(path), [Path(each) for each in inputs])
