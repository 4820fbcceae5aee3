"""Values as JSON can hold them."""

import json
import math
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

FORMAT = 1
"""The version of the file format that is written, and the newest that is read."""
_PLAIN = frozenset({str, int, bool, type(None)})


def to_plain(value: Any) -> Any:
    """Return a copy with ISO text for dates, Python's values for NumPy's, and None for infinity."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, dict | Mapping):
        # Most cells need no call, and a large plan has very many.
        return {
            str(name): each if type(each) in _PLAIN else to_plain(each)
            for name, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [to_plain(each) for each in value]
    if isinstance(value, datetime):
        return value.isoformat(sep=" ")
    if isinstance(value, date):
        return value.isoformat()
    return to_plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def json_text(document: Mapping[str, Any], *, ascii_only: bool = False) -> str:
    """Return `document` as JSON with one row on each line, which people can read and compare.

    It holds only what JSON can, as `to_json` gives it. `ascii_only` escapes other letters.
    """
    encode = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False).encode

    def block(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, list) and value and isinstance(value[0], dict | str):
            return "[\n" + ",\n".join(inner + encode(row) for row in value) + f"\n{indent}]"
        if isinstance(value, dict) and any(isinstance(v, list | dict) for v in value.values()):
            lines = (f"{inner}{encode(name)}: {block(each, inner)}" for name, each in value.items())
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        return encode(value)

    return block(dict(document), "") + "\n"
