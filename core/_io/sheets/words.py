"""The words by which a total, a note, an error or a row of units gives itself away."""
# ruff: noqa: RUF001

import re
from collections.abc import Collection

from lotwright.core._contract.names import without_invisibles
from lotwright.core._tables.vocabulary import word_set

_TOTALS = word_set(
    """total totals subtotal subtotals grandtotal totalsum sum sums subsum average avg σ ∑ summe
    summen gesamt gesamtsumme zwischensumme teilsumme endsumme insgesamt ergebnis gesamtergebnis
    teilergebnis durchschnitt mittelwert totaux somme moyenne totale totali subtotale somma
    totales suma soma totais promedio totaal subtotaal eindtotaal som totalt summa totalsumma
    delsumma ialt yhteensä razem ogółem celkem součet mezisoučet spolu összesen végösszeg ukupno
    skupaj kokku toplam jumlah tổng σύνολο итого итог всего сумма разом всього общо المجموع
    الإجمالي סהכ कुल รวม"""
)
_UNSPACED_TOTALS = re.compile("[合总總総小集][计計]|汇总|합계|총계|소계|총합|요약")
_BESIDE_TOTALS = word_set(
    """grand sub overall général general geral generale complessivo parziale sous genel ara
    końcowa celkový общий"""
)
_PERHAPS_TOTALS = word_set("""all alle tous todos tutti overall result mean tot ttl""")
_WITHOUT_DIGITS = str.maketrans("0123456789", " " * 10)
_WORD = re.compile(r"[^\W\d_]+|∑")

_NOTE = re.compile(
    r"""
    .*:$ | .*\w\ ?[:：]\s.* | [*†‡¹²³※©#]+\ ?\S+\ .* | \(?\d\)\ \w.*
    | (\S+\ ){3,}\S+[.!] | \(?\d+\ (rows?|records?|lines?|items?)\b.* | [-=_*~]{3,}.*
    | (notes?|source|quelle|stand|fuente|fonte|bron|nota|hinweis|nb):.*
    | (last\ )?(printed|generated|exported|created|updated|prepared|approved|checked|run|page|as
        |gedruckt|erstellt|seite|imprimé|impreso)\ (by\ |on\ |at\ |of\ |from\ |am\ |von\ |le\ |\d).*
    | end\ of\ (report|list|data|table|file) | confidential\b.*
    """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_ERROR = re.compile(
    r"#(N/[ADB]|NV|I/T|Н/Д|[^\W\d_]{3,12}[!?]|[¡¿]\w+(/0)?[!?]|\w+/0!|GETTING_DATA|##+)|Err:\d{3}",
    re.IGNORECASE,
)
_DASH = re.compile(
    r"(?:[$€£¥₹]|EUR|USD|GBP|CHF)?\s*[-‐‑‒–—―−－]{1,2}\s*(?:[$€£¥₹%]|EUR|USD|GBP|CHF)?"
)
_NO_NAMES = word_set(
    """n/a n.a. nan null none <na> nat tbd tbc unknown (blank) (empty) (leer) (vide) ? ?? ???"""
)


def is_total(cell: object) -> bool:
    """Say whether the cell holds only `Total`, `Grand total` or the like, in any language."""
    if not isinstance(cell, str) or len(cell) > 40 or any(map(str.isdigit, cell)):
        return False
    text = without_invisibles(cell).casefold().replace("i alt", "ialt")
    words = [word for word in _WORD.findall(text) if word not in _BESIDE_TOTALS]
    return len(words) == 1 and (words[0] in _TOTALS or bool(_UNSPACED_TOTALS.fullmatch(words[0])))


def hints_at_total(text: str) -> bool:
    """Say whether the text may label a total, as `Hinge Total` and `All` do, or may be a name."""
    words = _WORD.findall(text.casefold().replace("i alt", "ialt"))
    if len(words) in (1, 2) and words[0] in _PERHAPS_TOTALS:
        return True
    return not _TOTALS.isdisjoint(words) or "result" in words or bool(_UNSPACED_TOTALS.search(text))


def total_labels(texts: Collection[str]) -> set[str]:
    """Return the texts that hint at a total. Searching them as one text is far quicker."""
    whole = "\n".join(texts).casefold().replace("i alt", "ialt")
    words = set(_WORD.findall(" ".join(set(whole.translate(_WITHOUT_DIGITS).split()))))
    if words & _TOTALS or words & _PERHAPS_TOTALS or _UNSPACED_TOTALS.search(whole):
        return set(filter(hints_at_total, texts))
    return set()


def is_note(text: str) -> bool:
    """Say whether the text reads like a footnote or a label, such as `Source: ERP`."""
    return _NOTE.fullmatch(text[:300]) is not None


def is_error(text: str) -> bool:
    """Say whether the text is a formula's error, such as `#N/A`, as a CSV file keeps it."""
    return _ERROR.fullmatch(text) is not None


def is_dash(text: str) -> bool:
    """Say whether the text is a dash, which is how the accounting format shows zero."""
    return _DASH.fullmatch(without_invisibles(text)) is not None


def is_no_name(text: str) -> bool:
    """Say whether the text is what people and programs write where they have no value."""
    return len(text) < 9 and (text.casefold() in _NO_NAMES or is_dash(text))
