"""What `compare` and `sweep` return."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from attrs import asdict, field, frozen

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.result import Status, StoppedBy
from lotwright.core._contract.sections import Cell


@frozen(kw_only=True)
class Scenario:
    """One row of a study. What is not known is None."""

    name: str = ""
    values: Mapping[str, Cell] = field(factory=dict)
    """What sets it apart: each varied name's value, or its input, method, rule or plan."""
    status: Status | Literal["invalid", "failed", "unfinished"]
    """A result's status; or a saved plan that breaks rules, an error, or a solve still to do."""
    stopped_by: StoppedBy | None = None
    maximise: bool = False
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    breakdown: Mapping[str, float] = field(factory=dict)
    saving: float | None = None
    """How much less it costs, or how much more it earns, than the baseline."""
    saving_share: float | None = None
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


@frozen(kw_only=True)
class Study:
    """Scenarios side by side. `print` shows them as a table."""

    kind: Literal["compare", "sweep"]
    problem: str
    scenarios: Sequence[Scenario]
    baseline: str | None
    """The name of the scenario that savings are measured from."""
    warnings: Sequence[str] = ()
    _inputs: Sequence[Path | None] = field(default=(), repr=False)

    def __str__(self) -> str:
        from lotwright.core._report.studies.text import study_text

        return study_text(self)

    def to_json(self) -> dict[str, Any]:
        """The study as `--json` prints it."""
        return {
            "format": FORMAT,
            "kind": self.kind,
            "problem": self.problem,
            "baseline": self.baseline,
            "warnings": list(self.warnings),
            "scenarios": [to_plain(asdict(each, recurse=False)) for each in self.scenarios],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .csv, .xlsx, .json, .html or .txt, whole or not at all."""
        from lotwright.core._report.studies.files import write_study

        self.check_output(path, inputs=filter(None, self._inputs))
        write_study(self, Path(path))

    @staticmethod
    def check_output(
        path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
    ) -> None:
        """Raise now, before a long study, if it could not be saved or would overwrite `inputs`."""
        from lotwright.core._report.studies.files import refuse_output

        refuse_output(Path(path), [Path(each) for each in inputs])
