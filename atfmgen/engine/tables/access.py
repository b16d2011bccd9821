"""Microsoft Access files, read through the programs of mdbtools where there is no ODBC driver for them."""

from __future__ import annotations

import os
import shutil
import subprocess

from atfmgen.engine.faults import Unsupported
from atfmgen.engine.tables.exchange import Cell, require_file
from atfmgen.engine.tables.numerals import number_or_text
from atfmgen.engine.tables.sql import Selection
from atfmgen.errors import DataError, Place, suggestion
from atfmgen.text.delimited import Dialect, Text

_TIME_MARK = "\x01"  # times come in quotes, like text
_TIME_FORMAT = _TIME_MARK + "%Y%m%d%H%M%S"
_CSV = Dialect()


def access_table(path: str, table: str) -> Selection:
    if not shutil.which("mdb-export"):
        remedy = "Install mdbtools to read it, or export its tables to .xlsx or CSV."
        raise Unsupported(
            f'the Access file "{path}" is not supported without mdbtools or an ODBC driver.', remedy=remedy
        )
    require_file(path)
    file = os.path.abspath(path)
    name = _table_named(path, file, table)
    exported = _output(path, "mdb-export", "-b", "strip", "-D", _TIME_FORMAT, "-T", _TIME_FORMAT, "--", file, name)
    header, *rows = (cells for _, cells in _CSV.rows(Text(path, exported.split("\n"))))
    names = list(map(_CSV.unquoted, header))
    return Selection(names, [None] * len(names), [list(map(_value, row)) for row in rows])


def _table_named(path: str, file: str, table: str) -> str:
    """The table's name as the file spells it."""
    known = _output(path, "mdb-tables", "-1", file).splitlines()
    for name in known:
        if name.casefold() == table.strip("[]").casefold():
            return name
    remedy = f"{suggestion(table, known)}Its tables are {', '.join(known)}. Saved queries need an ODBC driver."
    raise DataError(f'there is no table "{table}".', Place(path), remedy)


def _output(path: str, *command: str) -> str:
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    if done.returncode or done.stderr:
        cause = " ".join(done.stderr.decode(errors="replace").split()).removesuffix(".")
        remedy = "Open the file in Access, and export its tables to .xlsx or CSV."
        raise DataError(f"{command[0]} cannot read this file: {cause}.", Place(path), remedy)
    return done.stdout.decode(errors="replace").replace("\r\n", "\n")


def _value(token: str) -> Cell:
    text = _CSV.unquoted(token)
    if text.startswith(_TIME_MARK):
        return float(text[1:])
    if _CSV.is_quoted(token):
        return text
    return number_or_text(text) if text else None
