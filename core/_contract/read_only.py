"""A problem's settings and tables, which read like dicts and lists but refuse to be edited."""

from collections.abc import Mapping
from typing import Any, NoReturn

from lotwright.core._contract.sections import Cell

HOW_TO_CHANGE = (
    "A Problem cannot be edited, because it has been checked as it stands. Make a changed copy: "
    'problem.with_changes(settings={"name": value}, tables={"name": rows}).'
)


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError(HOW_TO_CHANGE)


class ReadOnlyDict(dict[str, Any]):
    """A dict that cannot be edited. Its copies are plain dicts."""

    __slots__ = ()
    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class ReadOnlyList(list[Any]):
    """A list that cannot be edited. Its copies are plain lists."""

    __slots__ = ()
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def read_only(cells: Mapping[str, Cell]) -> Mapping[str, Cell]:
    """Return a copy of `cells` that cannot be edited."""
    return ReadOnlyDict(cells)


def read_only_tables(tables: Mapping[str, list[Any]]) -> ReadOnlyDict:
    """Return `tables` so that neither a table nor a row can be edited.

    Their rows are replaced one by one, so that a large table is never held twice.
    """
    for rows in tables.values():
        for index, row in enumerate(rows):
            rows[index] = ReadOnlyDict(row)
    return ReadOnlyDict({name: ReadOnlyList(rows) for name, rows in tables.items()})
