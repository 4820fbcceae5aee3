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
    """One row of a study. What is not known is None."""

    name: str = ""
    """Its name as the command line spells it, such as `capacity.time[resource=saw]=1.5`."""
    label: str = ""
    """Its name in a planner's words, such as `saw's capacity × 1.5`."""
    values: Mapping[str, Cell] = field(factory=dict)
    """What sets it apart: each varied name's value, or its input, method, rule or plan."""
    status: Status | Literal["invalid", "failed", "unfinished"]
    """A result's status; or a saved plan that breaks rules, an error, or a solve still to do."""
    stopped_by: StoppedBy | None = None
    """What ended its solve."""
    maximise: bool = False
    """Whether the objective is a profit rather than a cost."""
    objective: float | None = None
    """Its plan's cost or profit."""
    bound: float | None = None
    """The objective that no plan can better."""
    gap: float | None = None
    """The distance from the objective to the bound, as a share of the objective."""
    seconds: float | None = None
    """How long its solve took."""
    breakdown: Mapping[str, float] = field(factory=dict)
    """The named parts of the objective."""
    figures: Sequence[Figure] = ()
    """Its plan's key figures."""
    saving: float | None = None
    """How much less it costs, or how much more it earns, than the baseline."""
    saving_share: float | None = None
    """The saving as a share of the baseline's objective."""
    notes: Sequence[str] = ()
    """Why it is infeasible, invalid or failed, and what else a reader should know."""
    reused: bool = False
    """Whether it was read from an earlier run instead of being solved."""
    plan: Mapping[str, Any] | None = field(default=None, repr=False)
    """Its plan in the form that `check` and `start` take."""

    @property
    def has_plan(self) -> bool:
        """Whether it has a plan that keeps every rule."""
        return self.status in ("optimal", "feasible")

    def _as_mapping(self) -> dict[str, Any]:
        return asdict(self, recurse=False) | {"figures": list(map(asdict, self.figures))}


@frozen(kw_only=True)
class Study:
    """Scenarios side by side. `print` shows them as a table, and so does a notebook."""

    kind: Literal["compare", "sweep"]
    """The function that made it."""
    problem: str
    """The name of the problem type."""
    scenarios: Sequence[Scenario] = ()
    """Its rows, in the order in which they were asked for."""
    baseline: str | None = None
    """The name of the scenario that savings are measured from."""
    warnings: Sequence[str] = ()
    """Doubts about the input, and troubles with the workers or the cache."""
    constraints: Sequence[str] = ()
    """The names of the plant's own rules, under which every scenario was solved or checked."""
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
