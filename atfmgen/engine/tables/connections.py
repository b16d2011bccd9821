"""Connections to databases: through ODBC, or straight to an SQLite file."""

from __future__ import annotations

import datetime
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from atfmgen.engine.faults import Unsupported
from atfmgen.engine.tables.exchange import require_file
from atfmgen.engine.tables.sql import Connection, Selection
from atfmgen.errors import DataError, Place

_SHORTEST_TEXT = 255  # so that later updates have room
_TYPE_CODES: dict[type, tuple[str, ...]] = {  # ODBC's, the best first
    float: ("DOUBLE", "FLOAT", "REAL", "NUMERIC"),
    str: ("WVARCHAR", "VARCHAR", "LONGVARCHAR"),
    datetime.datetime: ("TYPE_TIMESTAMP",),
}


@contextmanager
def sqlite_file(path: str, writing: bool) -> Iterator[Connection]:
    if not writing:
        require_file(path)
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute("BEGIN")
            yield Connection(database)
            if writing:
                database.commit()
    except (sqlite3.Error, ValueError) as error:
        raise _failure(path, str(error), "Check the file, the table and any query.") from None


@contextmanager
def odbc(label: str, connection_string: str, autocommit: bool) -> Iterator[Connection]:
    pyodbc = _pyodbc()
    try:
        database = pyodbc.connect(connection_string, autocommit=autocommit)
    except (pyodbc.Error, ValueError) as error:
        installed = ", ".join(pyodbc.drivers()) or "none"
        remedy = f"Check the connection string. The ODBC drivers installed here are: {installed}."
        raise _failure(label, str(error.args[-1]), remedy) from None
    try:
        with closing(database):  # which rolls back whatever was not committed
            yield _Odbc(database, pyodbc)
            database.commit()
    except (pyodbc.Error, ValueError) as error:
        raise _failure(label, str(error.args[-1]), "Check the table, its columns and any query.") from None


def driver_for(extension: str) -> str:
    """The installed driver whose name lists this kind of file, as Microsoft's do; or nothing."""
    try:
        drivers: list[str] = _pyodbc().drivers()
    except Unsupported:
        return ""
    for driver in drivers:
        if f"*{extension}" in driver.lower():
            return driver
    return ""


def _pyodbc() -> Any:
    try:
        import pyodbc
    except ImportError as error:
        remedy = "Run: pip install 'atfmgen[odbc]'. Also install the database's driver, and unixODBC if needed."
        raise Unsupported(f"ODBC databases are not supported without pyodbc: {error}.", remedy=remedy) from None
    return pyodbc


def _failure(label: str, cause: str, remedy: str) -> DataError:
    return DataError(f"the database reports: {cause.strip().removesuffix('.')}.", Place(label), remedy)


class _Odbc(Connection):
    mixes_types = False

    def __init__(self, database: Any, pyodbc: Any) -> None:
        super().__init__(database)
        self._pyodbc = pyodbc
        self.quote = database.getinfo(pyodbc.SQL_IDENTIFIER_QUOTE_CHAR).strip() or '"'
        self.is_sqlite = database.getinfo(pyodbc.SQL_DBMS_NAME) == "SQLite"

    def tables(self) -> list[tuple[str, str]]:
        found = []
        for catalog, schema, name, *_ in self.cursor.tables().fetchall():
            found.append((schema or catalog or "", name))
        return found

    def type_name(self, kind: type, length: int) -> str:
        """Databases spell their types differently, so the driver is asked."""
        codes = _TYPE_CODES[kind]
        for code in codes:
            for name, _, size, _, _, parameters, *_ in self.cursor.getTypeInfo(getattr(self._pyodbc, f"SQL_{code}")):
                if kind is str and parameters and size and length <= size:
                    return f"{name}({min(size, max(length, _SHORTEST_TEXT))})"
                if kind is not str or not parameters:
                    return str(name)
        raise DataError(f"the database has no column type for {codes[0]} values.", remedy="Create the table first.")

    def select(self, query: str) -> Selection:
        result = super().select(query)
        if not self.is_sqlite or not result.rows:
            return result
        # SQLite's driver forces values into their column's type: 2.5 becomes 2, 2^40 becomes 0, and only 15 digits
        # remain. Asking for them as SQL literals gets what is stored.
        is_time = [kind in (datetime.datetime, datetime.date, datetime.time) for kind in result.types]
        aliases = [f"c{number}" for number in range(len(is_time))]
        items = ", ".join(f"quote({alias}), {alias}" for alias in aliases)
        inner = query.strip().rstrip(";")
        exact = super().select(
            f"WITH atfmgen_rows({', '.join(aliases)}) AS ({inner}\n) SELECT {items} FROM atfmgen_rows"
        )
        rows: list[Sequence[Any]] = []
        for row in map(tuple, exact.rows):
            literals, converted = row[0::2], row[1::2]
            rows.append(list(map(_stored, literals, converted, is_time)))
        return Selection(result.names, result.types, rows)


def _stored(literal: str, converted: Any, is_time: bool) -> Any:
    if literal == "NULL":
        return None
    if literal.startswith("'"):
        if is_time and converted is not None:
            return converted
        return literal[1:-1].replace("''", "'")
    if literal.startswith("X"):
        return bytes.fromhex(literal[2:-1])
    return int(literal) if literal.lstrip("-").isdigit() else float(literal)
