"""Change cells of an .xlsx file, and copy everything else as it is.

Saving through openpyxl would drop charts and the stored results of formulas, and round numbers to 16 digits.
"""

from __future__ import annotations

import io
import itertools
import math
import posixpath
import re
import zipfile
from collections.abc import Callable, Mapping

from lxml import etree
from openpyxl import Workbook
from openpyxl.formula.translate import Translator
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from atfmgen.engine.tables.exchange import Cell
from atfmgen.engine.tables.headings import heading_text
from atfmgen.engine.tables.regions import Area, Cells, Change, RangeName, Serial
from atfmgen.engine.tables.xlsx_archive import Archive, Element, link_id, links_part, numbered_cells
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import number_text

_CONTENT_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
_DATE_AND_TIME = "22"  # a built-in number format
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def blank_workbook(sheet: str) -> bytes:
    workbook = Workbook()
    file = io.BytesIO()
    workbook.worksheets[0].title = sheet
    workbook.save(file)
    return file.getvalue()


class Editor:
    """`old_cells` gives the values of a sheet as they were read."""

    def __init__(self, archive: Archive, old_cells: Callable[[str], Cells]) -> None:
        self._archive = archive
        self._old_cells = old_cells
        self._edited: dict[str, Element] = {}
        self._dropped: set[str] = set()
        self._date_style = min(archive.date_styles, default="")

    def applied(self, change: Change) -> bytes:
        part = self._archive.sheet_parts.get(change.area.sheet)
        if not part:
            part = self._add_sheet(change.area.sheet)
        self._set_cells(self._root(part), change)
        if change.name and change.name.table_part:
            self._resize_table(self._root(change.name.table_part), change)
        elif change.name:
            self._define(change.name, change.area)
        for settings in self._root(self._archive.main).iterfind("{*}calcPr"):
            # Formulas may depend on the new values.
            if settings.get("fullCalcOnLoad") != "1":
                settings.set("fullCalcOnLoad", "true")
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as copy:
            for name in dict.fromkeys([*self._archive.zip.namelist(), *self._edited]):
                if name in self._edited:
                    copy.writestr(name, etree.tostring(self._edited[name], encoding="UTF-8", standalone=True))
                elif name not in self._dropped:
                    copy.writestr(name, self._archive.zip.read(name))
        return file.getvalue()

    def _root(self, part: str) -> Element:
        if part not in self._edited:
            self._edited[part] = self._archive.parsed(part)
        return self._edited[part]

    def _add_sheet(self, title: str) -> str:
        main = self._archive.main
        workbook = self._root(main)
        links = self._root(links_part(main))
        sheets = _child(workbook, "sheets")
        folder = posixpath.dirname(main)
        target = self._unused_sheet_file(folder)
        part = posixpath.join(folder, target)
        link = _unused_link_id(links)
        link_attribute = next(name for name, value in sheets[0].items() if value == link_id(sheets[0]) and "}" in name)
        number = 1 + max(int(sheet.get("sheetId", "0")) for sheet in sheets)
        _add(sheets, "sheet", {"name": title, "sheetId": str(number), str(link_attribute): link})
        kind = f"{etree.QName(link_attribute).namespace}/worksheet"
        _add(links, "Relationship", {"Id": link, "Type": kind, "Target": target})
        _add(self._root(_CONTENT_TYPES), "Override", {"PartName": "/" + part, "ContentType": _SHEET_TYPE})
        self._edited[part] = etree.fromstring(f'<worksheet xmlns="{etree.QName(workbook).namespace}"/>')
        _add(self._edited[part], "sheetData")
        return part

    def _unused_sheet_file(self, folder: str) -> str:
        """Its path from the folder."""
        taken = {name.lower() for name in self._archive.zip.namelist()}
        number = 1
        while posixpath.join(folder, f"worksheets/sheet{number}.xml").lower() in taken:
            number += 1
        return f"worksheets/sheet{number}.xml"

    def _set_cells(self, sheet: Element, change: Change) -> None:
        data = _child(sheet, "sheetData")
        number = 0
        rows: dict[int, Element] = {}
        for row in data.iterchildren("{*}row"):
            number = int(row.get("r") or number + 1)
            row.set("r", str(number))
            rows[number] = row
        self._release_formulas(data, change)
        for number, edits in itertools.groupby(sorted(change.edits.items()), key=lambda edit: edit[0][0]):
            if number not in rows:
                rows[number] = _add(data, "row", {"r": str(number)})
            row = rows[number]
            row.attrib.pop("spans", "")
            cells = dict(numbered_cells(row))
            for (_, column), value in edits:
                if column not in cells:
                    cells[column] = _add(row, "c")
                self._set(cells[column], value)
            for column, cell in cells.items():
                cell.set("r", f"{get_column_letter(column)}{number}")
            _sort(row, cells)
        _sort(data, rows)
        for extent in sheet.iterfind("{*}dimension"):
            right = max((column for _, column in change.edits), default=1)
            written = CellRange(min_col=1, min_row=1, max_col=right, max_row=max(rows, default=1))
            extent.set("ref", written.union(CellRange(extent.get("ref", "A1"))).coord)

    def _release_formulas(self, data: Element, change: Change) -> None:
        """Before formulas are overwritten: cells that share one get their own, and Excel's list of them goes."""
        formulas = [(formula, _address(formula)) for formula in data.iter("{*}f")]
        for formula, address in formulas:
            covered = [(row, column) for row, column in CellRange(formula.get("ref") or address).cells]
            if change.edits.keys().isdisjoint(covered):
                continue
            self._drop_calculation_chain()
            if formula.get("t") == "shared" and formula.text:
                translator = Translator("=" + formula.text, address)
                group = formula.get("si")
                for other, destination in formulas:
                    if other.get("t") == "shared" and other.get("si") == group:
                        other.attrib.clear()
                        other.text = translator.translate_formula(destination)[1:]
            elif len(covered) > 1:
                place = Place(f"{self._archive.path}:{change.area.sheet}!{address}")
                raise DataError("the table would overwrite part of this array formula.", place, "Move one of the two.")

    def _drop_calculation_chain(self) -> None:
        if self._dropped:
            return
        for part in self._archive.related(self._archive.main, "calcChain"):
            self._dropped.add(part)
            for root in (self._root(_CONTENT_TYPES), self._root(links_part(self._archive.main))):
                for entry in list(root):
                    if entry.get("PartName") == "/" + part or entry.get("Type", "").endswith("/calcChain"):
                        root.remove(entry)

    def _set(self, cell: Element, value: Cell) -> None:
        style = cell.get("s")
        if isinstance(value, Serial) and style not in self._archive.date_styles:
            style = self._style_for_dates()
        cell.clear()
        if style:
            cell.set("s", style)
        if isinstance(value, float) and math.isfinite(value):
            _add(cell, "v").text = repr(float(value)).removesuffix(".0")
        elif value is not None:  # always as text, never as a formula; a sheet has no number for Infinity
            cell.set("t", "inlineStr")
            text = value if isinstance(value, str) else number_text(value)
            string = _add(cell, "is")
            _add(string, "t", _KEEP_SPACES).text = _escaped(text)

    def _style_for_dates(self) -> str:
        if not self._date_style:
            part = self._archive.related(self._archive.main, "styles")[0]
            styles = _child(self._root(part), "cellXfs")
            _add(styles, "xf", {"numFmtId": _DATE_AND_TIME, "applyNumberFormat": "1"})
            styles.set("count", str(len(styles)))
            self._date_style = str(len(styles) - 1)
        return self._date_style

    def _define(self, name: RangeName, area: Area) -> None:
        workbook = self._root(self._archive.main)
        for defined in workbook.iterfind("{*}definedNames/{*}definedName"):
            if (defined.get("name"), defined.text) == (name.text, name.reference):
                defined.text = area.reference
                return
        if workbook.find("{*}definedNames") is None:
            earlier = list(workbook.iterchildren("{*}sheets", "{*}functionGroups", "{*}externalReferences"))
            earlier[-1].addnext(_add(workbook, "definedNames"))
        defined = _add(_child(workbook, "definedNames"), "definedName", {"name": name.text})
        defined.text = area.reference

    def _resize_table(self, table: Element, change: Change) -> None:
        """One of Excel's own tables has at least one row, and a row of totals stays where it is."""
        area = change.area
        totals = int(table.get("totalsRowCount", "0"))
        bottom = max(area.bottom, area.top + 1)
        if totals:
            bottom = CellRange(table.get("ref", "")).max_row - totals
        table.set("ref", area._replace(bottom=bottom + totals).corners())
        for element in table.findall("{*}autoFilter"):
            element.set("ref", area._replace(bottom=bottom).corners())
        for element in table.findall("{*}sortState"):
            table.remove(element)
        columns = _child(table, "tableColumns")
        for column in range(area.left + len(columns), area.right + 1):
            number = 1 + max(int(one.get("id", "0")) for one in columns)
            heading = change.edits.get((area.top, column), self._old_cells(area.sheet)[area.top].get(column))
            name = heading_text(heading if isinstance(heading, float | str) else None)
            _add(columns, "tableColumn", {"id": str(number), "name": _escaped(name)})
        columns.set("count", str(len(columns)))


def _unused_link_id(links: Element) -> str:
    taken = {link.get("Id") for link in links}
    number = 1
    while f"rId{number}" in taken:
        number += 1
    return f"rId{number}"


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _address(formula: Element) -> str:
    cell = formula.getparent()
    assert cell is not None
    if address := cell.get("r"):
        return address
    row = cell.getparent()
    assert row is not None
    columns = {other: number for number, other in numbered_cells(row)}
    return f"{get_column_letter(columns[cell])}{row.get('r')}"


def _child(parent: Element, name: str) -> Element:
    return parent.findall("{*}" + name)[0]


def _add(parent: Element, name: str, attributes: dict[str, str] | None = None) -> Element:
    """A new last child, in its parent's name space."""
    return etree.SubElement(parent, parent.tag[: parent.tag.find("}") + 1] + name, attributes)


def _sort(parent: Element, children: Mapping[int, Element]) -> None:
    if list(children) != sorted(children):
        for number in sorted(children):
            parent.append(children[number])
