"""A rule's options: reading their values, and writing them into the rule's name and back."""

import ast
import inspect
import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.rules import Job, Rule
from lotwright.core._tables.cells import FLAGS

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_OPTION = re.compile(rf"""\s*(\w+)\s*=\s*({_QUOTED}|[^,()'"\s][^,()]*?)\s*(?=[,)]|$)""")
_OPTIONS = rf"{_OPTION.pattern}(?:,{_OPTION.pattern})*"
_ONE_RULE = re.compile(rf"(?:^|,)(?P<name>[^,]*?)(?:\((?P<options>{_OPTIONS})\)\s*)?(?=,|$)")


def split_rules(text: str) -> list[tuple[str, dict[str, str]]]:
    """Split a text such as `atc(k=3),spt` into each rule's name and options."""
    return [
        (
            found["name"].strip(),
            {name: _unquoted(value) for name, value in _OPTION.findall(found["options"] or "")},
        )
        for found in _ONE_RULE.finditer(text)
    ]


def name_of(function: Callable[[Job], Any]) -> str:
    """Name a function by itself, and a `partial` by its function and arguments."""
    if not isinstance(function, partial):
        return getattr(function, "__name__", type(function).__name__)
    arguments = [*map(_written, function.args), *_assignments(function.keywords)]
    return name_of(function.func) + (f"({', '.join(arguments)})" if arguments else "")


def with_options(rule: Rule, options: Mapping[str, object]) -> Rule:
    """Return the rule with `options` set, under a name that shows them."""
    if not options:
        return rule
    values, mistakes = {}, []
    for name, given in options.items():
        if name not in rule.options:
            mistakes.append(unknown_option(name, [rule]))
            continue
        try:
            values[name] = _value(rule, name, given)
        except ValueError as error:
            mistakes.append(f"Rule '{rule.name}', option {name}: found '{given}'. Give {error}.")
    if mistakes:
        raise InputError(*mistakes)
    (name, earlier), *_ = split_rules(rule.name)
    shown = {
        option: values.get(option, value)
        for option, value in rule.options.items()
        if option in values or option in earlier
    }
    name = f"{name if earlier else rule.name}({', '.join(_assignments(shown))})"
    return Rule(name, partial(rule.key, **values), rule.description)


def unknown_option(name: str, rules: list[Rule]) -> str:
    """Say that none of `rules` has the option `name`, and what to do."""
    known = [option for rule in rules for option in rule.options]
    fix = suggest(name, known) if known else "It takes none, so leave the option out."
    return f"Rule '{','.join(rule.name for rule in rules)}' has no option '{name}'. {fix}"


def _value(rule: Rule, name: str, given: object) -> object:
    """Convert `given` to the type of the option's default, or raise what was expected."""
    default = rule.options[name]
    if isinstance(default, bool):
        if (truth := FLAGS.get(str(given).strip().casefold())) is None:
            raise ValueError("yes or no")
        return truth
    number = _number(given)
    if isinstance(default, Real):
        # `k=2` usually means any number; only an annotation says that it must be whole.
        whole = inspect.signature(rule.key).parameters[name].annotation in (int, "int")
        if number is None or (whole and not number.is_integer()):
            raise ValueError("a whole number" if whole else "a number")
        return int(number) if isinstance(default, int) and number.is_integer() else number
    if not isinstance(given, str) or isinstance(default, str):
        return given
    if default is None:
        return given if number is None else int(number) if number.is_integer() else number
    raise ValueError(f"a {type(default).__name__}, which only Python can do")


def _number(given: Any) -> float | None:
    try:
        number = float(given)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if math.isnan(number) else number


def _assignments(options: Mapping[str, object]) -> list[str]:
    return [f"{name}={_written(value)}" for name, value in sorted(options.items())]


def _written(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Real):
        return str(value)
    return name_of(value) if callable(value) else repr(value)


def _unquoted(value: str) -> str:
    try:
        return str(ast.literal_eval(value)) if value[0] in "'\"" else value
    except (SyntaxError, ValueError):
        return value[1:-1]
