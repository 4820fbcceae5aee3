"""Problems and plans in JSON."""

import json
from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from lotwright.core._contract.errors import InputError, closest, suggest
from lotwright.core._contract.json_values import FORMAT
from lotwright.core._io.frames import from_frame
from lotwright.core._io.sheets import limits
from lotwright.core._tables.cells import quote
from lotwright.core._tables.foreign import WrittenNaN
from lotwright.core._tables.raw import RawDocument, RawTable, plain_place, single_row

_INPUT_KEYS = ("format", "problem", "settings", "tables")
_SHAPE = '{"format": 1, "problem": ..., "settings": {...}, "tables": {...}}'
_NEITHER_BRACKET_NOR_QUOTE = bytes(set(range(256)) - set(b'[]{}"'))


def parse_json(content: bytes, origin: str) -> object:
    """Return what a JSON file holds. Raises `InputError`, with `origin` as the place."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(
                f"{origin}: {quote(name)} is given twice in {quote(dict(pairs[:3]))}. Keep one."
            )
        return mapping

    try:
        text = content.decode(json.detect_encoding(content), "surrogatepass").lstrip("\ufeff")
        _check_limits(text, origin)
        return json.loads(text, object_pairs_hook=without_repeats, parse_constant=WrittenNaN)
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError(f"{origin}: the file is empty. It should hold {_SHAPE}.") from None
        near = quote(error.doc[max(0, error.pos - 20) : error.pos + 20].replace("\n", " "))
        raise InputError(
            f"{origin}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}), near {near}. Look for a missing or extra comma, quote or bracket."
        ) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{origin}, line {line}: this is not UTF-8 or UTF-16 text. Save it as UTF-8."
        ) from None
    except ValueError:
        raise InputError(f"{origin}: a number has thousands of digits. Shorten it.") from None


def _check_limits(text: str, origin: str) -> None:
    """Refuse a text that is too large or too deep, by counting the brackets outside strings."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(bytes.maketrans(b"[]{}", b"()()"), _NEITHER_BRACKET_NOR_QUOTE)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    if brackets.count(b"(") > limits.MOST_JSON_ROWS:
        raise limits.over_limit(origin, f"{limits.MOST_JSON_ROWS:,} rows in all")
    limits.check_size(origin, 0, text.count(","))
    steps = array("b", brackets.translate(bytes.maketrans(b"()", b"\x01\xff")))
    if max(accumulate(steps), default=0) > limits.MOST_NESTING:
        raise InputError(
            f"{origin}: it nests too deeply, past the limit of {limits.MOST_NESTING} levels. "
            f"It should hold {_SHAPE}."
        )


def raw_from_mapping(document: object, origin: str, *, is_plan: bool) -> RawDocument:
    """Return a problem or a plan that is shaped like its JSON file, not yet validated."""
    if not isinstance(document, Mapping):
        raise InputError(f"{origin}: it should hold one object, {_SHAPE}.")
    check_format(document.get("format", FORMAT), origin)
    mistakes: list[str] = []
    warnings: list[str] = []
    if is_plan and "status" in document and not document.get("tables"):
        status = quote(document["status"])
        raise InputError(
            f"{origin}: this result is {status} and holds no plan. Give one that does."
        )
    if not is_plan:
        if "status" in document and "objective" in document:
            raise InputError(f"{origin}: this is a result. Give the input that it was made from.")
        for key in map(str, document):
            if key not in _INPUT_KEYS:
                (mistakes if closest(key, _INPUT_KEYS) else warnings).append(
                    f"{origin}: {quote(key)} has no meaning here. {suggest(key, _INPUT_KEYS)}"
                )

    def part(key: str) -> dict[str, Any]:
        value = document.get(key)
        if value is not None and not isinstance(value, Mapping):
            raise InputError(f'{origin}: "{key}" should be an object, {{"name": ...}}.')
        return {str(name): each for name, each in (value or {}).items()}

    named = document.get("constraints")
    problem, tables, frames = document.get("problem"), {}, {}
    for name, rows in part("tables").items():
        where = f"{origin}, table {quote(name)[1:-1]}"
        if frame := from_frame(rows, where):
            frames[name] = frame
        else:
            tables[name] = _table(rows, where, mistakes)
    return RawDocument(
        origin=origin,
        problem=None if problem is None else quote(problem).strip("'"),
        settings=single_row(f"{origin}, setting", part("settings")),
        tables=tables,
        frames=frames,
        overrides=part("overrides"),
        constraints=[*map(str, named)] if isinstance(named, list | tuple) else (),
        mistakes=mistakes,
        warnings=warnings,
    )


def check_format(version: object, origin: str) -> None:
    """Raise `InputError` unless this Lotwright reads files of the format `version`."""
    if isinstance(version, str) and version.strip().isdecimal() and len(version) < 9:
        version = int(version)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{origin}: the format {quote(version)} does not exist. Write {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            f"{origin}: it has format {quote(version)}, and this Lotwright reads up to {FORMAT}. "
            "Upgrade to a newer Lotwright to open it."
        )


def _table(rows: object, where: str, mistakes: list[str]) -> RawTable:
    place = plain_place(where)
    if not isinstance(rows, Sequence) or isinstance(rows, str):
        raise InputError(
            f'{where}: it should be a list of rows, [{{"column": value}}, ...], or a data frame.'
        )
    limits.check_size(where, len(rows))
    for index, row in enumerate(rows):
        if not isinstance(row, dict) and not isinstance(row, Mapping):
            raise InputError(
                *mistakes,
                f'{place(index, None)}: {quote(row)} is not a row. Write {{"column": value}}.',
            )
    return RawTable(rows, place)
