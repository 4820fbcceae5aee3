"""Comparing names whatever their case, spaces and underscores."""

from unicodedata import normalize

_INVISIBLE: dict[int, int | None] = dict.fromkeys(
    [0xAD, 0x61C, 0xFEFF, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x206A)]
)
"""What text from the web or from a report carries unseen, such as a space of no width."""
_DASHES = (*range(0x2010, 0x2016), 0x2043, 0x2212, 0xFE58, 0xFE63)
_PLAIN = _INVISIBLE | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
"""Full-width letters as plain ones, and each dash as a hyphen."""
_PLAIN |= dict.fromkeys(_DASHES, ord("-"))


def without_invisibles(text: str) -> str:
    """Return `text` without the characters that have no width, nor the spaces around it."""
    return text if text.isascii() else text.translate(_INVISIBLE).strip()


def fold_item(name: str) -> str:
    """Return an item's name without its case, spaces and underscores, and with plain dashes."""
    if not name.isascii():
        name = normalize("NFC", name.translate(_PLAIN))
    return "".join(name.casefold().replace("_", " ").split())


def fold(name: str) -> str:
    """Return the name of a table, column, setting or choice likewise, and without hyphens too."""
    return fold_item(name).replace("-", "")
