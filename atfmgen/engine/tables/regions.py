"""Where a table stands in a workbook: a named range, a range that names only its header, or a sheet."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from openpyxl.utils import get_column_letter, quote_sheetname, range_boundaries

from atfmgen.engine.tables.exchange import Cell
from atfmgen.engine.tables.headings import Heading, count_found, matches
from atfmgen.errors import DataError, Place, suggestion
from atfmgen.text.delimited import TITLE_LINES

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CORNERS = r"(?P<corners>\$?[A-Za-z]{0,3}\$?[0-9]*(?::\$?[A-Za-z]{0,3}\$?[0-9]*)?)"
_REFERENCE = re.compile(rf"=?(?:'(?P<quoted>(?:[^']|'')+)'|(?P<bare>[^'!(),#]+))!{_CORNERS}")
_ODBC_NAME = re.compile(rf"(?P<sheet>.+?)\$'?{_CORNERS}'?")


class Serial(float):
    """A number shown as a date or a time: days since the workbook's epoch."""


class Unusable(NamedTuple):
    """A cell that has no usable value. It is an error only where it is read."""

    message: str
    remedy: str


Stored = float | str | Unusable
Cells = dict[int, dict[int, Stored]]  # by row and column, both from 1; empty cells are left out


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def corners(self, mark: str = "") -> str:
        corners = (self.left, self.top), (self.right, self.bottom)
        return ":".join(f"{mark}{get_column_letter(column)}{mark}{row}" for column, row in corners)

    @property
    def reference(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.corners('$')}"


class RangeName(NamedTuple):
    text: str
    reference: str
    is_local: bool = False  # to one sheet
    table_part: str = ""  # where it is one of Excel's own tables


class Change(NamedTuple):
    area: Area  # what the name covers afterwards
    name: RangeName | None
    edits: Mapping[tuple[int, int], Cell]


class Book(Protocol):
    path: str
    sheets: list[str]
    names: list[RangeName]
    epoch: datetime.datetime

    def cells(self, sheet: str) -> Cells: ...

    def changed(self, change: Change) -> bytes: ...


class Region(NamedTuple):
    """The first row of the area is the header."""

    book: Book
    area: Area
    name: RangeName | None
    is_open: bool  # its rows go on below the area

    @property
    def cells(self) -> Cells:
        return self.book.cells(self.area.sheet)

    @property
    def columns(self) -> range:
        return range(self.area.left, self.area.right + 1)

    def place(self, row: int, column: int) -> Place:
        return Place(f"{self.book.path}:{self.area.sheet}!{get_column_letter(column)}{row}")

    @property
    def header_place(self) -> Place:
        return self.place(self.area.top, self.area.left)

    def headings(self) -> list[Heading]:
        return _headings(self.cells.get(self.area.top, {}), self.columns)

    def rows(self, columns: Sequence[int], past_gaps: bool = False) -> list[int]:
        """The rows with something in these columns, by default up to the first without."""
        cells = self.cells
        last = max(cells, default=0)
        if not self.is_open:
            last = min(last, self.area.bottom)
        rows = []
        for row in range(self.area.top + 1, last + 1):
            if row in cells and not cells[row].keys().isdisjoint(columns):
                rows.append(row)
            elif not past_gaps:
                break
        return rows


def _headings(row: Mapping[int, Stored], columns: range) -> list[Heading]:
    return [None if isinstance(cell, Unusable) else cell for cell in map(row.get, columns)]


def find_region(book: Book, table: str, wanted: Sequence[str]) -> Region | None:
    """A defined name comes before a sheet, and the exact spelling before one in another case."""
    for spelling in (str, str.casefold):
        named = [name for name in book.names if spelling(name.text) == spelling(table)]
        sheet = _sheet_named(book, table, spelling)
        if named and not (sheet and named[0].table_part):
            return _named_region(book, named)
        if sheet:
            return _sheet_region(book, sheet, wanted)
    # The notation of Excel's ODBC driver: [Sheet1$] or [Sheet1$A1:C9].
    bare = table
    if table[:1] + table[-1:] in ("[]", "``"):
        bare = table[1:-1]
    if found := _ODBC_NAME.fullmatch(bare):
        return _odbc_region(book, found["sheet"].removeprefix("'"), found["corners"], wanted)
    if bare != table:
        return find_region(book, bare, wanted)
    return None


def no_region(book: Book, table: str) -> DataError:
    ranges = [name.text for name in book.names if not name.text.startswith("_xl")]
    known = list(dict.fromkeys([*ranges, *book.sheets]))
    remedy = f"{suggestion(table, known)}Its ranges and sheets are {', '.join(known[:40])}."
    return DataError(f'there is no range or sheet named "{table}".', Place(book.path), remedy)


def _sheet_named(book: Book, text: str, spelling: Callable[[str], str] = str.casefold) -> str | None:
    for sheet in book.sheets:
        if spelling(sheet) == spelling(text):
            return sheet
    return None


def _area(book: Book, sheet: str, corners: str) -> Area | None:
    try:
        left, top, right, bottom = range_boundaries(corners)
    except ValueError:
        return None
    if not right:  # whole rows
        right = max(book.cells(sheet).get(top or 1, [1]))
    if not corners:
        return None
    return Area(sheet, top or 1, left or 1, bottom or LAST_ROW, right)


def _referenced_area(book: Book, reference: str) -> Area | None:
    found = _REFERENCE.fullmatch(reference)
    if not found:
        return None
    title = found["bare"] or found["quoted"].replace("''", "'")
    sheet = _sheet_named(book, title)
    if not sheet:
        return None
    return _area(book, sheet, found["corners"])


def _odbc_region(book: Book, title: str, corners: str, wanted: Sequence[str]) -> Region | None:
    sheet = _sheet_named(book, title)
    if not sheet:
        return None
    if not corners:
        return _sheet_region(book, sheet, wanted)
    area = _area(book, sheet, corners)
    if area is None:
        return None
    return Region(book, area, None, area.top == area.bottom)


def _named_region(book: Book, named: list[RangeName]) -> Region:
    workbook_wide = [name for name in named if not name.is_local]
    name, *others = workbook_wide or named
    if others:
        raise DataError(f'several sheets have a range named "{name.text}".', Place(book.path), "Rename all but one.")
    area = _referenced_area(book, name.reference)
    if area is None:
        message = f'the name "{name.text}" stands for {name.reference}, which is not one rectangle of cells.'
        raise DataError(message, Place(book.path), "Point it at the table, or at only the table's header.")
    return Region(book, area, name, area.top == area.bottom)


def _sheet_region(book: Book, sheet: str, wanted: Sequence[str]) -> Region:
    """The header is the first row with most of the wanted headings, as far as it goes without a gap."""
    cells = book.cells(sheet)
    if not cells:
        return Region(book, Area(sheet, 1, 1, 1, 1), None, True)
    headers = {}
    for row in sorted(cells)[:TITLE_LINES]:
        headers[row] = _headings(cells[row], range(1, max(cells[row]) + 1))
    top = max(headers, key=lambda row: count_found(headers[row], wanted))
    used = [positions[0] + 1 for positions in matches(headers[top], wanted) if positions]
    if not used:
        used = [min(cells[top])]
    left, right = min(used), max(used)
    while left - 1 in cells[top]:
        left -= 1
    while right + 1 in cells[top]:
        right += 1
    return Region(book, Area(sheet, top, left, top, right), None, True)
