"""What the stored cells of a workbook come to, under a handler's conventions."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

from openpyxl.utils.datetime import from_excel

from atfmgen.engine.tables.conventions import ColumnRule
from atfmgen.engine.tables.exchange import Cell
from atfmgen.engine.tables.regions import Region, Serial, Unusable
from atfmgen.errors import DataError


def column_values(region: Region, rows: Sequence[int], column: int, rule: ColumnRule) -> list[Cell]:
    return [cell_value(region, row, column, rule) for row in rows]


def cell_value(region: Region, row: int, column: int, rule: ColumnRule) -> Cell:
    stored = region.cells.get(row, {}).get(column)
    if isinstance(stored, Unusable):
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
