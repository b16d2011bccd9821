"""The XML parts inside an .xlsx file, and the links between them: what reading and editing share."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Iterator
from functools import cached_property

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string

from atfmgen.text.limits import FILE_BYTES

Element = etree._Element  # noqa: SLF001 (lxml and its stubs have no public name for this type)


class Archive:
    """A part is a file in the archive, and is known by its path there."""

    def __init__(self, path: str, raw: bytes) -> None:
        self.path = path
        self.zip = zipfile.ZipFile(io.BytesIO(raw))
        FILE_BYTES.check(sum(entry.file_size for entry in self.zip.infolist()), f'unpacked, "{path}" has')
        self.main = self.related("", "officeDocument")[0]
        self.workbook = self.parsed(self.main)  # only for reading: an editor parses its own
        targets = {link.get("Id"): target for link, target in self.links(self.main)}
        self.sheet_parts: dict[str, str] = {}
        for sheet in self.workbook.iterfind("{*}sheets/{*}sheet"):
            self.sheet_parts[sheet.get("name", "")] = targets.get(link_id(sheet), "")

    def parsed(self, part: str) -> Element:
        return etree.fromstring(self.zip.read(part), etree.XMLParser(resolve_entities=False))

    def links(self, part: str) -> list[tuple[Element, str]]:
        """Each relationship of a part, and the part that it leads to."""
        if links_part(part) not in self.zip.namelist():
            return []
        return [(link, _target_of(link, part)) for link in self.parsed(links_part(part)).iterfind("{*}Relationship")]

    def related(self, part: str, kind: str) -> list[str]:
        return [target for link, target in self.links(part) if link.get("Type", "").endswith("/" + kind)]

    @cached_property
    def date_styles(self) -> set[str]:
        styles: set[str] = set()
        for root in map(self.parsed, self.related(self.main, "styles")):
            formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
            formats |= {one.get("numFmtId", ""): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/*")}
            for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                if is_date_format(formats.get(style.get("numFmtId", ""), "")):
                    styles.add(str(number))
        return styles


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in row.iterchildren("{*}c"):
        address = cell.get("r")
        column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
        yield column, cell


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def link_id(sheet: Element) -> str:
    for name, value in sheet.items():
        if str(name).endswith("}id"):
            return str(value)
    return ""


def _target_of(link: Element, part: str) -> str:
    path = posixpath.join("/", posixpath.dirname(part), link.get("Target", ""))
    return posixpath.normpath(path).lstrip("/")
