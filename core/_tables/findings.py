"""Gathering every mistake in a document, so that the user sees them all at once."""

from collections.abc import Callable, Iterable

from lotwright.core._contract.errors import InputError

_MOST_LISTED = 200


class Findings:
    """The mistakes and warnings so far, each with its place."""

    def __init__(self, mistakes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        self.mistakes = list(mistakes)
        self.warnings = list(warnings)
        self._unlisted = 0

    def add(self, place: str, text: str | Callable[[], str]) -> None:
        """Add a mistake. `text` may be a function, which is not called once the list is full."""
        if len(self.mistakes) >= _MOST_LISTED:
            self._unlisted += 1
        else:
            self.mistakes.append(f"{place}: {text if isinstance(text, str) else text()}")

    def warn(self, place: str, text: str) -> None:
        """Add a warning."""
        if len(self.warnings) < _MOST_LISTED:
            self.warnings.append(f"{place}: {text}")

    def absorb(self, other: "Findings") -> None:
        """Add all that `other` has found."""
        self.mistakes += other.mistakes
        self.warnings += other.warnings
        self._unlisted += other._unlisted

    def raise_if_any(self) -> None:
        """Raise `InputError` with the mistakes, if there are any."""
        unlisted = self._unlisted + max(0, len(self.mistakes) - _MOST_LISTED)
        rest = [f"... and {unlisted:,} more. Mend these first."] if unlisted else []
        if self.mistakes:
            raise InputError(*self.mistakes[:_MOST_LISTED], *rest)
