"""SQL statements. Names go to the database quoted, and values as parameters."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any, NamedTuple

_FEW_ROWS = 50
_SQLITE_TYPES: dict[type, str] = {float: "REAL", str: "TEXT"}


class Selection(NamedTuple):
    """What a SELECT returns."""

    names: list[str]
    types: list[type | None]  # where the driver tells
    rows: list[Sequence[Any]]


class Connection:
    """To SQLite, through Python's own module. A subclass speaks ODBC."""

    quote = '"'
    is_sqlite = True
    mixes_types = True  # a column may hold both numbers and strings

    def __init__(self, database: Any) -> None:
        self.cursor = database.cursor()

    def quoted(self, name: str) -> str:
        return self.quote + name.replace(self.quote, self.quote * 2) + self.quote

    def tables(self) -> list[tuple[str, str]]:
        """The schema and name of each table and view."""
        return list(self.cursor.execute("SELECT '', name FROM sqlite_master WHERE type IN ('table', 'view')"))

    def type_name(self, kind: type, length: int) -> str:
        return _SQLITE_TYPES.get(kind, "TIMESTAMP")

    def parameter(self, value: Any) -> Any:
        return str(value) if self.is_sqlite and isinstance(value, datetime.date) else value

    def select(self, query: str) -> Selection:
        columns = self.cursor.execute(query).description
        if not columns:
            return Selection([], [], [])
        return Selection([column[0] for column in columns], [column[1] for column in columns], self.cursor.fetchall())

    def repeat(self, statement: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            self.cursor.executemany(statement, [tuple(map(self.parameter, row)) for row in rows])

    def update(self, table: str, names: Sequence[str], arity: int, rows: Sequence[Sequence[Any]]) -> None:
        """Each row has its keys first."""
        settings = [f"{self.quoted(name)} = ?" for name in names]
        statement = f"UPDATE {table} SET {', '.join(settings[arity:])}"
        if arity:
            statement += f" WHERE {' AND '.join(settings[:arity])}"
        # Without an index, each row would search the whole table. Only SQLite's can be made and dropped unseen.
        needs_index = self.is_sqlite and arity > 0 and len(rows) > _FEW_ROWS and "." not in table
        if needs_index:
            self.cursor.execute(f"CREATE INDEX atfmgen_keys ON {table} ({', '.join(map(self.quoted, names[:arity]))})")
        self.repeat(statement, [(*row[arity:], *row[:arity]) for row in rows])
        if needs_index:
            self.cursor.execute("DROP INDEX atfmgen_keys")

    def create(self, table: str, names: Sequence[str], types: Sequence[str], arity: int) -> None:
        parts = [f"{self.quoted(name)} {kind}" for name, kind in zip(names, types, strict=True)]
        if arity:
            parts.append(f"PRIMARY KEY ({', '.join(map(self.quoted, names[:arity]))})")
        self.cursor.execute(f"CREATE TABLE {table} ({', '.join(parts)})")

    def insert(self, table: str, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        marks = ", ".join(["?"] * len(names))
        self.repeat(f"INSERT INTO {table} ({', '.join(map(self.quoted, names))}) VALUES ({marks})", rows)
