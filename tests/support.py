"""Small plugins made on the spot."""

from types import SimpleNamespace

import pytest

from lotwright.core import InputError, Method, Registry, hookimpl
from tests import bakery


def plugin(name="extra", **hooks):
    """`plugin(rules=[...])` implements `lotwright_rules`."""

    def implementation(records):
        return hookimpl(lambda: records)

    marked = {f"lotwright_{hook}": implementation(records) for hook, records in hooks.items()}
    return SimpleNamespace(__name__=name, **marked)


def bakery_with(solve, *more, **fields):
    """A registry in which the bakery has `solve` as its method `mine`."""
    method = Method(name="mine", problem="bakery", description="", solve=solve, **fields)
    return Registry(bakery, plugin(methods=[method]), *more, installed=False)


def mistakes_of(function, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return caught.value.mistakes
