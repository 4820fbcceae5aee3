"""Values as JSON can hold them."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import lru_cache
from itertools import repeat
from math import inf, isfinite
from typing import Any

from attrs import fields_dict, has

FORMAT = 1
"""The version of the file format that is written, and the newest that is read."""
_PLAIN = frozenset({str, int, bool, type(None)})


def to_plain(value: Any) -> Any:
    """Return a copy that JSON can hold.

    It has ISO text for dates, Python's values for NumPy's, None for infinity, and a mapping for
    each attrs record.
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, float):
        return float(value) + 0.0 if isfinite(value) else None
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, dict | Mapping):
        return _mapping(zip(map(str, value), value.values(), strict=True))
    if isinstance(value, list | tuple):
        return [to_plain(each) for each in value]
    if isinstance(value, date):
        return value.isoformat()
    kind: type = type(value)
    if names := _field_names(kind):
        return _mapping(zip(names, map(getattr, repeat(value), names), strict=True))
    return to_plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _mapping(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Make a plain mapping, with no call for most cells, as a large plan has very many."""
    return {
        name: each
        if (kind := type(each)) in _PLAIN or (kind is float and 0 < each < inf)
        else to_plain(each)
        for name, each in pairs
    }


@lru_cache(maxsize=32)
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(fields_dict(kind)) if has(kind) else ()


def json_text(document: Mapping[str, Any], *, ascii_only: bool = False) -> str:
    """Return `document` as JSON with one row on each line, which people can read and compare.

    It holds only what JSON can, as `to_json` gives it. `ascii_only` escapes other letters.
    """
    # A table is encoded at one go, with a mark for each comma that no encoded text can hold.
    marked = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, separators=("\0", ": "))

    def encode(value: Any) -> str:
        return marked.encode(value).replace("\0", ", ")

    def block(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, list) and value and isinstance(value[0], dict | str):
            between = "}\0{" if isinstance(value[0], dict) else "\0"
            rows = marked.encode(value)[1:-1].replace(between, between.replace("\0", f",\n{inner}"))
            return f"[\n{inner}" + rows.replace("\0", ", ") + f"\n{indent}]"
        if isinstance(value, dict) and any(isinstance(v, list | dict) for v in value.values()):
            lines = (f"{inner}{encode(name)}: {block(each, inner)}" for name, each in value.items())
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        return encode(value)

    return block(dict(document), "") + "\n"
