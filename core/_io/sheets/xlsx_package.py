"""The parts of an .xlsx file that all its sheets share.

Cells are read straight from the XML. openpyxl and calamine both give a formula without a saved
value as a blank, which would be a silent misread, and both slow down on sheets of empty rows.
"""

import io
import posixpath
import re
import zlib
from collections.abc import Callable
from datetime import datetime
from typing import NoReturn, TypeAlias
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from lotwright.core._contract.errors import InputError
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.xlsx_styles import BUILT_IN_FORMATS, Style, style_of

Attributes: TypeAlias = dict[str, str]

_DAMAGE = (BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)
_DAMAGE_INSIDE = (LookupError, ValueError, OverflowError)
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_CHUNK = 1 << 20


class LocalNames(dict[str, str]):
    """Tags without their namespace prefix."""

    def __missing__(self, tag: str) -> str:
        self[tag] = tag.rpartition(":")[2]
        return self[tag]


class Package:
    """A workbook's `sheets` (each with its part), `styles`, shared `strings` and `epoch`."""

    def __init__(self, content: bytes, origin: str) -> None:
        self.origin = origin
        try:
            self._archive = ZipFile(io.BytesIO(content))
            self._read_shared_parts()
        except _DAMAGE + _DAMAGE_INSIDE:
            raise self._damaged() from None

    def _read_shared_parts(self) -> None:
        self._parts = {each.filename.lower().lstrip("/"): each for each in self._archive.infolist()}
        if sum(each.file_size for each in self._archive.infolist()) > limits.MOST_UNPACKED_BYTES:
            size = limits.MOST_UNPACKED_BYTES // limits.MEGABYTE
            raise limits.over_limit(self.origin, f"{size} MB when unpacked")
        main = dict(self._links("").values()).get("officeDocument", "")
        if not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
            raise InputError(f"{self.origin}: this is not an .xlsx workbook. Save it as one.")
        links, elements = self._links(main), self._elements(main)
        self.sheets: dict[str, str] = {}
        for sheet in (attributes for tag, attributes in elements if tag == "sheet"):
            link = next((v for k, v in sheet.items() if k.endswith(":id")), "")
            # An old macro module is listed as a hidden sheet that links to nothing.
            kind, part = ("", "") if not link and "state" in sheet else links[link]
            if kind == "worksheet":
                self.sheets[unescaped(sheet["name"])] = part
        flags = {k for _, each in elements for k, v in each.items() if v in ("1", "true")}
        self.epoch = datetime(1904, 1, 1) if "date1904" in flags else datetime(1899, 12, 30)
        self.awaits_calculation = "fullCalcOnLoad" in flags
        parts = dict(links.values())
        self.styles = self._styles(parts["styles"]) if parts.get("styles") in self._parts else {}
        strings = parts.get("sharedStrings", "")
        self.strings = self._strings(strings) if strings in self._parts else []

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
        skim: Callable[[bytes], bytes] = bytes,
        most_bytes: int | None = None,
    ) -> None:
        """Call `start`, `end` and `text` for the XML in `part`, or in its first `most_bytes`.

        `skim` may read what it can of each piece of the XML first, and gives back the rest.
        """

        def refuse_entities(*_: object) -> NoReturn:
            raise self._damaged()

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse_entities
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        try:
            with self._archive.open(self._parts[part]) as file:
                if most_bytes is not None:
                    parser.Parse(skim(file.read(most_bytes)))
                    return
                while chunk := file.read(_CHUNK):
                    parser.Parse(skim(chunk))
            parser.Parse(b"", True)
        except _DAMAGE + _DAMAGE_INSIDE:
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(
            f"{self.origin}: the workbook is damaged or cut short. "
            "Open it in your spreadsheet and save it again as .xlsx."
        )

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        elements: list[tuple[str, Attributes]] = []
        local = LocalNames()

        def start(tag: str, attributes: Attributes) -> None:
            elements.append((local[tag], attributes))
            if len(elements) > limits.MOST_ROWS:
                raise limits.over_limit(self.origin, f"{limits.MOST_ROWS:,} styles and names")

        if part in self._parts:
            self.parse(part, start)
        return elements

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that this one links to, by the link's id."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lower().lstrip("/"),
            )
            for tag, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _styles(self, part: str) -> dict[str, Style]:
        """Return the styles that change a value's meaning, by their index as cells give it."""
        codes = dict(BUILT_IN_FORMATS)
        styles: list[Style] = []
        section = ""
        for tag, attributes in self._elements(part):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
            elif (section, tag) == ("cellXfs", "xf"):
                code = codes.get(int(attributes.get("numFmtId", 0)), "")
                styles.append(style_of(code[:255], attributes.get("quotePrefix") in ("1", "true")))
        return {str(index): style for index, style in enumerate(styles) if style != Style()}

    def _strings(self, part: str) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        local, kept, phonetic = LocalNames(), "", False

        def start(tag: str, _: Attributes) -> None:
            nonlocal phonetic
            pieces.clear()
            phonetic = phonetic or local[tag] == "rPh"

        def end(tag: str) -> None:
            nonlocal kept, phonetic
            if local[tag] == "t" and not phonetic:
                kept += "".join(pieces)
            elif local[tag] == "si":
                strings.append(unescaped(kept))
                kept, phonetic = "", False
                limits.check_size(self.origin, 0, len(strings))

        self.parse(part, start, end, pieces.append)
        return strings


def unescaped(text: str) -> str:
    """Return a workbook's text with characters for escapes such as `_x000D_`, and stripped."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        # An emoji is escaped as two halves, which belong together.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    return text.replace("\r\n", "\n").strip()
