"""Elements, colours and labels. All text passes through here, and is escaped."""

from collections.abc import Iterable, Sequence
from itertools import cycle
from unicodedata import east_asian_width

from markupsafe import Markup, escape

from lotwright.core._contract.sections import natural_key

WIDTH = 960
STRONG = (
    "#3572b0", "#e08a3c", "#2f9c74", "#c9504d", "#8467b8", "#8c6a4f", "#d06fae", "#6b7785",
    "#a3a329", "#2aa7bd",
)  # fmt: skip
SOFT = (
    "#86b4e3", "#f5b574", "#84cfa8", "#ee9794", "#b9a3e0", "#ecd672", "#7fd0dc", "#eba9d2",
    "#b6cf7a", "#cfae91", "#a4b0f0", "#f7c9b6",
)  # fmt: skip
BAD = "#c0362c"

_LETTER_WIDTH = 6.5
_BOLD_WIDENING = 1.3
_LONGEST_TIP = 600


def tag(name: str, *children: str, tip: str = "", **attributes: str | float) -> Markup:
    """Give an element. `class_` stands for `class`, and `tip` shows on hover."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
        if value != ""
    )
    title = f"<title>{escape(tip[:_LONGEST_TIP])}</title>" if tip else ""
    return Markup(f"<{name}{written}>{title}{join(children)}</{name}>")


def join(parts: Iterable[str]) -> Markup:
    """Join `parts`, escaping those that are not markup already."""
    return Markup("").join(parts)


def picture(label: str, width: float, height: float, parts: Iterable[str]) -> Markup:
    """Give an SVG element, which a screen reader calls `label`."""
    box = f"0 0 {width:g} {height:g}"
    return tag("svg", *parts, class_="picture", viewBox=box, role="img", aria_label=label)


def rect(
    x: float, y: float, width: float, height: float, class_: str = "", fill: str = "", tip: str = ""
) -> Markup:
    """Give a rectangle whose `tip` shows on hover."""
    return tag("rect", x=x, y=y, width=width, height=height, class_=class_, fill=fill, tip=tip)


def line(x1: float, y1: float, x2: float, y2: float, class_: str, tip: str = "") -> Markup:
    """Give a line whose `tip` shows on hover."""
    return tag("line", x1=x1, y1=y1, x2=x2, y2=y2, class_=class_, tip=tip)


def text(x: float, y: float, words: str, class_: str = "", room: float = WIDTH) -> Markup:
    """Write `words` centred on `y`. What does not fit in `room` is cut, and shows on hover."""
    shown = shortened(words, room / _BOLD_WIDENING if "caption" in class_ else room)
    return tag("text", shown, x=x, y=y + 4, class_=class_, tip="" if shown == words else words)


def width_of(words: str) -> float:
    """Estimate how wide `words` are when drawn."""
    wide = 0 if words.isascii() else sum(east_asian_width(each) in "WF" for each in words)
    return _LETTER_WIDTH * (len(words) + wide + 0.25 * sum(map(str.isupper, words)))


def shortened(words: str, room: float) -> str:
    """Cut the middle out of `words` to fit `room`, as long names tend to differ at their ends."""
    if width_of(words) <= room:
        return words
    kept = max(2, int(len(words) * room / width_of(words)) - 1)
    return f"{words[: kept - kept // 2]}…{words[-(kept // 2) :]}"


def label_room(names: Iterable[str], most: float = 190) -> float:
    """Give the width of the longest of the `names`, up to `most`."""
    return min(most, max(map(width_of, names), default=0))


def colours_for(names: Iterable[str], palette: Sequence[str]) -> dict[str, str]:
    """Colour names in the order P1, P2, P10, so that each tends to keep its hue in all pictures."""
    ordered = sorted(set(names), key=natural_key)
    return dict(zip(ordered, cycle(palette), strict=False))


def legend(entries: Sequence[tuple[str, str, str]]) -> Markup:
    """Give a key to a picture, from each entry's name, colour and class."""
    items = (
        tag("span", tag("svg", _swatch(colour, class_)), shortened(name, 320))
        for name, colour, class_ in entries
    )
    return tag("div", *items, class_="legend") if entries else Markup()


def note(*sentences: str) -> Markup:
    """Give the sentences as a paragraph of small print, or nothing if all are empty."""
    words = " ".join(filter(None, sentences))
    return tag("p", words, class_="note") if words else Markup()


def panels(pictures: Iterable[str], across: int) -> Markup:
    """Arrange `pictures` in rows of so many `across`."""
    return tag("div", *pictures, class_="panels", style=f"--across:{across}")


def _swatch(colour: str, class_: str) -> Markup:
    return line(0, 5, 16, 5, class_) if class_ == "limit" else rect(1, 1, 14, 9, class_, colour)


def _value(value: str | float) -> str:
    return escape(value) if isinstance(value, str) else f"{round(value, 1):g}"
