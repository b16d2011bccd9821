"""Tables in spreadsheets: AMPL's amplxl, and ODBC tables that point at an Excel file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from atfmgen.engine.tables.books import open_book
from atfmgen.engine.tables.cell_values import cell_value, column_values
from atfmgen.engine.tables.conventions import ColumnRule, Conventions
from atfmgen.engine.tables.exchange import Content, Found, Request, file_bytes, is_filled, save
from atfmgen.engine.tables.headings import find_columns, heading_text
from atfmgen.engine.tables.placing import Destination, planned_change
from atfmgen.engine.tables.regions import Region, Unusable, find_region, no_region
from atfmgen.engine.tables.spreads import across
from atfmgen.engine.tables.sql import Selection
from atfmgen.errors import AtfmgenError, InputError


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
        sought = request.key_headings if self.two_dimensional else wanted
        region = find_region(book, self.table, sought)
        if region is None:
            raise no_region(book, self.table)
        if self.two_dimensional:
            return self._read_spread(region, request, rules[0])
        positions = find_columns(region.headings(), wanted, region.header_place)
        columns = [region.columns[position] for position in positions]
        rows = self._rows(region, columns, len(request.key_headings))
        values = [column_values(region, rows, column, rule) for column, rule in zip(columns, rules, strict=True)]
        return Found.of(values, lambda row, column: region.place(rows[row], columns[column]))

    def _read_spread(self, region: Region, request: Request, rule: ColumnRule) -> Found:
        """One key runs along the header, and each filled cell below it is a row of the table."""
        spread, positions = across(region.headings(), request.key_headings, len(request.headings), region.header_place)
        key_columns = [region.columns[position] for position in positions]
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
        if not arity or len(every) == len(rows) or (region.name and region.is_open):
            return rows
        following = every[len(rows)]
        if not rows or _kinds(region, following, columns) == _kinds(region, rows[-1], columns):
            place = region.place(region.area.top + len(rows) + 1, columns[0])
            remedy = "Delete the empty row if the rows below it belong to the table."
            self.warn(InputError("the table ends at this empty row, as in AMPL.", place, remedy))
        return rows

    def write(self, content: Content) -> None:
        raw = file_bytes(self.label) if is_filled(self.label) else b""
        book = open_book(self.label, raw) if raw else None
        destination = Destination(self.label, self.table, self.conventions, self.two_dimensional, self.append)
        book, change = planned_change(destination, book, content)
        changed = book.changed(change)
        backup = os.path.splitext(self.label)[0] + ".amplback"
        if raw and self.backup and not os.path.exists(backup):  # a second write must not replace the original
            save(backup, raw)
        save(self.label, changed)


def _kinds(region: Region, row: int, columns: Sequence[int]) -> list[type]:
    cells = region.cells[row]
    return [type(cells.get(column)) for column in columns]


def whole_range(path: str, query: str, table: str) -> Selection:
    """For a query to run on. A column that it does not mention may hold errors."""
    book = open_book(path, file_bytes(path))
    region = find_region(book, table, ())
    if region is None:
        raise no_region(book, table)
    rows = region.rows(region.columns, past_gaps=True)
    rule = Conventions(classic=True, mixed=False).column("")
    names = []
    columns = []
    for column, heading in zip(region.columns, region.headings(), strict=True):
        name = heading_text(heading).strip()
        if not name:
            continue
        is_mentioned = re.search(rf"(?i)\*|(?<!\w){re.escape(name)}(?!\w)", query)
        if not is_mentioned and any(isinstance(region.cells[row].get(column), Unusable) for row in rows):
            continue
        names.append(name)
        columns.append(column_values(region, rows, column, rule))
    return Selection(names, [None] * len(names), list(zip(*columns, strict=True)))
