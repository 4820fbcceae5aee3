"""The errors that reach a user."""

from collections.abc import Iterable
from difflib import get_close_matches
from traceback import walk_tb

_CORE = "lotwright.core"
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
    """An exception in one line, with the last place outside the core that it passed through."""
    places = list(walk_tb(error.__traceback__))
    text = f"{type(error).__name__}: {error}"
    if not places or isinstance(error, SyntaxError | ImportError):
        return text
    outside = [p for p in places if not str(p[0].f_globals.get("__name__")).startswith(_CORE)]
    frame, line = (outside or places)[-1]
    return f"{text} ({frame.f_code.co_filename}, line {line})"
