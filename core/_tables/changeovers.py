"""Finding the row of a table of changeovers that applies to a change of family."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Generic, TypeVar

from lotwright.core._contract.errors import PluginError
from lotwright.core._tables.schema import row_schema

RowT = TypeVar("RowT")


class Changeovers(Generic[RowT]):
    """Looks up changeovers in `rows`, a table declared with `Rows(inherits=False)`.

    A row has three keys, in this order: the family that it goes from, the family that it goes
    to, and the line or machine. The first and the last may be blank, which means any.
    """

    def __init__(self, rows: Iterable[RowT]) -> None:
        listed = list(rows)
        self._rows: dict[tuple[str | None, str, str | None], RowT] = {}
        if listed:
            row_class = type(listed[0])
            keys = [column.attribute for column in row_schema(row_class).keys]
            if len(keys) != 3:
                raise PluginError(
                    f"{row_class.__name__} is no changeover. Give it three keys: from, to, and "
                    "the line or machine."
                )
            self._rows = dict(zip(map(attrgetter(*keys), listed), listed, strict=True))

    def get(self, from_: str | None, to: str, line: str | None) -> RowT | None:
        """Return the row for going from one family to another on `line`, or None if that is free.

        Going from a family to itself is always free. Otherwise the first of these rows applies,
        whole: this line and this `from_`; any line and this `from_`; this line and any `from_`;
        any line and any `from_`. `from_` is None for a line that is set up for nothing.
        """
        if from_ == to:
            return None
        for key in ((from_, to, line), (from_, to, None), (None, to, line), (None, to, None)):
            if (row := self._rows.get(key)) is not None:
                return row
        return None
