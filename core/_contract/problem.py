"""A validated problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.records import ProblemType, maximises
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Cell

if TYPE_CHECKING:
    from lotwright.core._registry.registry import Registry
    from lotwright.core._tables.raw import RawDocument


@frozen(kw_only=True, eq=False)
class Problem:
    """Validated input, as `load`, `example` and `generate` give it."""

    name: str
    """The name of its problem type."""
    kind: ProblemType[Any, Any] = field(repr=False)
    data: Any = field(repr=False)
    """The problem type's own record, as its methods receive it."""
    settings: Mapping[str, Cell]
    """The settings that were given, overrides included."""
    tables: Mapping[str, Sequence[Mapping[str, Cell]]] = field(repr=False)
    """The cells that were given, undeclared columns included."""
    overrides: Mapping[str, Cell]
    warnings: Sequence[str]
    source: Path | None
    registry: Registry = field(repr=False)
    _raw: RawDocument = field(repr=False)
    _rule: Rule | None = field(default=None, repr=False)

    @property
    def maximise(self) -> bool:
        """Whether the objective is a profit rather than a cost."""
        return maximises(self.kind, self.data)

    def to_json(self) -> dict[str, Any]:
        """The problem as a JSON file holds it. `load` takes it back, changed or not."""
        return {
            "format": FORMAT,
            "problem": self.name,
            "settings": to_plain(self.settings),
            "tables": to_plain(self.tables),
        }
