"""A row's undeclared columns."""

from typing import Any

from lotwright.core._contract.names import fold


class ExtraColumns(dict[str, Any]):
    """A dict by the user's own headings, in which `rush_order` finds `Rush Order` too."""

    __slots__ = ()

    def __missing__(self, name: object) -> Any:
        if isinstance(name, str):
            for heading, value in self.items():
                if fold(heading) == fold(name):
                    return value
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and any(fold(heading) == fold(name) for heading in self)

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name] if name in self else default  # noqa: SIM401
