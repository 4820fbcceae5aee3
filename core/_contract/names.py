"""Comparing names whatever their case, spaces and underscores."""

from unicodedata import normalize

_PLAIN_WIDTH: dict[int, int | None] = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
"""Full-width letters as plain ones, and nothing for the invisible ones in text from the web."""
_PLAIN_WIDTH |= dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def fold_item(name: str) -> str:
    """An item's name without its case, spaces and underscores."""
    if not name.isascii():
        name = normalize("NFC", name.translate(_PLAIN_WIDTH))
    return "".join(name.casefold().replace("_", " ").split())


def fold(name: str) -> str:
    """The name of a table, column, setting or choice, without hyphens too."""
    return fold_item(name).replace("-", "")
