"""Numbers as people write them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from unicodedata import normalize

from lotwright.core._contract.names import without_invisibles

POINT, COMMA = "point", "comma"

_CURRENCY = r"(?:[$€£¥₹]|EUR|USD|GBP|CHF)"
_DRESSED = re.compile(
    rf"(?P<sign>[+-]?) ?{_CURRENCY}? ?(?P<inner_sign>-?)(?P<digits>[0-9.,][0-9.,' ]*?)"
    rf"(?P<exponent>[eE][+-]?[0-9]{{1,3}})? ?(?:(?P<percent>%)|{_CURRENCY})?"
)
_LONGEST = 60


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands}' ])(?:[0-9]{{3}}(?P=mark))*[0-9]{{3}}"
    lakhs = rf"[1-9][0-9]?(?:{thousands}[0-9]{{2}})+{thousands}[0-9]{{3}}"
    whole = f"{grouped}|[0-9]*" if thousands != "," else f"{grouped}|{lakhs}|[0-9]*"
    return re.compile(rf"(?P<whole>{whole})(?:[{decimal}](?P<fraction>[0-9]*))?")


_DIGITS = {POINT: _digits_pattern(".", ","), COMMA: _digits_pattern(",", ".")}
_SIGNS = str.maketrans({"−": "-", "–": "-", "\u2010": "-", "’": "'"})


WHOLE = re.compile("0|[1-9][0-9]{0,14}")
SURE = {
    mark: re.compile(rf"(?![1-9][0-9]{{0,2}}[{sign}][0-9]{{3}}$)[0-9]{{1,15}}[{sign}][0-9]{{1,20}}")
    for mark, sign in ((POINT, "."), (COMMA, ","))
}
DOUBTFUL = [re.compile(rf"[1-9][0-9]{{0,2}}[{sign}][0-9]{{3}}") for sign in ".,"]
"""The usual shapes, by which whole columns are sorted: 12, 1.5 or 1,5, and 1.234 or 1,234."""


def number_readings(text: str) -> Mapping[str, float]:
    """Return what the text means under each decimal mark that makes it a number."""
    if len(text) > _LONGEST:
        return {}
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_DIGITS, int(text))
    if not text.isascii():
        if re.search("[²³¹\u2070-\u209f]", text):
            return {}
        text = normalize("NFKC", without_invisibles(text)).translate(_SIGNS)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    dressed = _DRESSED.fullmatch(text)
    if dressed is None or (dressed["sign"] and dressed["inner_sign"]):
        return {}
    sign, exponent = dressed["sign"] + dressed["inner_sign"], dressed["exponent"] or ""
    readings = {}
    for mark, pattern in _DIGITS.items():
        parts = pattern.fullmatch(dressed["digits"])
        if parts is None or not (parts["whole"] or parts["fraction"]):
            continue
        whole = parts["whole"] if parts["whole"].isdigit() else re.sub(r"\D", "", parts["whole"])
        if exponent and whole != parts["whole"]:
            continue
        plain = f"{sign}{whole}.{parts['fraction'] or ''}{exponent}"
        number = float(Decimal(plain) / 100) if dressed["percent"] else float(plain)
        readings[mark] = int(number) if number.is_integer() and not exponent else number
    return readings
