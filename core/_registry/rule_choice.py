"""From what the user wrote to a rule."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from lotwright.core._contract.errors import InputError, suggest
from lotwright.core._contract.rules import Job, Rule, chain
from lotwright.core._registry.plugin_loading import import_file
from lotwright.core._registry.registry import Registry

OneRule: TypeAlias = str | Rule | Callable[[Job], Any]
RuleChoice: TypeAlias = OneRule | Sequence[OneRule]

BEST = "best"


def choose_rule(choice: RuleChoice, registry: Registry) -> Rule:
    """A rule given on the command line or in Python, where it may name a file."""
    if isinstance(choice, Rule):
        return choice
    if callable(choice):
        return Rule(getattr(choice, "__name__", type(choice).__name__), choice)
    if not isinstance(choice, str):
        return chain([choose_rule(each, registry) for each in choice])
    if choice.strip() == BEST:
        return absent_rule(BEST)
    names = [name.strip() for name in choice.split(",")]
    return chain([_from_file(n) if _names_file(n) else registry.rule(n) for n in names])


def registered_rule(text: str, registry: Registry) -> Rule:
    """A rule named in data, which never causes code to be loaded."""
    if any(map(_names_file, text.split(","))):
        raise InputError(f"'{text}' names a file, and data never loads code. Give it with --rule.")
    return choose_rule(text, registry)


def absent_rule(name: str) -> Rule:
    """Stands for a rule that is known by name only. It fails if it is ever needed."""

    def refuse(job: Job) -> NoReturn:
        raise InputError(
            f"The plan does not record its order, and the rule '{name}' is not at hand to give it. "
            "Name a rule with --rule."
        )

    return Rule(name, refuse, "")


def _names_file(name: str) -> bool:
    return ":" in name or name.strip().endswith(".py")


def _from_file(choice: str) -> Rule:
    path, _, name = choice.rpartition(":")
    if choice.endswith(".py"):
        raise InputError(f"--rule {choice}: name the function too, as {choice}:my_rule.")
    module = import_file(Path(path))
    function = getattr(module, name, None)
    if isinstance(function, Rule):
        return Rule(choice, function.key, function.description)
    if not callable(function):
        own = [
            n for n, f in vars(module).items() if getattr(f, "__module__", "") == module.__name__
        ]
        raise InputError(f"{path}: there is no function '{name}'. {suggest(name, own)}")
    return Rule(choice, function)
