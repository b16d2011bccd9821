"""Opening a workbook, or starting one, in the right format. Each format's library is imported at its first use."""

from __future__ import annotations

from functools import lru_cache

from atfmgen.engine.tables.regions import Book
from atfmgen.errors import DataError

_OLD_FORMAT = b"\xd0\xcf\x11\xe0"


@lru_cache(maxsize=1)  # scripts read many tables from one workbook
def open_book(path: str, raw: bytes) -> Book:
    """By its content, since an .xls name often hides the newer format."""
    if raw.startswith(_OLD_FORMAT) and path.lower().endswith(".xls"):
        from atfmgen.engine.tables.xls import Xls

        return Xls(path, raw)
    from atfmgen.engine.tables.xlsx import Xlsx

    return Xlsx(path, raw)


def new_book(path: str, sheet: str) -> Book:
    """An empty workbook, in the format that its name asks for."""
    if path.lower().endswith(".xlsm"):
        raise DataError(f'"{path}" does not exist.', remedy="Give a new workbook a name that ends in .xlsx.")
    if path.lower().endswith(".xls"):
        from atfmgen.engine.tables.xls import Xls

        return Xls(path, b"")
    from atfmgen.engine.tables.xlsx import Xlsx

    return Xlsx.blank(path, sheet)
