"""Whether headings are those of a matrix, and which key runs down it and which across."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import permutations

from attrs import evolve, frozen

from lotwright.core._io.sheets.layout.headings import UNIT, Header, heading_key, text_of, texts_of
from lotwright.core._io.sheets.names import Names
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Sheet, texts_among
from lotwright.core._io.sheets.values import is_figure
from lotwright.core._io.sheets.words import hints_at_total, is_dash
from lotwright.core._tables.headings import likely_column
from lotwright.core._tables.schema import ColumnSchema, TableSchema
from lotwright.core._tables.vocabulary import meaning, word_set, words_of

_ENDS_OF_A_PAIR = (
    {"from", "von", "de", "da", "van", "desde", "previous", "preceding", "predecessor"},
    {"to", "nach", "zu", "a", "vers", "naar", "para", "hasta", "next", "following", "successor"},
)
_FILLERS = word_set(
    "lot family product item part type changeover change changing setup coming going switch the"
)
_DOWN, _RIGHT = "↓⬇▼⇩", "→➡►▶⇨>"
_ROWS_SAMPLED = 20
_ROWS_OF_LABELS = 2
_WIDEST_SIDE = 4
_MOST_NAMES_DOWN = 1000


def pair_of(table: TableSchema) -> tuple[ColumnSchema, ...]:
    """Return the keys `from` and `to` of a table of changes between names, or nothing."""
    keys = table.row.keys[:2]
    named = [(key.name, key.kind) for key in keys]
    is_pair = table.declared.all_pairs or named == [("from", "text"), ("to", "text")]
    return keys if is_pair else ()


@frozen
class Axes:
    """Reads the headings of one sheet as a matrix that fills the column `target`."""

    sheet: Sheet
    table: TableSchema
    target: str
    scope: Scope

    def names(self, key: ColumnSchema) -> Names | None:
        """Return the names of `key` by which headings are recognised, if any are known."""
        if key in pair_of(self.table) and self.scope.required_names(key) is None:
            return self._names_on_both_axes
        return self.scope.names(key)

    @cached_property
    def _names_on_both_axes(self) -> Names:
        """The names of a pair that no table need define: those across that stand down the side."""
        pair = pair_of(self.table)
        above: set[str] = set()
        found = dict.fromkeys(defined.spelt if (defined := self.scope.names(pair[0])) else ())
        for index, row in enumerate(self.sheet.rows[:_MOST_NAMES_DOWN]):
            side = (cell for cell in row[:_WIDEST_SIDE] if isinstance(cell, str) and cell in above)
            found |= {t: None for t in side if self._may_be_a_name(t)}
            above.update(texts_among(row[1:]) if index < _ROWS_SAMPLED else ())
        return Names(found)

    def _may_be_a_name(self, text: str) -> bool:
        is_heading = heading_key(text) in map(heading_key, self.table.row.columns)
        return not (is_heading or is_figure(text) or is_dash(text) or hints_at_total(text))

    def with_named_side(self, header: Header) -> Header:
        """Return `header` as a matrix if it lacks one key, whose names its other headings are."""
        across = self._across(header)
        if across is None:
            return header
        header = evolve(header, across=across)
        down = next((key for key in pair_of(self.table) if key is not across), None)
        if across in pair_of(self.table) and down is not None and down.name in header.declared:
            return self._oriented(header, header.declared[down.name], [pair_of(self.table)])
        return header

    def with_other_corner(self, header: Header) -> Header | None:
        """Return `header` as a matrix whose corner is blank or says anything, such as `Item`."""
        keys = self._two_keys(header)
        if not keys:
            return None
        sides = {way: self._side(header, *way) for way in permutations(keys)}
        ways = [way for way, side in sides.items() if side is not None]
        side = sides[ways[0]] if ways else None
        if side is None:
            return None
        ways = [keys] if pair_of(self.table) else ways
        labels = [at for at in range(side) if self._holds_only_labels(header, at, keys)]
        freed = {side, *labels, *(header.declared.get(key.name) for key in keys)}
        header = evolve(
            header,
            declared={name: at for name, at in header.declared.items() if at not in freed},
            others={at: text for at, text in header.others.items() if at not in freed},
            labels=labels,
        )
        return self._oriented(header, side, ways)

    def _across(self, header: Header) -> ColumnSchema | None:
        keys = self.table.row.keys
        missing = [key for key in keys if key.name not in header.declared]
        if not header.others or len(missing) == len(keys):
            return None
        required = [key for key in missing if key.required]
        for key in (required or missing) if len(required) < 2 else ():
            names = self.names(key)
            if names and any(map(names.knows, header.others.values())):
                return key
            if key.required and self.target not in header.declared and self._may_be(header, key):
                return key
        return None

    def _may_be(self, header: Header, key: ColumnSchema) -> bool:
        """Say whether headings that are no known names may yet be names of `key`."""
        texts = header.others.values()
        if key in pair_of(self.table)[:1] or get_close_matches(
            key.name, map(heading_key, texts), 1
        ):
            return False
        if self.scope.required_names(key) is None:
            return self.scope.exact_names or not any(map(self._is_like_a_column, texts))
        # Two strange headings are more likely the key and the figure under other names.
        return len(texts) != 2

    def _is_like_a_column(self, text: str) -> bool:
        """Say whether a heading may be another name for a declared column, as `minutes` is."""
        if any(map(str.isdigit, text)):
            return False
        is_synonym = meaning(text) in map(meaning, self.table.row.columns)
        return is_synonym or likely_column(text, [self.target]) is not None

    def _two_keys(self, header: Header) -> tuple[ColumnSchema, ...]:
        row = self.table.row
        keys = pair_of(self.table) or tuple(k for k in row.keys if k.required or k is row.override)
        if len(keys) > 2:
            keys = tuple(k for k in keys if k.required and k.name not in header.declared)
        is_list = all(key.name in header.declared for key in keys)
        return keys if len(keys) == 2 and not is_list else ()

    def _side(self, header: Header, down: ColumnSchema, across: ColumnSchema) -> int | None:
        """Return where the names of `down` stand, if the headings are mostly names of `across`."""
        top, names = self.names(across), self.names(down)
        named = [at for at, text in header.others.items() if top and top.knows(text)]
        first = min(named, default=0)
        strange = [t for at, t in header.others.items() if at > first and at not in named]
        if not first or len(named) <= sum(not hints_at_total(text) for text in strange):
            return None
        if names and any(names.knows(text) for at, text in header.texts.items() if at < first):
            return None

        def evidence(at: int) -> tuple[int, int]:
            texts = [
                text for text in self._below(header, at) if not self._key_in(text, [down, across])
            ]
            known = sum(map(names.knows, texts)) if names else 0
            return (1 + known, at) if known else (bool(texts), -at)

        keys = {
            header.declared.get(key.name)
            for key in self.table.row.keys
            if key not in (down, across)
        }
        return max((at for at in range(first) if at not in keys), key=evidence, default=None)

    def _below(self, header: Header, at: int) -> list[str]:
        rows = self.sheet.rows[header.row + 1 : header.row + 1 + _ROWS_SAMPLED]
        return [text_of(row[at]) for row in rows if at < len(row) and row[at] is not None]

    def _holds_only_labels(self, header: Header, at: int, keys: Sequence[ColumnSchema]) -> bool:
        texts = [*self._below(header, at), *filter(None, [header.texts.get(at)])]
        return bool(texts) and all(self._key_in(text, keys) for text in texts)

    def _key_in(self, text: str, keys: Sequence[ColumnSchema]) -> ColumnSchema | None:
        """Return the key that a label such as `To lot →` names."""
        pair, words = pair_of(self.table), words_of(UNIT.sub("", text))
        if any(map(str.isdigit, text)):
            return None
        for key in keys:
            if "".join(words) in (heading_key(key.name), heading_key(key.name) + "s"):
                return key
            nouns = _FILLERS | {each.partition(".")[0].removesuffix("s") for each in key.refers}
            rest = [word for word in words if word not in nouns]
            is_end = key in pair and len(rest) == 1 and rest[0] in _ENDS_OF_A_PAIR[pair.index(key)]
            if is_end and not ((names := self.scope.names(key)) and names.knows(text)):
                return key
        return None

    def _oriented(
        self, header: Header, side: int, ways: Sequence[Sequence[ColumnSchema]]
    ) -> Header:
        """Choose among `ways`, each the key down the side and the key across, by the labels."""
        keys, pair = ways[0], pair_of(self.table)
        votes = list(self._votes(header, side, keys))
        firm = {key.name for key, is_firm in votes if is_firm}
        weak = [key.name for key, is_firm in votes if not is_firm]
        first, second = (key.name for key in self.table.row.keys if key in keys)
        fault = ""
        if pair:
            down = second if firm == {second} else first
            if len(firm) > 1 or weak[:1] == [
                first if firm == {second} else None if firm else second
            ]:
                fault = (
                    f"the labels leave it open which way the matrix runs. Put {first} down the "
                    f"side and {second} across the top, and write '{first}' in this cell."
                )
        else:
            said = [*firm] if len(firm) == 1 else weak[:1]
            down = said[0] if said and len(ways) > 1 else keys[0].name
            if len(ways) > 1 and not said:
                fault = (
                    f"the matrix could have a row for each {first} or for each {second}. "
                    "Write which in this cell."
                )
        return evolve(
            header,
            declared={n: at for n, at in header.declared.items() if at != side} | {down: side},
            across=next(key for key in keys if key.name != down),
            fault=fault and f"{self.sheet.place(header.row, side)}: {fault}",
        )

    def _votes(
        self, header: Header, side: int, keys: Sequence[ColumnSchema]
    ) -> Iterator[tuple[ColumnSchema, bool]]:
        """Yield the key that each label puts down the side, and whether it leaves no doubt.

        A label in the corner, or above it, might be meant for either the side or the top.
        """

        def other(key: ColumnSchema) -> ColumnSchema:
            return keys[1] if key is keys[0] else keys[0]

        for index in range(header.row, max(-1, header.top - _ROWS_OF_LABELS - 1), -1):
            texts = texts_of(self.sheet.rows[index])
            over = [*{text for at, text in texts.items() if at > side}]
            if index < header.row and len(over) == 1 and (key := self._key_in(over[0], keys)):
                yield other(key), True
            # pandas writes the label of the top beside its names, and that of the side below.
            heads_names = header.top <= index < header.row and bool(
                set(over) & set(header.others.values())
            )
            for text in (text for at, text in texts.items() if at <= side):
                parts = re.findall(rf"[^\\/|\n{_DOWN}{_RIGHT}]+[{_DOWN}{_RIGHT}]?", text)
                found = [(key, part[-1]) for part in parts if (key := self._key_in(part, keys))]
                for key, arrow in found[:1]:
                    points_down = any(mark in _DOWN for _, mark in found)
                    if heads_names or (arrow in _RIGHT and (points_down or not found[1:])):
                        yield other(key), True
                    else:
                        yield key, points_down or (len(found) > 1 and "\\" in text)
        for at in header.labels:
            for text in self._below(header, at):
                if key := self._key_in(text, keys):
                    yield key, True
