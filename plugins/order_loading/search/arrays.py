"""Records as NumPy arrays, for compiled kernels that read their fields by name."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np
from attrs import fields

TupleT = TypeVar("TupleT", bound=tuple[Any, ...])


def as_arrays(lists: TupleT) -> TupleT:
    """Put an array in place of each `list[int]` and `list[Record]` of a named tuple."""
    kind: Any = type(lists)
    members = [get_args(hint)[0] for hint in get_type_hints(kind).values()]
    arrays: TupleT = kind._make(map(_array, members, lists))
    return arrays


def _array(kind: type[Any], records: Sequence[Any]) -> Any:
    if kind is int:
        return np.array(records, np.int64)
    layout = np.dtype([(each.name, each.type) for each in fields(kind)], align=True)
    cells = attrgetter(*(each.name for each in fields(kind)))
    return np.array([cells(record) for record in records], layout).view(np.recarray)
