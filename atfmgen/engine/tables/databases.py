"""Tables in SQL databases. Each write is one transaction."""

from __future__ import annotations

import datetime
import decimal
import os
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from atfmgen.engine.tables.conventions import ColumnRule, Conventions
from atfmgen.engine.tables.exchange import Cell, Content, Found, Request
from atfmgen.engine.tables.headings import find_columns, heading_text
from atfmgen.engine.tables.sql import Connection, Selection
from atfmgen.errors import DataError, Place, suggestion


class DatabaseTable(NamedTuple):
    label: str
    connect: Callable[[], AbstractContextManager[Connection]]
    table: str
    query: str
    conventions: Conventions
    mode: str  # of a write that is no update: "drop", "delete" or "append"

    def read(self, request: Request) -> Found:
        with self.connect() as connection:
            result = connection.select(self._read_query(connection))
            return found_in(result, request, self.conventions, f"{self.label}:{self.table}")

    def _read_query(self, connection: Connection) -> str:
        if self.query:
            return self.query
        table = self._existing(connection)
        if table is None:
            known = [name for _, name in connection.tables()]
            remedy = suggestion(self.table, known) + "Check the connection and the table's name."
            raise DataError(f'there is no table "{self.table}".', Place(self.label), remedy)
        return f"SELECT * FROM {table}"

    def write(self, content: Content) -> None:
        rules = list(map(self.conventions.column, content.wanted))
        arity = len(content.key_headings)
        names = [rule.name for rule in rules]
        content = content._replace(key_headings=names[:arity], headings=names[arity:], read_before=names)
        with self.connect() as connection:
            table = self._existing(connection)
            if table and (content.update or self.mode != "drop"):
                self._write_into(connection, table, content, rules)
                return
            columns = _prepared(connection, content, rules, [None] * len(rules))
            types = [_type_for(connection, values) for values in columns]
            rows = list(zip(*columns, strict=True))
            primary = 0 if self.conventions.classic or self.mode == "append" else arity
            if table is None:
                table = ".".join(map(connection.quoted, _parts(self.table)))
                connection.create(table, names, types, primary)
                connection.insert(table, names, rows)
                return
            # Some databases cannot undo a DROP, so the old table goes only once they have taken the new rows.
            draft = connection.quoted(f"atfmgen_draft_{os.getpid()}")
            connection.create(draft, names, types, 0)
            connection.insert(draft, names, rows)
            connection.cursor.execute(f"DROP TABLE {table}")
            connection.create(table, names, types, primary)
            connection.cursor.execute(f"INSERT INTO {table} SELECT * FROM {draft}")
            connection.cursor.execute(f"DROP TABLE {draft}")

    def _existing(self, connection: Connection) -> str | None:
        """The table's quoted name, in the case that the database has it."""
        tables = connection.tables()
        for spelling in (str, str.casefold):
            for parts in ([self.table], _parts(self.table)):
                for schema, name in tables:
                    spelt = [schema, name][-len(parts) :]
                    if list(map(spelling, spelt)) == list(map(spelling, parts[-2:])):
                        return ".".join(map(connection.quoted, [*parts[:-2], *spelt]))
        return None

    def _write_into(self, connection: Connection, table: str, content: Content, rules: list[ColumnRule]) -> None:
        place = Place(f"{self.label}:{self.table}")
        arity = len(content.key_headings)
        updating = content.update and self.mode != "append"
        query = f"SELECT * FROM {table}"
        if not updating:
            query += " WHERE 0 = 1"
        old = connection.select(query)
        positions = content.column_positions(old.names, place)
        names = list(content.wanted)
        types: list[type | None] = [None] * len(names)
        for number, position in enumerate(positions):
            if position < len(old.names):
                names[number] = old.names[position]
                types[number] = old.types[position]
        columns = _prepared(connection, content, rules, types)
        for number, name, values in zip(positions, names, columns, strict=True):
            if number >= len(old.names):
                definition = f"{connection.quoted(name)} {_type_for(connection, values)}"
                connection.cursor.execute(f"ALTER TABLE {table} ADD {definition}")
        if not updating and self.mode != "append":
            connection.cursor.execute(f"DELETE FROM {table}")
        stored = [tuple(row[k] for k in positions[:arity]) for row in old.rows]
        written = set(content.keys)
        # Text such as 007 matches as it is stored, or else as it is read.
        present = [key if key in written else tuple(map(_value, key, rules)) for key in stored]
        changed = []
        added = []
        row_numbers = content.row_positions(present, lambda *_: place)
        for number, row in zip(row_numbers, zip(*columns, strict=True), strict=True):
            if number < len(stored):
                changed.append((*stored[number], *row[arity:]))
            else:
                added.append(row)
        if content.headings:
            connection.update(table, names, arity, changed)
        connection.insert(table, names, added)


def found_in(result: Selection, request: Request, conventions: Conventions, label: str) -> Found:
    rules = list(map(conventions.column, request.wanted))
    positions = find_columns(result.names, [rule.name for rule in rules], Place(label))
    columns = []
    for position, rule in zip(positions, rules, strict=True):
        columns.append([_value(row[position], rule) for row in result.rows])
    return Found.of(columns, lambda row, column: Place(f"{label}, row {row + 1}"))


def _value(stored: Any, rule: ColumnRule) -> Cell:
    if stored is None:
        return None
    if isinstance(stored, int | float | decimal.Decimal):
        return float(stored)
    if isinstance(stored, datetime.date | datetime.time):
        return rule.of_moment(stored)
    if isinstance(stored, bytes | bytearray):
        raise DataError(f'the column "{rule.name}" holds binary data.', remedy="Convert it in an SQL= query.")
    return rule.of_text(str(stored))


def _parts(table: str) -> list[str]:
    """Schema and name, without any quotes around them."""
    found = re.findall(r"""\[([^\]]+)\]|"([^"]+)"|`([^`]+)`|([^.]+)""", table)
    if not found:
        return [table]
    return ["".join(groups) for groups in found]


def _prepared(
    connection: Connection, content: Content, rules: list[ColumnRule], types: Sequence[type | None]
) -> list[list[Any]]:
    """Each column's values as the database wants them: times, all text, or all numbers, unless it takes a mixture."""
    prepared: list[list[Any]] = []
    for cells, rule, kind in zip(content.all_columns(), rules, types, strict=True):
        is_mixed = {str, float} <= set(map(type, cells))
        convert: Callable[[Any], Any] = float
        if rule.is_time or kind is datetime.datetime:
            convert = rule.moment
        elif kind is datetime.date:
            convert = rule.day
        elif is_mixed and connection.mixes_types:
            convert = _whole
        elif is_mixed and not rule.classic:
            message = f'the column "{rule.name}" has both numbers and strings, which eodbc does not support.'
            raise DataError(message, remedy='Use the "ODBC" handler, which reads such numbers back from text.')
        elif kind is str or any(isinstance(cell, str) for cell in cells):
            convert = _text
        elif kind is int:
            convert = _whole
        prepared.append([None if cell is None else convert(cell) for cell in cells])
    return prepared


def _text(value: Cell) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return heading_text(value)


def _whole(value: Cell) -> Cell:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value


def _type_for(connection: Connection, values: Sequence[Any]) -> str:
    kinds = {type(value) for value in values if value is not None}
    if len(kinds) > 1:
        return ""  # SQLite then keeps each value as it is
    kind = kinds.pop() if kinds else float
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    return connection.type_name(kind, longest)
