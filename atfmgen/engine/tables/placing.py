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
    Fault,
    Name,
    Region,
    Serial,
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
    place: int  # from the region's left
    heading: Value
    rule: ColumnRule
    values: Mapping[int, Cell]  # by row of the content; other rows are left alone


def planned_change(table: Destination, book: Book | None, content: Content) -> tuple[Book, Change]:
    rules = list(map(table.conventions.column, content.wanted))
    arity, names = len(content.key_headings), [rule.name for rule in rules]
    content = content._replace(key_headings=names[:arity], headings=names[arity:])
    region = find_region(book, table.table, content.key_headings if table.two_dimensional else names) if book else None
    region = region or _new_region(table, book)
    region = _widened(region, {part for key in content.keys for part in key} if table.two_dimensional else set(), names)
    replace = not content.update and not table.append
    # The ODBC handler drops a table that it replaces, while amplxl keeps its header.
    afresh = replace and table.conventions.classic and not (region.name and region.name.table_part)
    headings = [] if afresh or not any(name is not None for name in region.headings()) else region.headings()
    if table.two_dimensional:
        content, columns = _spread_columns(content, headings, region, rules[0])
    else:
        places = content.column_places(headings, region.header_place, new_keys=not headings or replace)
        cells = list(zip(*content.rows(), strict=True)) or [()] * len(places)
        values = [dict(enumerate(column)) for column in cells]
        columns = list(map(_Column, places, names, rules, values))
    key_columns = columns[: len(content.key_headings)]
    sheet = _Sheet(region, [column.place for column in key_columns if column.place < len(headings)])
    if replace:
        rows = list(range(len(content.keys)))
        sheet.clear(len(rows), whole=afresh or table.two_dimensional, header=afresh)
    elif table.append:
        rows = list(range(sheet.size, sheet.size + len(content.keys)))
    else:
        rows = content.row_places(sheet.keys(key_columns, content), sheet.key_place)
    for number, column in enumerate(columns):
        sheet.put(column, rows, new_only=number < len(key_columns) and not replace, new=column.place >= len(headings))
    size = len(rows) if replace else max(sheet.size, max(rows, default=-1) + 1)
    width = max([len(headings), *(column.place + 1 for column in columns)])
    area = region.area._replace(right=region.area.left + max(width, 1) - 1)
    if region.area.bottom != LAST_ROW and (not region.is_open or table.conventions.classic):
        area = area._replace(bottom=area.top + size)
    return region.book, Change(area, region.name, sheet.edits)


def _new_region(table: Destination, book: Book | None) -> Region:
    title = table.table.strip("[]").removesuffix("$") if table.conventions.classic else table.table
    if not _SHEET_TITLE.fullmatch(title):
        remedy = "Add a string with a name of at most 31 characters, and none of [ ] : * ? / \\."
        raise DataError(f'"{title}" cannot be the name of a sheet.', remedy=remedy)
    if book is None:
        book = new_book(table.path, title)
    name = Name(title, "") if table.conventions.classic and _RANGE_NAME.fullmatch(table.table) else None
    return Region(book, Area(title, 1, 1, 1, 1), name, True)


def _widened(region: Region, members: set[Value], names: list[str]) -> Region:
    """Columns just right of a range that have the table's own headings are from an earlier write."""
    header, right = region.cells.get(region.area.top, {}), region.area.right
    missing = members.union(names).difference(region.headings())
    while header.get(right + 1) in missing:
        right += 1
    return region._replace(area=region.area._replace(right=right))


