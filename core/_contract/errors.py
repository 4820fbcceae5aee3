"""The errors that reach a user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from traceback import walk_tb

_OURS = ("lotwright.core", "contextlib", "pyscipopt")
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


def closest(found: str, known: Iterable[str]) -> str | None:
    """Give the known name that `found` was probably meant to be, if any is near."""
    folded = {name.casefold(): name for name in reversed(list(known))}
    close = get_close_matches(found.casefold()[:100], folded, n=1, cutoff=0.6)
    return folded[close[0]] if close else None


def suggest(found: str, known: Iterable[str]) -> str:
    """Give a sentence with the likely fix for a name that is not among the known ones."""
    names = list(known)
    if (near := closest(found, names)) is not None:
        return f"Did you mean '{near}'?"
    if not names:
        return "There are none to choose from."
    more = ", ..." if len(names) > _MOST_CHOICES_LISTED else "."
    return f"Choose from {', '.join(names[:_MOST_CHOICES_LISTED])}{more}"


def summarise(error: BaseException, *, placed: bool = True) -> str:
    """Give an exception in one line and, if `placed`, where it was raised."""
    text = f"{type(error).__name__}: {error}"
    says_where = not placed or isinstance(error, SyntaxError | ImportError)
    place = None if says_where else place_of(error)
    return text if place is None else f"{text} ({place})"


def place_of(error: BaseException, *, outside_only: bool = False) -> str | None:
    """Give the last file and line outside the core that an exception passed, or else inside."""
    places = list(walk_tb(error.__traceback__))
    outside = [p for p in places if not str(p[0].f_globals.get("__name__")).startswith(_OURS)]
    for frame, line in (outside if outside or outside_only else places)[-1:]:
        return f"{frame.f_code.co_filename}, line {line}"
    return None


@contextmanager
def blaming(doing: str) -> Iterator[None]:
    """Turn an exception in a plugin's code into a `PluginError` that says what it was `doing`."""
    try:
        yield
    except LotwrightError:
        raise
    except Exception as error:
        raise PluginError(f"{doing} failed: {summarise(error)}") from error
