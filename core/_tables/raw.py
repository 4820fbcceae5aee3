"""What every reader produces: cells not yet validated, each able to say where it came from."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from attrs import Factory, define, frozen


class Unreadable:
    """Stands for a cell that the reader has already reported, so that it is reported once."""


UNREADABLE = Unreadable()


@frozen
class ColumnRows(Sequence[Mapping[str, object]]):
    """Rows that are kept as columns, as a sheet gives them and as they are parsed."""

    columns: Mapping[str, Sequence[object]]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, index: Any) -> Any:
        lines = range(len(self))[index]
        if isinstance(lines, range):
            return [self[line] for line in lines]
        return {name: cells[lines] for name, cells in self.columns.items()}


@frozen
class RawTable:
    """One table's cells."""

    rows: Sequence[Mapping[str, object]]
    """Cells by column name. None and "" are blank."""
    place: Callable[[int | None, str | None], str]
    """Gives the words for a row (by index) and column, or for the whole table where they are None.
    It is pickled with its problem, so it is no lambda."""


@frozen(kw_only=True)
class Frame:
    """A data frame's cells, before it is known whether they are a list or a matrix."""

    where: str
    headings: Sequence[tuple[object, ...]]
    """Each column's heading, with a part for each level. A named index counts as columns."""
    columns: Sequence[Sequence[object]]
    levels: Sequence[str | None] = ()
    """The names of the levels of the headings."""
    index: Sequence[Sequence[object]] = ()
    """The levels of the index that have no name, unless they only count the rows."""


@frozen(kw_only=True)
class Part:
    """What was read from one sheet, file or table: a row of `Problem.reading`."""

    table: str | None
    """None for a sheet that holds no table."""
    where: str = ""
    """How messages about it begin."""
    sheet: str | None = None
    range: str | None = None
    layout: str | None = None
    rows: int | None = None
    totals: Mapping[str, float] = Factory(dict)
    passed_over: Sequence[str] = ()


@define(kw_only=True)
class RawDocument:
    """A problem or a plan as it was read, with what the reader has found wrong so far."""

    origin: str
    """The file or folder, as the user named it."""
    problem: str | None
    settings: RawTable
    """One row, with a column for each setting."""
    tables: Mapping[str, RawTable]
    frames: Mapping[str, Frame] = Factory(dict)
    """Tables that were given as data frames, until the declarations are at hand to read them."""
    parts: Sequence[Part] = ()
    overrides: Mapping[str, object] = Factory(dict)
    """What `--set` and `--rule` had changed when a saved plan was made."""
    constraints: Sequence[str] = ()
    """The names of the constraints under which a saved plan was made."""
    unread: Collection[str] = ()
    """Tables that are there but could not be read, as `mistakes` says."""
    loose_names: bool = False
    """Item names match whatever their case, spaces or underscores."""
    mistakes: list[str] = Factory(list)
    warnings: list[str] = Factory(list)


def plain_place(where: str) -> Callable[[int | None, str | None], str]:
    """Return the `place` of a table at `where` whose rows are counted from 1."""
    return partial(_place_in_rows, where)


def single_row(where: str, cells: Mapping[str, object]) -> RawTable:
    """Return settings or options as a table of one row."""
    return RawTable([cells], partial(_place_in_single_row, where))


def _place_in_rows(where: str, row: int | None, column: str | None) -> str:
    row_words = "" if row is None else f", row {row + 1}"
    return where + row_words + ("" if column is None else f", column {column}")


def _place_in_single_row(where: str, _: int | None, name: str | None) -> str:
    return where if name is None else f"{where} {name}"
