"""Declarations read back from their attrs classes, for readers, writers and help."""

import inspect
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

import attrs
from attrs import frozen

from lotwright.core._contract.declare import Column, Rows
from lotwright.core._contract.errors import PluginError

Kind = Literal["text", "number", "integer", "flag", "choice", "date", "number or date"]
MarkT = TypeVar("MarkT", Column, Rows)
SchemaT = TypeVar("SchemaT")

_KINDS: Mapping[frozenset[object], Kind] = {
    frozenset({str}): "text",
    frozenset({float}): "number",
    frozenset({int}): "integer",
    frozenset({bool}): "flag",
    frozenset({datetime}): "date",
    frozenset({float, datetime}): "number or date",
}


@frozen(kw_only=True)
class ColumnSchema:
    """The declaration of one column, setting or option."""

    name: str
    attribute: str
    kind: Kind
    choices: tuple[str, ...]
    required: bool
    default: Any
    declared: Column

    @property
    def refers(self) -> tuple[str, ...]:
        refers = self.declared.refers
        return (refers,) if isinstance(refers, str) else refers


@frozen(kw_only=True)
class RowSchema:
    """The declaration of a table's row, or of a set of settings or options."""

    row_class: type[Any]
    help: str
    columns: Mapping[str, ColumnSchema]
    keys: tuple[ColumnSchema, ...]
    override: ColumnSchema | None
    """The `?` column, where rows that fill it inherit from the row that leaves it blank."""
    keeps_extra: bool


@frozen(kw_only=True)
class TableSchema:
    """The declaration of one table."""

    name: str
    row: RowSchema
    required: bool
    declared: Rows


@frozen(kw_only=True)
class DocumentSchema:
    """A problem's input, or its plan."""

    document_class: type[Any]
    settings: RowSchema | None
    tables: Mapping[str, TableSchema]
    takes_rule: bool
    """The setting `rule` names a dispatching rule, which the field `rule` receives."""


def _once_for_each_class(read: Callable[[type[Any]], SchemaT]) -> Callable[[type[Any]], SchemaT]:
    # mypy takes classes for unhashable, so `cache` itself would fail every call.
    return cast(Callable[[type[Any]], SchemaT], cache(read))


@_once_for_each_class
def row_schema(row_class: type[Any]) -> RowSchema:
    """Read the declarations of an attrs class of rows, settings or options."""
    hints = _hints(row_class)
    fields = attrs.fields(row_class)
    columns = [_column(row_class, each, hints) for each in fields if each.name != "extra"]
    keys = tuple(column for column in columns if column.declared.key)
    blank_keys = _blank_keys(keys)
    return RowSchema(
        row_class=row_class,
        help=" ".join(inspect.cleandoc(row_class.__doc__ or "").split("\n\n")[0].split()),
        columns={column.name: column for column in columns},
        keys=keys,
        override=blank_keys[0] if len(blank_keys) == 1 else None,
        keeps_extra=len(columns) < len(fields),
    )


@_once_for_each_class
def document_schema(document_class: type[Any]) -> DocumentSchema:
    """Read the declarations of a problem's or a plan's attrs class."""
    hints = _hints(document_class)
    settings = row_schema(hints["settings"]) if "settings" in hints else None
    takes_rule = "rule" in hints and settings is not None and "rule" in settings.columns
    tables = {}
    for each in attrs.fields(document_class):
        if each.name == "settings" or (each.name == "rule" and takes_rule):
            continue
        hint, declared = _split(hints.get(each.name), Rows)
        required = each.default is attrs.NOTHING
        arguments = get_args(hint)
        if get_origin(hint) is tuple and arguments[1:] == (...,) and attrs.has(arguments[0]):
            row = _rows_as_declared(row_schema(arguments[0]), declared)
            tables[each.name] = TableSchema(
                name=each.name, row=row, required=required, declared=declared
            )
        elif required:
            raise PluginError(
                f"{document_class.__name__}.{each.name} is not a table. "
                "Declare it as tuple[Row, ...] with an attrs class Row, or give it a default."
            )
    return DocumentSchema(
        document_class=document_class, settings=settings, tables=tables, takes_rule=takes_rule
    )


def _blank_keys(keys: tuple[ColumnSchema, ...]) -> list[ColumnSchema]:
    return [key for key in keys if not key.required and key.default is None]


def _rows_as_declared(row: RowSchema, declared: Rows) -> RowSchema:
    if not declared.inherits:
        return attrs.evolve(row, override=None)
    if len(_blank_keys(row.keys)) > 1:
        raise PluginError(
            f"{row.row_class.__name__} has more than one key that may be blank. "
            "Declare its table with Rows(inherits=False)."
        )
    return row


def _hints(declared_class: type[Any]) -> dict[str, Any]:
    if not (isinstance(declared_class, type) and attrs.has(declared_class)):
        raise PluginError(f"{declared_class!r} is not an attrs class. Decorate it with @frozen.")
    return get_type_hints(declared_class, include_extras=True)


def _split(hint: Any, mark_class: type[MarkT]) -> tuple[Any, MarkT]:
    if get_origin(hint) is not Annotated:
        return hint, mark_class()
    inner, *marks = get_args(hint)
    return inner, next((m for m in reversed(marks) if isinstance(m, mark_class)), mark_class())


def _column(owner: type[Any], field: Any, hints: Mapping[str, Any]) -> ColumnSchema:
    hint, declared = _split(hints.get(field.name), Column)
    members = set(get_args(hint)) if get_origin(hint) in (Union, UnionType) else {hint}
    may_be_blank = NoneType in members
    members.discard(NoneType)
    choices = [c for member in members if get_origin(member) is Literal for c in get_args(member)]
    kind = "choice" if choices else _KINDS.get(frozenset(members))
    if kind is None or not all(isinstance(choice, str) for choice in choices):
        raise PluginError(
            f"{owner.__name__}.{field.name} has the type {hint}, which no file can hold. "
            "Use str, float, int, bool, datetime or a Literal of words, perhaps with | None."
        )
    has_default = field.default is not attrs.NOTHING
    return ColumnSchema(
        name=field.name.removesuffix("_"),
        attribute=field.name,
        kind=kind,
        choices=tuple(choices),
        required=not (has_default or may_be_blank),
        default=field.default if has_default else None,
        declared=declared,
    )
