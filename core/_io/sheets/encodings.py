"""From a text file's bytes to its text."""

import codecs
import re
from contextlib import suppress
from itertools import pairwise

from lotwright.core._contract.errors import InputError
from lotwright.core._tables.cells import quote
from lotwright.core._tables.findings import Findings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşü",),
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "cp1251": ("\u0410-\u044f\u0451\u0454\u0456\u0457",),
    "cp1253": ("\u0386-\u03ce",),
    "cp932": ("\u3041-\u30ff\u4e00-\u9fff",),
    "cp949": ("\uac00-\ud7a3",),
    "gb18030": ("\u4e00-\u9fff",),
}
"""Each code page with the alphabets that it is used for. Of equally likely ones, the first wins."""
_AT_THE_ENDS = "€£°µ²³§“”„«»"
_SIGNS = "×–—’\u00a0"
_FOREIGN_WORD = re.compile(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+")
_SAMPLE = 20_000


class Decoder:
    """Decodes the files of one folder, whose old-style files share a code page."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._code_page: str | None = None

    def text(self, content: bytes, where: str) -> str:
        encoding = _marked_encoding(content)
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            text = "\0" if encoding else self._in_a_code_page(content, where)
        if "\0" in text:
            raise InputError(f"{where}: this is not text, or it is damaged. Save it as CSV UTF-8.")
        return text.lstrip("\ufeff")

    def _in_a_code_page(self, content: bytes, where: str) -> str:
        _refuse_mixed(content, where)
        readings = {}
        for code_page in _CODE_PAGES:
            with suppress(UnicodeDecodeError):
                readings[code_page] = content.decode(code_page)
        if self._code_page not in readings:
            self._code_page = max(readings, key=lambda name: _likelihood(readings[name], name))
            sample = _foreign_words(readings[self._code_page])[0]
            self._findings.warn(
                where,
                f"it is not UTF-8, and is read as {self._code_page}, giving {quote(sample)}. "
                "If that looks wrong, save it as CSV UTF-8.",
            )
        return readings[self._code_page]


def _refuse_mixed(content: bytes, where: str) -> None:
    """Refuse UTF-8 with a few stray bytes, as a code page would garble all its sound letters."""
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - stray > 2 * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{where}, row {line}: a letter here is in another encoding than the rest, which is "
            "UTF-8. Type it again, and save the file as CSV UTF-8."
        )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) * 4 > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _foreign_words(text: str) -> list[str]:
    first = re.search(r"[^\x00-\x7f]", text)
    start = max(0, first.start() - 30) if first else 0
    words = _FOREIGN_WORD.findall(text[start : start + _SAMPLE])
    return [word for word in dict.fromkeys(words) if not word.isascii()] or [""]


def _likelihood(text: str, code_page: str) -> float:
    """Give the share of the words beyond ASCII that are words of one language."""
    words = _foreign_words(text)
    cased = [word for word in words if not _has_a_capital_inside(word)]
    shares = []
    for alphabet in _CODE_PAGES[code_page]:
        if "-" in alphabet:
            word = f"[{alphabet}{_SIGNS}]{{2,}}"
        else:
            # Accented letters seldom come four in a row, or make up a whole word.
            accented = alphabet + alphabet.replace("ß", "").upper().replace("I", "")
            word = f"(?!.*[{accented}]{{4}})(?![{accented}]{{2,}}$)[A-Za-z{accented}{_SIGNS}]*"
        fitting = [each for each in cased if re.fullmatch(word, each[:50].strip(_AT_THE_ENDS))]
        shares.append(len(fitting) / len(words))
    return max(shares)


def _has_a_capital_inside(word: str) -> bool:
    return any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word[:50]))
