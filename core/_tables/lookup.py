"""Finding a row by its key."""

from collections.abc import Iterable
from typing import Generic, TypeVar

from lotwright.core._tables.schema import row_schema

RowT = TypeVar("RowT")


class RowIndex(Generic[RowT]):
    """A table's rows by key. Where a `?` column has no row of its own, the base row answers."""

    def __init__(self, rows: Iterable[RowT]) -> None:
        self._rows: dict[tuple[object, ...], RowT] = {}
        self._override_at: int | None = None
        listed = list(rows)
        if listed:
            schema = row_schema(type(listed[0]))
            names = [column.attribute for column in schema.keys]
            self._rows = {tuple(getattr(row, name) for name in names): row for row in listed}
            if schema.override is not None:
                self._override_at = schema.keys.index(schema.override)

    def get(self, *key: object) -> RowT | None:
        """Give the row with these key cells, in the order of declaration, or None."""
        row = self._rows.get(key)
        if row is None and (at := self._override_at) is not None:
            return self._rows.get((*key[:at], None, *key[at + 1 :]))
        return row

    def __getitem__(self, key: object) -> RowT:
        row = self.get(*key) if isinstance(key, tuple) else self.get(key)
        if row is None:
            raise KeyError(key)
        return row
