"""The errors that reach a user."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 12


class LotwrightError(Exception):
    """Base of every error that Lotwright raises on purpose."""


class InputError(LotwrightError):
    """Bad input or usage. Each of `mistakes` names its place and the likely fix."""

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(self.mistakes)


class PluginError(LotwrightError):
    """A fault in a plugin, a method or a rule, rather than in the input."""


def suggest(found: str, known: Iterable[str]) -> str:
    """The likely fix for a name that is not among the known ones."""
    names = list(known)
    folded = {name.casefold(): name for name in reversed(names)}
    close = get_close_matches(found.casefold()[:100], folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{folded[close[0]]}'?"
    if not names:
        return "There are none to choose from."
    more = ", ..." if len(names) > _MOST_CHOICES_LISTED else "."
    return f"Choose from {', '.join(names[:_MOST_CHOICES_LISTED])}{more}"


def summarise(error: BaseException) -> str:
    """An exception in one line, with the place where it was raised."""
    frame = error.__traceback__
    while frame is not None and frame.tb_next is not None:
        frame = frame.tb_next
    text = f"{type(error).__name__}: {error}"
    if frame is None or isinstance(error, SyntaxError | ImportError):
        return text
    return f"{text} ({frame.tb_frame.f_code.co_filename}, line {frame.tb_lineno})"
