"""Tables in spreadsheets: AMPL's amplxl, and ODBC tables that point at an Excel file."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from openpyxl.utils.datetime import from_excel

from atfmgen.engine.tables.conventions import ColumnRule, Conventions
from atfmgen.engine.tables.exchange import Cell, Content, Found, Request, file_bytes, is_filled, save
from atfmgen.engine.tables.headings import heading_text, positions
from atfmgen.engine.tables.regions import Book, Fault, Region, Serial, find_region, no_region
from atfmgen.engine.tables.spreads import across
from atfmgen.engine.tables.sql import Result
from atfmgen.errors import AtfmgenError, DataError, InputError

_OLD_FORMAT = b"\xd0\xcf\x11\xe0"


class WorkbookTable(NamedTuple):
    label: str  # the path
    table: str
    warn: Callable[[AtfmgenError], None]
    conventions: Conventions = Conventions()
    two_dimensional: bool = False
    append: bool = False
    backup: bool = False

    def read(self, request: Request) -> Found:
        book = open_book(self.label, file_bytes(self.label))
        rules = list(map(self.conventions.column, request.wanted))
        wanted = [rule.name for rule in rules]
        region = find_region(book, self.table, request.key_headings if self.two_dimensional else wanted)
        if region is None:
            raise no_region(book, self.table)
        if self.two_dimensional:
            return self._read_spread(region, request, rules[0])
        columns = [region.columns[place] for place in positions(region.headings(), wanted, region.header_place)]
        rows = self._rows(region, columns, len(request.key_headings))
        values = [column_values(region, rows, column, rule) for column, rule in zip(columns, rules, strict=True)]
        return Found.of(values, lambda row, column: region.place(rows[row], columns[column]))

    def _read_spread(self, region: Region, request: Request, rule: ColumnRule) -> Found:
        """One key runs along the header, and each filled cell below it is a row of the table."""
        spread, places = across(region.headings(), request.key_headings, len(request.headings), region.header_place)
        key_columns = [region.columns[place] for place in places]
        value_columns = [column for column in region.columns if column not in key_columns]
        rows = self._rows(region, [*key_columns, *value_columns], len(key_columns))
        cells = [(row, column) for row in rows for column in value_columns if column in region.cells[row]]
        addresses = [[(row, key_column) for row, _ in cells] for key_column in key_columns]
        addresses.insert(spread, [(region.area.top, column) for _, column in cells])
        addresses.append(cells)
        values = [[cell_value(region, row, column, rule) for row, column in some] for some in addresses]
        return Found.of(values, lambda row, column: region.place(*addresses[column][row]))

    def _rows(self, region: Region, columns: Sequence[int], arity: int) -> list[int]:
        """amplxl stops at an empty row. That is worth a word where more of the same table seems to follow."""
        every = region.rows(columns, past_gaps=True)
        if self.conventions.classic:
            return every
        rows = region.rows(columns)
        if len(every) > len(rows) and not (region.name and region.is_open):
            following = region.cells[every[len(rows)]]
            kinds = [type(following.get(column)) for column in columns]
            if arity and (not rows or kinds == [type(region.cells[rows[-1]].get(column)) for column in columns]):
                place = region.place(region.area.top + len(rows) + 1, columns[0])
                remedy = "Delete the empty row if the rows below it belong to the table."
                self.warn(InputError("the table ends at this empty row, as in AMPL.", place, remedy))
        return rows

    def write(self, content: Content) -> None:
        from atfmgen.engine.tables.placing import planned_change

        raw = file_bytes(self.label) if is_filled(self.label) else b""
        book = open_book(self.label, raw) if raw else None
        book, change = planned_change(self, book, content)
        changed = book.changed(change)
        backup = os.path.splitext(self.label)[0] + ".amplback"
        if raw and self.backup and not os.path.exists(backup):  # a second write must not replace the original
            save(backup, raw)
        save(self.label, changed)


@lru_cache(maxsize=1)  # scripts read many tables from one workbook
def open_book(path: str, raw: bytes) -> Book:
    """By its content, since an .xls name often hides the newer format."""
    if raw.startswith(_OLD_FORMAT) and path.lower().endswith(".xls"):
        from atfmgen.engine.tables.xls import Xls

        return Xls(path, raw)
    from atfmgen.engine.tables.xlsx import Xlsx

    return Xlsx(path, raw)


def whole_range(path: str, query: str, table: str) -> Result:
    """For a query to run on. A column that it does not mention may hold errors."""
    book = open_book(path, file_bytes(path))
    region = find_region(book, table, ())
    if region is None:
        raise no_region(book, table)
    rows, rule = region.rows(region.columns, past_gaps=True), Conventions(classic=True, mixed=False).column("")
    names, columns = [], []
    for column, heading in zip(region.columns, region.headings(), strict=True):
        name = heading_text(heading).strip()
        is_mentioned = re.search(rf"(?i)\*|(?<!\w){re.escape(name)}(?!\w)", query)
        if name and (is_mentioned or not any(isinstance(region.cells[row].get(column), Fault) for row in rows)):
            names.append(name)
            columns.append(column_values(region, rows, column, rule))
    return Result(names, [None] * len(names), list(zip(*columns, strict=True)))


def column_values(region: Region, rows: Sequence[int], column: int, rule: ColumnRule) -> list[Cell]:
    return [cell_value(region, row, column, rule) for row in rows]


def cell_value(region: Region, row: int, column: int, rule: ColumnRule) -> Cell:
    stored = region.cells.get(row, {}).get(column)
    if isinstance(stored, Fault):
        raise DataError(stored.message, region.place(row, column), stored.remedy)
    if isinstance(stored, str):
        return rule.of_text(stored)
    if isinstance(stored, Serial) and rule.classic:
        try:
            moment = from_excel(round(stored * 86_400) / 86_400, region.book.epoch)
        except (OverflowError, ValueError):
            moment = None
        if not isinstance(moment, datetime.date | datetime.time):
            raise DataError("this cell is shown as a date, but is none.", region.place(row, column), "Reformat it.")
        return rule.of_moment(moment)
    return stored
