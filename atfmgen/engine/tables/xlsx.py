"""The cells and names of an .xlsx file.

The sheets' XML is read here because openpyxl cannot tell a formula without a stored result from an empty cell.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from lxml import etree
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, quote_sheetname, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

from atfmgen.engine.tables.regions import Area, Cells, Change, Fault, Name, Serial, Stored
from atfmgen.errors import DataError, Place
from atfmgen.text.limits import FILE_BYTES

Element = etree._Element
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_COMPUTED = Fault(
    "this cell has a formula but no stored result.", "Open the workbook in a spreadsheet program, and save it."
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError, RuntimeError, EOFError, OSError)
_SCRIPTED_CALCULATION = {"calcId": "124519", "fullCalcOnLoad": "1"}  # XlsxWriter, which stores 0 for every formula


class Xlsx:
    def __init__(self, path: str, raw: bytes) -> None:
        self.path = path
        with self.guarded():
            self.archive = zipfile.ZipFile(io.BytesIO(raw))
            FILE_BYTES.check(sum(entry.file_size for entry in self.archive.infolist()), f'unpacked, "{path}" has')
            self.main = self.related("", "officeDocument")[0]
            root = self.parsed(self.main)
            targets = {link.get("Id"): target for link, target in self.links(self.main)}
            self.parts = {
                sheet.get("name", ""): targets.get(link_id(sheet), "") for sheet in root.iterfind("{*}sheets/{*}sheet")
            }
            self.sheets = list(self.parts)
            self.names = [
                Name(name.get("name", ""), name.text or "", name.get("localSheetId") is not None)
                for name in root.iterfind("{*}definedNames/{*}definedName")
            ]
            self.names += self._tables()
        from_1904 = any(settings.get("date1904") in ("1", "true") for settings in root.iterfind("{*}workbookPr"))
        self.epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        self._is_scripted = any(dict(one.items()) == _SCRIPTED_CALCULATION for one in root.iterfind("{*}calcPr"))
        self._cells: dict[str, Cells] = {}

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            remedy = "Open it in a spreadsheet program, and save it as .xlsx without a password."
            raise DataError("this is not a readable .xlsx workbook.", Place(self.path), remedy) from None

    def parsed(self, part: str) -> Element:
        return etree.fromstring(self.archive.read(part), etree.XMLParser(resolve_entities=False))

    def links(self, part: str) -> list[tuple[Element, str]]:
        """Each relationship of a part, and the part that it leads to."""
        if links_part(part) not in self.archive.namelist():
            return []
        return [(link, target_of(link, part)) for link in self.parsed(links_part(part)).iterfind("{*}Relationship")]

    def related(self, part: str, kind: str) -> list[str]:
        return [target for link, target in self.links(part) if link.get("Type", "").endswith("/" + kind)]

    def _tables(self) -> Iterator[Name]:
        for sheet, sheet_part in self.parts.items():
            for part in self.related(sheet_part, "table") if sheet_part else ():
                table = self.parsed(part)
                left, top, right, bottom = (bound or 1 for bound in range_boundaries(table.get("ref", "")))
                area = Area(sheet, top, left, bottom - int(table.get("totalsRowCount", "0")), right)
                yield Name(table.get("displayName", ""), f"{quote_sheetname(sheet)}!{area.corners()}", table_part=part)

    @cached_property
    def _strings(self) -> list[str]:
        parts = self.related(self.main, "sharedStrings")
        return [_text(item) for part in parts for item in self.parsed(part).iterfind("{*}si")]

    @cached_property
    def date_styles(self) -> set[str]:
        styles = set[str]()
        for root in map(self.parsed, self.related(self.main, "styles")):
            formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
            formats |= {one.get("numFmtId", ""): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/*")}
            for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                if is_date_format(formats.get(style.get("numFmtId", ""), "")):
                    styles.add(str(number))
        return styles

    def cells(self, sheet: str) -> Cells:
        if sheet not in self._cells:
            with self.guarded():
                self._cells[sheet] = self._read(self.parts[sheet]) if sheet in self.parts else {}
        return self._cells[sheet]

    def _read(self, part: str) -> Cells:
        cells: Cells = {}
        formulas, number = list[tuple[int, int]](), 0
        for _, row in etree.iterparse(self.archive.open(part), tag="{*}row", resolve_entities=False):
            number, values = int(row.get("r") or number + 1), {}
            for column, cell in numbered_cells(row):
                value, has_formula = self._value(cell)
                if value != "":
                    values[column] = value
                    if has_formula:
                        formulas.append((number, column))
            if values:
                cells[number] = values
            row.clear()
        if self._is_scripted and all(cells[row][column] == 0 for row, column in formulas):
            for row, column in formulas:
                cells[row][column] = _NOT_COMPUTED
        return cells

    def _value(self, cell: Element) -> tuple[Stored, bool]:
        kind, text, has_formula = cell.get("t"), None, False
        for child in cell:
            tag = str(child.tag)
            if tag.endswith("}v"):
                text = child.text or ""
            elif tag.endswith("}is"):
                return _text(child), has_formula
            elif tag.endswith("}f"):
                has_formula = True
        if kind == "str" and text is not None:
            return _unescaped(text), has_formula
        if not text:
            return _NOT_COMPUTED if has_formula else "", has_formula
        if kind == "s":
            return self._strings[int(text)], has_formula
        if kind == "e":
            return Fault(f"this cell holds the error {text}.", "Correct it in the workbook."), has_formula
        if kind == "d":
            return Serial(to_excel(from_ISO8601(text), self.epoch)), has_formula
        return Serial(text) if cell.get("s") in self.date_styles else float(text), has_formula

    def changed(self, change: Change) -> bytes:
        from atfmgen.engine.tables.xlsx_editing import Editor

        with self.guarded():
            return Editor(self).applied(change)


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    column = 0
    for cell in row.iterchildren("{*}c"):
        address = cell.get("r")
        column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
        yield column, cell


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def target_of(link: Element, part: str) -> str:
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), link.get("Target", ""))).lstrip("/")


def link_id(sheet: Element) -> str:
    return next((str(value) for name, value in sheet.items() if str(name).endswith("}id")), "")


def _text(item: Element) -> str:
    """Plain, or in runs of different fonts."""
    return _unescaped("".join(part.text or "" for path in ("{*}t", "{*}r/{*}t") for part in item.iterfind(path)))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)  # an emoji is escaped as two
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
