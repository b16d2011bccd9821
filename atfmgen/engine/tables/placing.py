"""Which cells of a workbook a `write table` changes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from openpyxl.utils.datetime import to_excel

from atfmgen.engine.tables.books import new_book
from atfmgen.engine.tables.cell_values import cell_value, column_values
from atfmgen.engine.tables.conventions import ColumnRule, Conventions
from atfmgen.engine.tables.exchange import Cell, Content
from atfmgen.engine.tables.regions import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Book,
    Change,
    RangeName,
    Region,
    Serial,
    Unusable,
    find_region,
)
from atfmgen.engine.tables.spreads import across, pivoted
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import Value

_SHEET_TITLE = re.compile(r"(?!')[^\[\]:*?/\\\x00-\x1f]{1,31}(?<!')")
_RANGE_NAME = re.compile(r"(?![A-Za-z]{1,3}[0-9]+$|(?i:(?:r[0-9]*)?(?:c[0-9]*)?)$)[^\W\d][\w.]*")
_LONGEST_TEXT = 32_767


class Destination(NamedTuple):
    """Where a table is written, and in what manner."""

    path: str
    table: str
    conventions: Conventions
    two_dimensional: bool
    append: bool


class _Column(NamedTuple):
    position: int  # from the region's left
    heading: Value
    rule: ColumnRule
    values: Mapping[int, Cell]  # by row of the content; other rows are left alone


def planned_change(destination: Destination, book: Book | None, content: Content) -> tuple[Book, Change]:
    rules = list(map(destination.conventions.column, content.wanted))
    arity = len(content.key_headings)
    names = [rule.name for rule in rules]
    content = content._replace(key_headings=names[:arity], headings=names[arity:])
    region = _region_for(destination, book, content)
    replace = not content.update and not destination.append
    # The ODBC handler drops a table that it replaces, while amplxl keeps its header.
    is_excel_table = bool(region.name and region.name.table_part)
    afresh = replace and destination.conventions.classic and not is_excel_table
    headings = region.headings()
    if afresh or all(heading is None for heading in headings):
        headings = []
    if destination.two_dimensional:
        content, columns = _spread_columns(content, headings, region, rules[0])
    else:
        positions = content.column_positions(headings, region.header_place, new_keys=not headings or replace)
        values = [dict(enumerate(column)) for column in content.all_columns()]
        columns = list(map(_Column, positions, names, rules, values))
    key_columns = columns[: len(content.key_headings)]
    sheet = _Sheet(region, [column.position for column in key_columns if column.position < len(headings)])
    if replace:
        rows = list(range(len(content.keys)))
        sheet.clear(len(rows), whole=destination.two_dimensional, header=afresh)
    elif destination.append:
        rows = list(range(sheet.size, sheet.size + len(content.keys)))
    else:
        rows = content.row_positions(sheet.keys(key_columns, content), sheet.key_place)
    for number, column in enumerate(columns):
        is_key = number < len(key_columns)
        sheet.put(column, rows, new_only=is_key and not replace, new=column.position >= len(headings))
    size = max(rows, default=-1) + 1
    if not replace:
        size = max(size, sheet.size)
    width = max([len(headings), *(column.position + 1 for column in columns)])
    area = region.area._replace(right=region.area.left + max(width, 1) - 1)
    if region.area.bottom != LAST_ROW and (not region.is_open or destination.conventions.classic):
        area = area._replace(bottom=area.top + size)
    return region.book, Change(area, region.name, sheet.edits)


def _region_for(destination: Destination, book: Book | None, content: Content) -> Region:
    """Where the table stands already, or else a new sheet."""
    region = None
    if book is not None:
        sought = content.key_headings if destination.two_dimensional else content.wanted
        region = find_region(book, destination.table, sought)
    if region is None:
        region = _new_region(destination, book)
    own_headings: set[Value] = set(content.wanted)
    if destination.two_dimensional:
        own_headings.update(*content.keys)
    return _widened(region, own_headings)


def _new_region(destination: Destination, book: Book | None) -> Region:
    title = destination.table
    if destination.conventions.classic:
        title = title.strip("[]").removesuffix("$")
    if not _SHEET_TITLE.fullmatch(title):
        remedy = "Add a string with a name of at most 31 characters, and none of [ ] : * ? / \\."
        raise DataError(f'"{title}" cannot be the name of a sheet.', remedy=remedy)
    if book is None:
        book = new_book(destination.path, title)
    name = None
    if destination.conventions.classic and _RANGE_NAME.fullmatch(destination.table):
        name = RangeName(title, "")
    return Region(book, Area(title, 1, 1, 1, 1), name, True)


def _widened(region: Region, own_headings: set[Value]) -> Region:
    """Columns just right of a range that have the table's own headings are from an earlier write."""
    header = region.cells.get(region.area.top, {})
    right = region.area.right
    missing = own_headings.difference(region.headings())
    while header.get(right + 1) in missing:
        right += 1
    return region._replace(area=region.area._replace(right=right))


