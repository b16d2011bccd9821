"""From the strings of a table declaration to the handler that they describe.

The handlers that load a slow library, such as openpyxl or sqlite3, are imported at their first use.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial

from atfmgen.engine.faults import Unsupported
from atfmgen.engine.tables.bitfile import BitFile
from atfmgen.engine.tables.conventions import Conventions
from atfmgen.engine.tables.csvtable import CsvFile
from atfmgen.engine.tables.exchange import Handler
from atfmgen.engine.tables.strings import SQLITE_FILES, WORKBOOKS, Strings, Use, extension
from atfmgen.engine.tables.tabfile import TabFile

_SEPARATORS = {"comma": ",", "semicolon": ";", "colon": ":", "tab": "\t", "space": " "}
_QUOTES = {"double": '"', "single": "'", "none": ""}
_PROXY_OPTIONS = ("prog=", "hname=", "rowchunk=", "lib=")


def handler_for(texts: Sequence[str], use: Use) -> Handler:
    if texts and texts[0].lower() == "tableproxy":
        texts = _proxied(texts[1:])
    first = texts[0] if texts else f"{use.stem}.tab"
    name = first.lower().removesuffix(".dll")
    if name in _BY_NAME:
        strings = Strings(name, texts[1:], use)
    elif extension(first) in _BY_EXTENSION:
        name = _BY_EXTENSION[extension(first)]
        strings = Strings(name, [first, *texts[1:]], use)
    else:
        remedy = 'Begin the strings with "amplcsv", "amplxl", "amplsqlite3", "ODBC" or "eodbc", or name a .tab file.'
        raise Unsupported(f'the table handler for "{first}" is not supported.', remedy=remedy)
    handler = _BY_NAME[name](strings)
    strings.finish()
    return handler


def _proxied(texts: Sequence[str]) -> Sequence[str]:
    """The proxy only bridges 32-bit and 64-bit programs, unless it calls another machine."""
    start = 0
    while start < len(texts) and texts[start].lower().startswith(_PROXY_OPTIONS):
        start += 1
    if start == len(texts) or texts[start].lower().startswith("ip="):
        remedy = 'Follow "tableproxy" with "odbc" and a connection string for the database.'
        raise Unsupported("a table proxy on another machine is not supported.", remedy=remedy)
    return texts[start:]


def _path(use: Use, file: str, alias: str, ending: str) -> str:
    """A file that is not given is named after the alias, or else after the table."""
    if not file:
        file = (alias or use.stem) + ending
    return use.located(file)


def _tab(strings: Strings) -> Handler:
    return TabFile(strings.path([".tab"], strings.use.stem))


def _bit(strings: Strings) -> Handler:
    return BitFile(strings.path([".bit"], strings.use.stem))


def _csv(strings: Strings) -> Handler:
    separator = _SEPARATORS.get(strings.choice("sep", list(_SEPARATORS)))
    quote = _QUOTES.get(strings.choice("quote", list(_QUOTES)))
    header = strings.choice("header", ["true", "false"]) != "false"
    overwrite = strings.flag("overwrite")
    file = strings.file([".csv", ".txt", ".tsv"])
    alias = strings.alias()
    if not file and not strings.use.writing and os.path.isfile(alias) and not os.path.exists(alias + ".csv"):
        file = alias
    path = _path(strings.use, file, alias, ".csv")
    return CsvFile(path, separator, quote, header, overwrite)


def _spreadsheet(strings: Strings) -> Handler:
    from atfmgen.engine.tables.workbooks import WorkbookTable

    two_dimensional = strings.flag("2D")
    append = strings.choice("write", ["delete", "append", "drop"]) == "append"
    backup = strings.choice("backup", ["true", "false"]) != "false"
    file = strings.file(WORKBOOKS)
    alias = strings.alias()
    use = strings.use
    path = _path(use, file, alias, ".xlsx")
    return WorkbookTable(path, alias or use.name, use.warn, Conventions(), two_dimensional, append, backup)


def _sqlite(strings: Strings) -> Handler:
    from atfmgen.engine.tables.connections import sqlite_file
    from atfmgen.engine.tables.databases import DatabaseTable

    query = strings.query()
    mode = strings.choice("write", ["delete", "drop", "append"]) or "delete"
    file = strings.file(SQLITE_FILES)
    alias = strings.alias()
    use = strings.use
    path = _path(use, file, alias, ".db")
    return DatabaseTable(path, partial(sqlite_file, path, use.writing), alias or use.name, query, Conventions(), mode)


def _odbc(strings: Strings) -> Handler:
    from atfmgen.engine.tables.odbc_tables import odbc_handler

    return odbc_handler(strings)


_BY_NAME: dict[str, Callable[[Strings], Handler]] = {
    "tab": _tab,
    "bit": _bit,
    "amplcsv": _csv,
    "amplxl": _spreadsheet,
    **dict.fromkeys(("amplsqlite3", "sqlite3"), _sqlite),
    **dict.fromkeys(("odbc", "amplodbc", "eodbc"), _odbc),
}
_BY_EXTENSION = {".tab": "tab", ".bit": "bit", ".csv": "amplcsv"} | dict.fromkeys(WORKBOOKS, "amplxl")
