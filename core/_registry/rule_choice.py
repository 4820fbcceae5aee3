"""From what the user wrote to a rule."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.rules import Job, Rule, chain
from lotwright.core._registry.plugin_loading import function_in_file, names_file
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_options import name_of, split_rules, unknown_option, with_options

OneRule: TypeAlias = str | Rule | Callable[[Job], Any]
RuleChoice: TypeAlias = OneRule | Sequence[OneRule]

BEST = "best"


def choose_rule(
    choice: RuleChoice, registry: Registry, options: Mapping[str, object] | None = None
) -> Rule:
    """Return the rule given on the command line or in Python, where it may name a file.

    Each of `options` goes to every rule of a chain that has it. Text is read by the type of the
    option's default. The name of the result shows them, as in `atc(k=3)`, and is itself a choice.
    """
    options = options or {}
    if isinstance(choice, str) and choice.strip() == BEST:
        if options:
            raise InputError("The rule best tries each rule as it is. Name one to give it options.")
        return absent_rule(BEST)
    rules = _listed(choice, registry)
    if unknown := [name for name in options if all(name not in rule.options for rule in rules)]:
        raise InputError(*(unknown_option(name, rules) for name in unknown))
    return chain(
        [with_options(r, {n: v for n, v in options.items() if n in r.options}) for r in rules]
    )


def registered_rule(text: str, registry: Registry) -> Rule:
    """Return a rule that is named in data, which never causes code to be loaded."""
    if any(names_file(name) for name, _ in split_rules(text)):
        raise InputError(f"'{text}' names a file, and data never loads code. Give it with --rule.")
    return choose_rule(text, registry)


def absent_rule(name: str) -> Rule:
    """Return a stand-in for a rule that is known by name only, which fails if it is used."""

    def refuse(job: Job) -> NoReturn:
        raise InputError(
            f"The plan does not record its order, and the rule '{name}' is not at hand to give it. "
            "Name a rule with --rule."
        )

    return Rule(name, refuse, "")


def _listed(choice: RuleChoice, registry: Registry) -> list[Rule]:
    if isinstance(choice, Rule):
        return [choice]
    if callable(choice):
        return [Rule(name_of(choice), choice)]
    if not isinstance(choice, str):
        return [rule for each in choice for rule in _listed(each, registry)]
    if choice.strip() == BEST:
        return [absent_rule(BEST)]
    return [
        with_options(_from_file(name) if names_file(name) else registry.rule(name), options)
        for name, options in split_rules(choice)
    ]


def _from_file(choice: str) -> Rule:
    found = function_in_file(choice, "--rule", Rule)
    return evolve(found, name=choice) if isinstance(found, Rule) else Rule(choice, found)
