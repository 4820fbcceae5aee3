"""Names that are read as two, though they are so alike that one may be a slip for the other."""

import re
from collections.abc import Iterator, Sequence
from unicodedata import normalize

from lotwright.core._contract.names import fold_item

_LOOK_ALIKES = str.maketrans("авекмнорстухαβεηικμνορτχ", "abekmhopctyxabehikmnoptx")
"""The Cyrillic and Greek letters whose capitals look like Latin ones."""
_PIECES = re.compile(r"\d+|[^\W\d_]+|[+%<>]")
_CLOCK = re.compile(r"\d{1,2}:\d\d.*")
_SHORTEST_WORD = 4
_MOST_COMPARED = 2000


def near_twins(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each name that has a near twin before it in `names`, with that twin.

    Twins differ in punctuation, accents or leading zeros, or by a letter that was dropped or two
    that were swapped. `Line A` and `Line B` are no twins, nor are `M1` and `M11`.
    """
    keys = {name: _skeleton(name) for name in names if not _CLOCK.fullmatch(name)}
    first: dict[str, str] = {}
    for name, key in keys.items():
        if key and first.setdefault(key, name) != name:
            yield name, first[key]
    rank = {name: place for place, name in enumerate(names)}
    seen = set()
    for name in first.values() if len(first) <= _MOST_COMPARED else ():
        for slip in _slips(name):
            twin = first.get(_skeleton(slip), name)
            earlier, later = sorted((name, twin), key=rank.__getitem__)
            if twin != name and later not in seen:
                seen.add(later)
                yield later, earlier


def _skeleton(name: str) -> str:
    text = name.casefold()
    if not text.isascii():
        text = " ".join(map(fold_item, text.split())).translate(_LOOK_ALIKES)
        text = re.sub("[\u0300-\u036f]", "", normalize("NFKD", text))
    pieces = _PIECES.findall(re.sub(r"(?<=\d)o\b|(?<=\W)o(?=\d)", "0", text))
    return "".join(f"{piece.lstrip('0')}." if piece[0].isdigit() else piece for piece in pieces)


def _slips(name: str) -> Iterator[str]:
    """Yield the name with a slip of the hand inside one of its longer words."""
    for word in re.finditer(rf"[^\W\d_]{{{_SHORTEST_WORD},}}", name[:60]):
        start, end = word.span()
        for at in range(start + 1, end):
            if at < end - 1:
                yield name[:at] + name[at + 1] + name[at] + name[at + 2 :]
            if end - start > _SHORTEST_WORD and (at < end - 1 or name[at] in "se"):
                yield name[:at] + name[at + 1 :]
