"""What every reader produces: cells not yet validated, each able to say where it came from."""

from collections.abc import Callable, Collection, Mapping, Sequence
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
    rows: Sequence[Mapping[str, object]]
    """Cells by column name. None and "" are blank."""
    place: Callable[[int | None, str | None], str]
    """The words for a row (by index) and column; for the whole table where they are None."""


@define(kw_only=True)
class RawDocument:
    origin: str
    """The file or folder, as the user named it."""
    problem: str | None
    settings: RawTable
    """One row, with a column for each setting."""
    tables: Mapping[str, RawTable]
    overrides: Mapping[str, object] = Factory(dict)
    """What `--set` and `--rule` had changed when a saved plan was made."""
    unread: Collection[str] = ()
    """Tables that are there but could not be read, as `mistakes` says."""
    loose_names: bool = False
    """Item names match whatever their case, spaces or underscores."""
    mistakes: list[str] = Factory(list)
    warnings: list[str] = Factory(list)


def plain_place(where: str) -> Callable[[int | None, str | None], str]:
    """Places in a table whose rows are counted from 1."""

    def place(row: int | None, column: str | None) -> str:
        row_words = "" if row is None else f", row {row + 1}"
        return where + row_words + ("" if column is None else f", column {column}")

    return place


def single_row(where: str, cells: Mapping[str, object]) -> RawTable:
    """Settings or options, as a table of one row."""
    return RawTable([cells], lambda _, name: where if name is None else f"{where} {name}")
