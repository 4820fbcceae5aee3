"""Values and lists as they stand in a sentence."""

from collections.abc import Iterable

from lotwright.core._contract.sections import Cell


def listed(names: Iterable[str], *, most: int = 6) -> str:
    """Join `names` for a sentence, as in `A, B and C`.

    Beyond the first `most`, the rest are counted: `A, B and 5 more`.
    """
    words = list(names)
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def value_text(value: Cell, blank: str = "blank", digits: int = 12) -> str:
    """Write a setting's value as a user would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return blank if value is None else str(value)
