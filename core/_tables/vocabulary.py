"""Planners' other words for a column or a table, and their words for units."""

import re
from unicodedata import normalize


def word_set(words: str) -> frozenset[str]:
    """Return the words of a text."""
    return frozenset(words.split())


_SYNONYMS = {
    "initial": "opening starting start beginning begin current first anfang anfangs inicial",
    "final": "closing ending end target last",
    "stock": "inventory inv onhand soh balance bestand lagerbestand existencias voorraad",
    "cost": "costs charge charges fee penalty rate expense kosten cout coste costo custo",
    "price": "prices revenue preis prix precio",
    "time": "times duration hours hrs minutes mins zeit dauer temps duree tiempo",
    "quantity": "qty amount volume pieces pcs menge anzahl quantite cantidad",
    "holding": "carrying carry storage storing warehousing lager lagerhaltungs stockage",
    "backlog": "backorder backorders late lateness tardiness delay shortage",
    "lost": "stockout lostsale lostsales",
    "setup": "setups changeover changeovers switchover rust",
    "max": "maximum most limit cap upper",
    "min": "minimum least lower",
    "lot": "batch order run",
    "unit": "piece each variable cycle processing",
    "safety": "buffer reserve sicherheits",
    "release": "ready available earliest arrival",
    "due": "promised",
    "required": "mandatory must firm compulsory committed",
    "forbidden": "blocked prohibited banned disallowed impossible allowed",
    "hire": "hiring recruiting recruitment",
    "fire": "firing layoff dismissal severance redundancy",
    "wage": "wages salary pay labour labor",
    "subcontract": "subcontracting outsourcing outsource",
    "purchase": "buy buying purchasing procurement",
    "overtime": "ot",
    "share": "fraction percent percentage ratio proportion",
    "allowance": "efficiency utilisation utilization availability oee",
    "customer": "client kunde",
    "family": "group",
    "period": "week month day bucket date periode woche monat",
    "machine": "line resource workstation workcentre workcenter station",
    "product": "item part sku article artikel material",
    "component": "components bom",
    "route": "routes routing routings",
    "receipt": "receipts deliveries",
    "downtime": "maintenance holidays outages",
    "shift": "shifts calendar",
    "demand": "forecast sales requirements bedarf",
}
_PHRASES = {
    "on hand": "stock",
    "set up": "setup",
    "change over": "setup",
    "back order": "backlog",
    "stock out": "lost",
    "lost sales": "lost",
    "lost sale": "lost",
    "work centre": "machine",
    "work center": "machine",
    "bill of materials": "component",
    "inventory cost": "holding cost",
    "moq": "min lot",
    "pack size": "lot multiple",
    "not before": "release",
}
_USUAL = {other: word for word, others in _SYNONYMS.items() for other in others.split()}
_FILLERS = word_set("""of per the in at for de level size""")
_GERMAN_ENDING = re.compile(r"(?<=[a-z]{3})(?<!lager)(bestand|kosten|zeit|menge|preis)\b")

_UNITS = word_set(
    """s sec secs second seconds min mins minute minutes h hr hrs hour hours std stunden minuten
    d day days wk week weeks month months period pc pcs piece pieces ea each unit units stk
    stuck box boxes case cases carton cartons pallet pallets pack packs dozen thousand thousands
    k g kg t ton tons tonne tonnes lb lbs l ml litre litres m mm cm eur usd gbp chf per
    hh ss dd yy yyyy"""
)
_HEADINGS_OF_UNITS = word_set(
    """unit units uom um measure einheit me mengeneinheit unite unidad eenheid currency"""
)


def words_of(text: str) -> list[str]:
    """Return the words of a heading, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    return re.findall("[a-z]+", re.sub("[\u0300-\u036f]", "", normalize("NFKD", text.casefold())))


def meaning(text: str) -> frozenset[str]:
    """Return a heading's words with one word for all that mean the same, and without its unit."""
    words = " ".join(words_of(re.sub(r"[(\[].*", "", text[:200])))
    words = _GERMAN_ENDING.sub(r" \1", words)
    for phrase, usual in _PHRASES.items():
        words = f" {words} ".replace(f" {phrase} ", f" {usual} ").strip()
    return frozenset(_USUAL.get(word, word) for word in words.split()) - _FILLERS


def is_unit(text: str) -> bool:
    """Say whether the text is a unit, such as `h`, `(pcs)`, `%` or `€/unit`."""
    words = words_of(text)
    if len(text) > 30 or re.search(r"\d", re.sub("1?[,.' ]?000s?", "", text)):
        return False
    return _UNITS.issuperset(words) and bool(words or re.search("[%$€£¥₹]", text))


def names_units(heading: str) -> bool:
    """Say whether the heading is that of a column or row of units, as `UoM` or `time unit` is."""
    words = [word for word in words_of(heading.replace("/", "")) if word not in _FILLERS]
    return bool(words) and words[-1] in _HEADINGS_OF_UNITS and "business" not in words
