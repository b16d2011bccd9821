"""What an ODBC table points at. Workbooks, CSV, SQLite and Access files need no driver."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from functools import partial

from atfmgen.engine.faults import Unsupported
from atfmgen.engine.tables.access import access_table
from atfmgen.engine.tables.connections import driver_for, odbc, sqlite_file
from atfmgen.engine.tables.conventions import Conventions
from atfmgen.engine.tables.csvtable import CsvFile
from atfmgen.engine.tables.databases import DatabaseTable
from atfmgen.engine.tables.exchange import Handler
from atfmgen.engine.tables.queries import CopiedTable
from atfmgen.engine.tables.strings import SQLITE_FILES, WORKBOOKS, Strings, extension
from atfmgen.errors import DataError
from atfmgen.text.decoding import read_text

_ATTRIBUTE = re.compile(r"\s*([^=;]+?)\s*=\s*(?:\{((?:[^}]|\}\})*)\}\s*|([^;]*))(?:;|$)")
_TEXT_FILES = (".csv", ".txt")
_ACCESS_FILES = (".mdb", ".accdb")
_OTHER_WORKBOOKS = (".xlsb", ".ods")


def odbc_handler(strings: Strings) -> Handler:
    use = strings.use
    query = strings.query()
    if strings.handler == "eodbc":
        conventions = Conventions()
        usual_mode = "delete"
    else:
        conventions = _conventions(strings)
        usual_mode = "drop"
    mode = strings.choice("write", ["drop", "delete", "append"]) or usual_mode
    autocommit = strings.choice("autocommit", ["true", "false"]) == "true"
    source = strings.take(bool)
    if not source:
        raise DataError("this ODBC table names no database.", remedy="Add a file's name or a connection string.")
    table = strings.alias() or use.name
    connection, attributes = _connection(source, use.located)
    file = attributes.get("dbq", "") if connection else source
    if "text driver" in attributes.get("driver", "").lower():
        name = table if extension(table) in _TEXT_FILES else f"{table}.csv"
        file = os.path.join(file, name)
    path = use.located(file) if file else ""
    kind = extension(file)
    if kind in WORKBOOKS:
        from atfmgen.engine.tables.workbooks import WorkbookTable, whole_range

        if query:
            return CopiedTable(path, partial(whole_range, path, query), table, query, conventions)
        return WorkbookTable(path, table, use.warn, conventions, append=mode == "append")
    if kind in _TEXT_FILES and not query and mode != "append":
        return CsvFile(path, overwrite=True)
    if kind in SQLITE_FILES and not connection:
        return DatabaseTable(path, partial(sqlite_file, path, use.writing), table, query, conventions, mode)
    if kind in _ACCESS_FILES and not driver_for(kind):
        return CopiedTable(path, partial(access_table, path), table, query, conventions)
    if kind in (*_ACCESS_FILES, *_TEXT_FILES, *_OTHER_WORKBOOKS) and not connection:
        if kind not in _ACCESS_FILES:
            remedy = "Save the data as .xlsx, or give a connection string for an installed ODBC driver."
            raise Unsupported(f'this use of a {kind} file through ODBC is not supported: "{file}".', remedy=remedy)
        connection = f"DRIVER={{{driver_for(kind)}}};DBQ={_braced(os.path.abspath(path))}"
    if not connection:
        connection = f"DSN={_braced(source)}"
    label = _label(attributes, file)
    connect = partial(odbc, label, connection, autocommit)
    return DatabaseTable(label, connect, table, query, conventions, mode)


def _label(attributes: dict[str, str], file: str) -> str:
    """Messages name the database by these alone, so that they never show a password."""
    for key in ("database", "dbq", "dsn", "driver"):
        if attributes.get(key):
            return attributes[key]
    return file or "ODBC"


def _conventions(strings: Strings) -> Conventions:
    mixed = strings.choice("nsmix", ["*", "-"]) != "-"
    names = re.findall(r"""'((?:[^']|'')*)'|"((?:[^"]|"")*)"|([^,\s]+)""", strings.setting("time"))
    times = [(one.replace("''", "'") + two.replace('""', '"') + bare).lower() for one, two, bare in names]
    return Conventions(True, mixed, strings.whole_number("maxlen"), times)


def _connection(source: str, located: Callable[[str], str]) -> tuple[str, dict[str, str]]:
    """The connection string and its attributes; nothing for the name of a file or a data source."""
    attributes = _attributes(source)
    dsn_file = attributes.get("filedsn")
    if not dsn_file and extension(source) == ".dsn":
        dsn_file = source
    if dsn_file:
        own = [f"{key}={_braced(value)}" for key, value in attributes.items() if key != "filedsn"]
        connection = ";".join([*own, *_listed_attributes(located(dsn_file))])
        return connection, _attributes(connection)
    if ";" in source or not attributes.keys().isdisjoint(("driver", "dsn", "dbq")):
        return source, attributes
    return "", {}


def _listed_attributes(path: str) -> list[str]:
    """Those of a .dsn file, each as a connection string writes it."""
    listed = []
    for line in read_text(path).splitlines():
        key, sign, value = line.partition("=")
        if sign and key and not key.startswith(";"):
            listed.append(f"{key.strip()}={_braced(value.strip())}")
    return listed


def _attributes(connection: str) -> dict[str, str]:
    attributes = {}
    for key, braced, bare in reversed(_ATTRIBUTE.findall(connection)):  # the first mention counts
        attributes[key.lower()] = braced.replace("}}", "}") if braced else bare.strip()
    return attributes


def _braced(value: str) -> str:
    """In braces only where needed, as not every driver takes them."""
    if value.startswith("{") or not re.search(r"[;{}]", value):
        return value
    return "{" + value.replace("}", "}}") + "}"
