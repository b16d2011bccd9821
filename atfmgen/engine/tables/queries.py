"""ODBC tables on files that are read without a driver. SQLite runs their queries, on a copy of the tables named."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from atfmgen.engine.faults import Unsupported, WriteError
from atfmgen.engine.tables.conventions import Conventions
from atfmgen.engine.tables.databases import found_in
from atfmgen.engine.tables.exchange import Content, Found, Request
from atfmgen.engine.tables.sql import Connection, Selection
from atfmgen.errors import DataError, Place

_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|\[[^\]]*\]|`[^`]*`""")
# Microsoft's drivers join strings with & and +, have #dates#, divide whole numbers exactly, and round halves to even.
_OTHER_MEANING = re.compile(r"(?i)[&#]|''\s*\+|\+\s*''|(?<![\w.])[0-9]+\s*/\s*[0-9]+(?![.0-9])|\bround(?=\s*\()")
_MISSING = "no such table: "
_REMEDY = "Keep to plain SELECT statements, or name a table in place of the query."


class CopiedTable(NamedTuple):
    label: str  # the path
    fetch: Callable[[str], Selection]  # one of the file's tables, by name
    table: str
    query: str
    conventions: Conventions

    def read(self, request: Request) -> Found:
        result = self._answer() if self.query else self.fetch(self.table)
        return found_in(result, request, self.conventions, f"{self.label}:{self.table}")

    def write(self, content: Content) -> None:
        remedy = 'Write the results to another file, as in "amplxl" "results.xlsx" or "amplcsv" "results.csv".'
        raise WriteError(f'writing to "{self.label}" is not supported without an ODBC driver for it.', remedy=remedy)

    def _answer(self) -> Selection:
        bare = _QUOTED.sub(_placeholder, self.query)
        if odd := _OTHER_MEANING.search(bare):
            operator = odd[0].strip("' ")
            raise Unsupported(f'"{operator}" in a query is not supported without an ODBC driver.', remedy=_REMEDY)
        query = f"SELECT * FROM ({self.query.strip().rstrip(';')}\n)"
        with closing(sqlite3.connect(":memory:")) as database:
            connection = Connection(database)
            copied: set[str] = set()
            while True:
                try:
                    return connection.select(query)
                except sqlite3.Error as error:
                    table = str(error).removeprefix(_MISSING)
                    if not str(error).startswith(_MISSING) or table in copied:
                        raise DataError(f"the query failed: {error}.", Place(self.label), _REMEDY) from None
                copied.add(table)
                names, _, rows = self.fetch(table)
                if not names or len({name.lower() for name in names}) < len(names):
                    message = f'"{table}" lacks headings, or has the same one twice.'
                    raise DataError(message, Place(self.label), "Give each column a heading of its own.")
                connection.create(connection.quoted(table), names, ["COLLATE NOCASE"] * len(names), 0)
                connection.insert(connection.quoted(table), names, rows)


def _placeholder(quoted: re.Match[str]) -> str:
    """Stands for a string or a quoted name, in which no character is an operator."""
    return "''" if quoted[0].startswith("'") else "name"
