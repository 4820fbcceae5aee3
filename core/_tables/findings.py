"""Gathering every mistake in a document, so that the user sees them all at once."""

from collections.abc import Callable, Iterable

from lotwright.core._contract.errors import InputError

_MOST_LISTED = 200


class Findings:
    def __init__(self, mistakes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        self.mistakes = list(mistakes)
        self.warnings = list(warnings)
        self._unlisted = 0

    def add(self, place: str, text: str | Callable[[], str]) -> None:
        """`text` may be a function, to spare the work where the list is already full."""
        if len(self.mistakes) >= _MOST_LISTED:
            self._unlisted += 1
        else:
            self.mistakes.append(f"{place}: {text if isinstance(text, str) else text()}")

    def warn(self, place: str, text: str) -> None:
        if len(self.warnings) < _MOST_LISTED:
            self.warnings.append(f"{place}: {text}")

    def raise_if_any(self) -> None:
        unlisted = self._unlisted + max(0, len(self.mistakes) - _MOST_LISTED)
        rest = [f"... and {unlisted:,} more. Mend these first."] if unlisted else []
        if self.mistakes:
            raise InputError(*self.mistakes[:_MOST_LISTED], *rest)