def _spread_columns(
    content: Content, headings: Sequence[Cell], region: Region, rule: ColumnRule
) -> tuple[Content, list[_Column]]:
    """A "2D" table as an ordinary one, with a column for each member of the key that runs along the header."""
    spread, key_places = across(headings, content.key_headings, len(content.headings), region.header_place)
    keys, members = pivoted(content, spread)
    key_headings = content.key_headings[:spread] + content.key_headings[spread + 1 :]
    columns = [
        _Column(place, heading, rule, {row: key[number] for row, key in enumerate(keys)})
        for number, (place, heading) in enumerate(
            zip(key_places or range(len(key_headings)), key_headings, strict=True)
        )
    ]
    places = {heading: place for place, heading in enumerate(headings) if place not in key_places}
    width = max((place + 1 for place, name in enumerate(headings) if name is not None), default=len(key_headings))
    for member, values in members.items():
        if member not in places:
            places[member] = width
            width += 1
        columns.append(_Column(places[member], member, rule, values))
    return content._replace(key_headings=key_headings, keys=keys), columns


class _Sheet:
    """Gathers the edits, and refuses any that would destroy a cell outside the table."""

    def __init__(self, region: Region, key_places: Sequence[int]) -> None:
        self._region = region
        self._cells = region.cells
        self._top, self._left = region.area.top, region.area.left
        # The keys tell where the table ends: formulas filled down beside it do not make rows.
        rows = region.rows([self._left + place for place in key_places] or region.columns, not region.is_open)
        self.size = rows[-1] - self._top if rows else 0
        self.edits: dict[tuple[int, int], Cell] = {}

    def key_place(self, row: int, column: int) -> Place:
        return self._region.place(self._top + 1 + row, self._left)

    def keys(self, columns: Sequence[_Column], content: Content) -> list[tuple[Cell, ...]]:
        """Those of the rows that are there. Text such as 007 matches as written, if not as a number."""
        if not columns:
            return [()] * self.size
        places = [self._left + column.place for column in columns]
        rows = range(self._top + 1, self._top + 1 + self.size)
        values = [column_values(self._region, rows, self._left + one.place, one.rule) for one in columns]
        texts = [[self._cells.get(row, {}).get(place) for row in rows] for place in places]
        written = set(content.keys)
        pairs = zip(zip(*values, strict=True), zip(*texts, strict=True), strict=True)
        return [as_text if key not in written and as_text in written else key for key, as_text in pairs]

    def clear(self, kept: int, whole: bool, header: bool) -> None:
        """Empty the old rows past the new ones, or all of them."""
        first = 0 if header else 1 if whole else kept + 1
        for row in range(self._top + first, self._top + self.size + 1):
            self.edits.update({(row, k): None for k in self._cells.get(row, ()) if k in self._region.columns})

    def put(self, column: _Column, rows: Sequence[int], new_only: bool, new: bool) -> None:
        place = self._left + column.place
        own = place in self._region.columns
        if new:
            self._set(self._top, place, column.heading, column.rule._replace(is_time=False), own)
        last = self.size if self._region.is_open else self._region.area.bottom - self._top
        for number, value in column.values.items():
            if not new_only or rows[number] >= self.size:
                self._set(self._top + 1 + rows[number], place, value, column.rule, own and rows[number] < last)

    def _set(self, row: int, column: int, value: Cell, rule: ColumnRule, may_overwrite: bool) -> None:
        region, old = self._region, self._cells.get(row, {}).get(column)
        if row > LAST_ROW or column > LAST_COLUMN or (isinstance(value, str) and len(value) > _LONGEST_TEXT):
            raise DataError("the table is too large for a sheet.", region.header_place, "Write it to a CSV file.")
        if not isinstance(old, Fault) and cell_value(region, row, column, rule) == value:
            self.edits.pop((row, column), None)  # which keeps a formula that gives this value
            return
        if old is not None and not may_overwrite:
            remedy = "Move or clear the cell, or extend the table's range over it."
            raise DataError("the table would grow over this cell, which is in use.", region.place(row, column), remedy)
        if value is not None and (rule.is_time or (rule.classic and isinstance(old, Serial) and row > self._top)):
            value = Serial(to_excel(rule.moment(value), region.book.epoch))
        self.edits[row, column] = value
