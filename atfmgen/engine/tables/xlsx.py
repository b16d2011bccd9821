"""The cells and names of an .xlsx file.

The sheets' XML is read here because openpyxl cannot tell a formula without a stored result from an empty cell.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from lxml import etree
from openpyxl.utils import quote_sheetname, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

from atfmgen.engine.tables.regions import Area, Cells, Change, RangeName, Serial, Stored, Unusable
from atfmgen.engine.tables.xlsx_archive import Archive, Element, numbered_cells
from atfmgen.engine.tables.xlsx_editing import Editor, blank_workbook
from atfmgen.errors import DataError, Place

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_COMPUTED = Unusable(
    "this cell has a formula but no stored result.", "Open the workbook in a spreadsheet program, and save it."
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError, RuntimeError, EOFError, OSError)
_SCRIPTED_CALCULATION = {"calcId": "124519", "fullCalcOnLoad": "1"}  # XlsxWriter, which stores 0 for every formula


class Xlsx:
    def __init__(self, path: str, raw: bytes) -> None:
        self.path = path
        with self._guarded():
            self._archive = Archive(path, raw)
            root = self._archive.workbook
            self.sheets = list(self._archive.sheet_parts)
            self.names = [
                RangeName(name.get("name", ""), name.text or "", name.get("localSheetId") is not None)
                for name in root.iterfind("{*}definedNames/{*}definedName")
            ]
            self.names += self._tables()
        from_1904 = any(settings.get("date1904") in ("1", "true") for settings in root.iterfind("{*}workbookPr"))
        self.epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        self._is_scripted = any(dict(one.items()) == _SCRIPTED_CALCULATION for one in root.iterfind("{*}calcPr"))
        self._cells: dict[str, Cells] = {}

    @classmethod
    def blank(cls, path: str, sheet: str) -> Xlsx:
        return cls(path, blank_workbook(sheet))

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            remedy = "Open it in a spreadsheet program, and save it as .xlsx without a password."
            raise DataError("this is not a readable .xlsx workbook.", Place(self.path), remedy) from None

    def _tables(self) -> Iterator[RangeName]:
        for sheet, sheet_part in self._archive.sheet_parts.items():
            if not sheet_part:
                continue
            for part in self._archive.related(sheet_part, "table"):
                table = self._archive.parsed(part)
                left, top, right, bottom = (bound or 1 for bound in range_boundaries(table.get("ref", "")))
                area = Area(sheet, top, left, bottom - int(table.get("totalsRowCount", "0")), right)
                yield RangeName(
                    table.get("displayName", ""), f"{quote_sheetname(sheet)}!{area.corners()}", table_part=part
                )

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        for part in self._archive.related(self._archive.main, "sharedStrings"):
            strings += map(_text, self._archive.parsed(part).iterfind("{*}si"))
        return strings

    def cells(self, sheet: str) -> Cells:
        if sheet not in self._cells:
            part = self._archive.sheet_parts.get(sheet)
            with self._guarded():
                self._cells[sheet] = {} if part is None else self._read(part)
        return self._cells[sheet]

    def _read(self, part: str) -> Cells:
        cells: Cells = {}
        formulas: list[tuple[int, int]] = []
        number = 0
        for _, row in etree.iterparse(self._archive.zip.open(part), tag="{*}row", resolve_entities=False):
            number = int(row.get("r") or number + 1)
            values = {}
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
        kind = cell.get("t")
        text = None
        has_formula = False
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
            if has_formula:
                return _NOT_COMPUTED, True
            return "", False
        if kind == "s":
            return self._strings[int(text)], has_formula
        if kind == "e":
            return Unusable(f"this cell holds the error {text}.", "Correct it in the workbook."), has_formula
        if kind == "d":
            return Serial(to_excel(from_ISO8601(text), self.epoch)), has_formula
        if cell.get("s") in self._archive.date_styles:
            return Serial(text), has_formula
        return float(text), has_formula

    def changed(self, change: Change) -> bytes:
        with self._guarded():
            return Editor(self._archive, self.cells).applied(change)


def _text(item: Element) -> str:
    """Plain, or in runs of different fonts."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return _unescaped("".join([run.text or "" for run in runs]))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)  # an emoji is escaped as two
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
