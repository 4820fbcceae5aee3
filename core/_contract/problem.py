"""A validated problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from attrs import define, field

from lotwright.core._contract.json_values import FORMAT, to_plain
from lotwright.core._contract.read_only import HOW_TO_CHANGE, ReadOnlyDict, read_only
from lotwright.core._contract.records import ProblemType, lazy, maximises
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Cell, Table

if TYPE_CHECKING:
    from lotwright.core._registry.registry import Registry
    from lotwright.core._tables.raw import RawDocument

# Later layers do the work of these methods.
_changed_copy = lazy("lotwright.core._registry.loading:changed_copy")
_pickled = lazy("lotwright.core._registry.pickling:pickled_problem")
_html = lazy("lotwright.core._report.notebook:problem_html")


def _refuse_assignment(*_: object) -> NoReturn:
    raise AttributeError(HOW_TO_CHANGE)


def _require_checked(_: object, __: object, value: object) -> None:
    """Refuse `evolve(problem, tables=...)`, whose tables would never reach `data`."""
    if not isinstance(value, ReadOnlyDict):
        raise TypeError(HOW_TO_CHANGE)


@define(kw_only=True, eq=False, on_setattr=_refuse_assignment)
class Problem:
    """Input that has been read and validated, as `load`, `example` and `generate` give it.

    It cannot be edited: `with_changes` makes a changed copy. It can be pickled, and a notebook
    shows it as HTML.

    Attributes:
        name: The name of its problem type, such as `mixed-lots`.
        kind: Its problem type.
        data: The problem type's own record of the input, with defaults filled in, as methods get
            it.
        settings: The settings that were given, by name, overrides included and defaults left out.
        tables: Each table's rows, by the table's name. A row holds the cells that were given, the
            user's own columns included and blanks left out. A matrix has become a row for each
            filled cell.
        overrides: The settings and the rule that were changed after reading. A saved plan records
            them.
        warnings: Doubts about the input, each with its place, and the plugins that failed to load.
        reading: What was understood of the input, with a row for each sheet, file or table. Its
            columns are `table`, `sheet`, `range`, `layout` (a list or a matrix), the number of
            `rows` read, the `totals` of its quantities, and what was `passed_over`.
        source: The file or folder that it was read from, or None. `save` never overwrites it.
        registry: The plugins that it was loaded with, and that solve it.
    """

    name: str
    kind: ProblemType[Any, Any] = field(repr=False)
    data: Any = field(repr=False)
    settings: Mapping[str, Cell] = field(validator=_require_checked)
    tables: Mapping[str, Sequence[Mapping[str, Cell]]] = field(
        repr=False, validator=_require_checked
    )
    overrides: Mapping[str, Cell] = field(converter=read_only)
    warnings: Sequence[str]
    reading: Table = field(default=Table("reading", (), technical=True), repr=False)
    source: Path | None
    registry: Registry = field(repr=False)
    _raw: RawDocument = field(repr=False)
    _rule: Rule | None = field(default=None, repr=False)

    @property
    def maximise(self) -> bool:
        """Whether the objective is a profit rather than a cost."""
        return maximises(self.kind, self.data)

    def with_changes(
        self,
        *,
        settings: Mapping[str, object] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> Problem:
        """Return a validated copy with other settings or tables, and leave this problem as it is.

        `settings` are overrides, as in `load`; None brings back a setting's default. Each of
        `tables` replaces the table of its name, and is a list of rows or a data frame. Raises
        `InputError` with all mistakes at once.
        """
        changed: Problem = _changed_copy(self, settings or {}, tables or {}, self.registry)
        return changed

    def to_json(self) -> dict[str, Any]:
        """Return a copy of the problem as a JSON file holds it, which `load` takes back."""
        return {
            "format": FORMAT,
            "problem": self.name,
            "settings": to_plain(self.settings),
            "tables": to_plain(self.tables),
        }

    def _repr_html_(self) -> str:
        return str(_html(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple(_pickled(self))

    def __copy__(self) -> Problem:
        return self

    def __deepcopy__(self, _: object) -> Problem:
        return self