def _spread_columns(
    content: Content, headings: Sequence[Cell], region: Region, rule: ColumnRule
) -> tuple[Content, list[_Column]]:
    """A "2D" table as an ordinary one, with a column for each member of the key that runs along the header."""
    spread, key_positions = across(headings, content.key_headings, len(content.headings), region.header_place)
    keys, members = pivoted(content, spread)
    key_headings = content.key_headings[:spread] + content.key_headings[spread + 1 :]
    columns = []
    own_positions = key_positions or range(len(key_headings))
    for number, (position, heading) in enumerate(zip(own_positions, key_headings, strict=True)):
        labels = {row: key[number] for row, key in enumerate(keys)}
        columns.append(_Column(position, heading, rule, labels))
    positions = {heading: position for position, heading in enumerate(headings) if position not in key_positions}
    filled = [position for position, heading in enumerate(headings) if heading is not None]
    width = filled[-1] + 1 if filled else len(key_headings)
    for member, values in members.items():
        if member not in positions:
            positions[member] = width
            width += 1
        columns.append(_Column(positions[member], member, rule, values))
    return content._replace(key_headings=key_headings, keys=keys), columns


class _Sheet:
    """Gathers the edits, and refuses any that would destroy a cell outside the table."""

    def __init__(self, region: Region, key_positions: Sequence[int]) -> None:
        self._region = region
        self._cells = region.cells
        self._top, self._left = region.area.top, region.area.left
        # The keys tell where the table ends: formulas filled down beside it do not make rows.
        key_columns = [self._left + position for position in key_positions]
        rows = region.rows(key_columns or region.columns, past_gaps=not region.is_open)
        self.size = rows[-1] - self._top if rows else 0
        self.edits: dict[tuple[int, int], Cell] = {}

    def key_place(self, row: int, column: int) -> Place:
        return self._region.place(self._top + 1 + row, self._left)

    def keys(self, columns: Sequence[_Column], content: Content) -> list[tuple[Cell, ...]]:
        """Those of the rows that are there. Text such as 007 matches as written, if not as a number."""
        if not columns:
            return [()] * self.size
        rows = range(self._top + 1, self._top + 1 + self.size)
        values = []
        texts = []
        for column in columns:
            position = self._left + column.position
            values.append(column_values(self._region, rows, position, column.rule))
            texts.append([self._cells.get(row, {}).get(position) for row in rows])
        written = set(content.keys)
        keys = []
        for key, as_text in zip(zip(*values, strict=True), zip(*texts, strict=True), strict=True):
            if key not in written and as_text in written:
                keys.append(as_text)
            else:
                keys.append(key)
        return keys

    def clear(self, kept: int, whole: bool, header: bool) -> None:
        """Empty the old rows past the new ones, or all of them, or all of them and the header."""
        if header:
            first = 0
        elif whole:
            first = 1
        else:
            first = kept + 1
        columns = self._region.columns
        for row in range(self._top + first, self._top + self.size + 1):
            for column in self._cells.get(row, ()):
                if column in columns:
                    self.edits[row, column] = None

    def put(self, column: _Column, rows: Sequence[int], new_only: bool, new: bool) -> None:
        position = self._left + column.position
        own = position in self._region.columns
        if new:
            self._set(self._top, position, column.heading, column.rule._replace(is_time=False), own)
        last = self.size if self._region.is_open else self._region.area.bottom - self._top
        for number, value in column.values.items():
            row = rows[number]
            if not new_only or row >= self.size:
                self._set(self._top + 1 + row, position, value, column.rule, may_overwrite=own and row < last)

    def _set(self, row: int, column: int, value: Cell, rule: ColumnRule, may_overwrite: bool) -> None:
        region = self._region
        old = self._cells.get(row, {}).get(column)
        if row > LAST_ROW or column > LAST_COLUMN or (isinstance(value, str) and len(value) > _LONGEST_TEXT):
            raise DataError("the table is too large for a sheet.", region.header_place, "Write it to a CSV file.")
        if not isinstance(old, Unusable) and cell_value(region, row, column, rule) == value:
            self.edits.pop((row, column), None)  # which keeps a formula that gives this value
            return
        if old is not None and not may_overwrite:
            remedy = "Move or clear the cell, or extend the table's range over it."
            raise DataError("the table would grow over this cell, which is in use.", region.place(row, column), remedy)
        replaces_time = rule.classic and isinstance(old, Serial) and row > self._top
        if value is not None and (rule.is_time or replaces_time):
            value = Serial(to_excel(rule.moment(value), region.book.epoch))
        self.edits[row, column] = value
