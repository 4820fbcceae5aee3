"""Data frames of pandas and Polars, neither of which is imported unless the caller uses it."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, Literal

from lotwright.core._contract.errors import InputError
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._tables.foreign import PLAIN_TYPES, plain_value
from lotwright.core._tables.raw import Frame


def to_frame(
    rows: Iterable[Mapping[str, Any]],
    columns: Iterable[str] = (),
    library: Literal["pandas", "polars"] = "pandas",
) -> Any:
    """Return `rows` as a data frame of `library`.

    It has `columns` first, even without rows, and then any others that the rows hold. A cell that
    a row lacks is blank. Polars holds one type in a column, so there a mixed column becomes text.
    Raises `InputError` if the library is not installed.
    """
    if library not in ("pandas", "polars"):
        raise InputError(f"There is no frame library '{library}'. Choose pandas or polars.")
    try:
        module = import_module(library)
    except ImportError:
        raise InputError(f"{library} is not installed. Run `pip install {library}`.") from None
    listed = list(rows)
    names = dict.fromkeys([*columns, *(name for row in listed for name in row)])
    cells = {name: _plain([row.get(name) for row in listed]) for name in names}
    if library == "polars":
        cells = {name: _of_one_type(column) for name, column in cells.items()}
    return module.DataFrame(cells)


def _of_one_type(cells: list[Any]) -> list[Any]:
    types = {type(cell) for cell in cells if cell is not None}
    if len(types) < 2:
        return cells
    convert: Any = float if types == {int, float} else cell_text
    return [None if cell is None else convert(cell) for cell in cells]


def from_frame(table: object, where: str) -> Frame | None:
    """Return the cells of a frame or a series, or None if `table` is neither."""
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(table, pandas.Series):
        return _from_pandas(table.to_frame("" if table.name is None else table.name), where)
    if pandas and isinstance(table, pandas.DataFrame):
        return _from_pandas(table, where)
    if polars and isinstance(table, polars.LazyFrame):
        table = table.collect()
    if polars and isinstance(table, polars.Series | polars.DataFrame):
        columns = [table] if isinstance(table, polars.Series) else table.get_columns()
        headings = [(column.name,) for column in columns]
        return Frame(where=where, headings=headings, columns=[*map(_cells, columns)])
    return None


def _from_pandas(table: Any, where: str) -> Frame:
    headings = [tuple(map(plain_value, h if isinstance(h, tuple) else (h,))) for h in table.columns]
    columns = [_cells(table.iloc[:, at]) for at in range(len(headings))]
    unnamed: list[list[object]] = []
    for level, name in reversed(list(enumerate(table.index.names))):
        cells = _cells(table.index.get_level_values(level))
        if name is None:
            unnamed.insert(0, cells)
        elif (name,) not in headings:
            headings.insert(0, (plain_value(name),))
            columns.insert(0, cells)
    return Frame(
        where=where,
        headings=headings,
        columns=columns,
        levels=[None if name is None else str(name) for name in table.columns.names],
        index=[] if unnamed == [list(range(len(table)))] else unnamed,
    )


def _cells(column: Any) -> list[object]:
    cells = column.to_list()
    if str(column.dtype).lower().startswith("float32"):
        import numpy as np

        cells = [np.float32(cell) if isinstance(cell, float) else cell for cell in cells]
    return _plain(cells)


def _plain(cells: Sequence[object]) -> list[object]:
    if set(map(type, cells)) <= PLAIN_TYPES:
        return list(cells)
    return list(map(plain_value, cells))
