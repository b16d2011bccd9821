"""Workbooks in Excel's old .xls format."""

from __future__ import annotations

import io

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from atfmgen.engine.faults import WriteError
from atfmgen.engine.tables.headings import heading_text
from atfmgen.engine.tables.regions import Area, Cells, Change, RangeName, Serial, Stored, Unusable
from atfmgen.errors import DataError, Place

_LAST_ROW, _LAST_COLUMN = 65_536, 256
_OWNER = "atfmgen-ampl"  # a spreadsheet program puts its user's name here when it saves
_OWNER_LENGTH = 112
_USE_XLSX = "Save the workbook as .xlsx, and change its name in the table declaration."


class Xls:
    def __init__(self, path: str, raw: bytes) -> None:
        """No bytes make an empty workbook."""
        self.path = path
        self.sheets: list[str] = []
        self.names: list[RangeName] = []
        self.epoch = WINDOWS_EPOCH
        self._cells: dict[str, Cells] = {}
        self._is_ours = True
        if not raw:
            return
        try:
            self._book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())
        except Exception:  # xlrd fails in many ways on a damaged file
            raise DataError("this is not a readable .xls workbook.", Place(path), _USE_XLSX) from None
        self.sheets = self._book.sheet_names()
        self.names = [RangeName(name.name, _reference(name), name.scope >= 0) for name in self._book.name_obj_list]
        self.epoch = MAC_EPOCH if self._book.datemode else WINDOWS_EPOCH
        self._is_ours = _OWNER.ljust(_OWNER_LENGTH).encode() in raw

    def cells(self, sheet: str) -> Cells:
        if sheet not in self._cells:
            self._cells[sheet] = self._read(sheet) if sheet in self.sheets else {}
        return self._cells[sheet]

    def _read(self, sheet: str) -> Cells:
        cells: Cells = {}
        for number, row in enumerate(self._book.sheet_by_name(sheet).get_rows(), 1):
            filled = {column: _value(cell) for column, cell in enumerate(row, 1) if cell.value != ""}
            if filled:
                cells[number] = filled
        return cells

    def changed(self, change: Change) -> bytes:
        """The file can only be written afresh, which loses nothing only if it holds just our own values."""
        import xlwt

        if not self._is_ours:
            message = f'writing into "{self.path}" is not supported: its formulas and formats would be lost.'
            raise WriteError(message, remedy=_USE_XLSX)
        if any(row > _LAST_ROW or column > _LAST_COLUMN for row, column in change.edits):
            raise DataError("the table is too large for an .xls sheet.", Place(self.path), _USE_XLSX)
        workbook = xlwt.Workbook(encoding="utf-8")
        file = io.BytesIO()
        workbook.owner = _OWNER
        dated = xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm:ss")
        for title in dict.fromkeys([*self.sheets, change.area.sheet]):
            sheet = workbook.add_sheet(title)
            values: dict[tuple[int, int], Stored | None] = {}
            for row, cells in self.cells(title).items():
                for column, stored in cells.items():
                    values[row, column] = stored
            if title == change.area.sheet:
                values.update(change.edits)
            for (row, column), value in values.items():
                if isinstance(value, Serial):
                    sheet.write(row - 1, column - 1, float(value), dated)
                elif isinstance(value, float) and abs(value) == float("inf"):
                    sheet.write(row - 1, column - 1, heading_text(value))
                elif value is not None:
                    sheet.write(row - 1, column - 1, value)
        workbook.save(file)
        return file.getvalue()


def _reference(name: xlrd.book.RangeName) -> str:
    try:
        sheet, top, bottom, left, right = name.area2d(clipped=False)
    except (xlrd.XLRDError, AssertionError, IndexError):
        return "a formula"
    return Area(sheet.name, top + 1, left + 1, bottom, right).reference


def _value(cell: xlrd.sheet.Cell) -> Stored:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        error = xlrd.error_text_from_code.get(int(cell.value), "")
        return Unusable(f"this cell holds the error {error}.", "Correct it in the workbook.")
    if isinstance(cell.value, str):
        return cell.value
    return Serial(cell.value) if cell.ctype == xlrd.XL_CELL_DATE else float(cell.value)
