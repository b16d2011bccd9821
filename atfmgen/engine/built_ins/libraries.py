"""The built-in names that describe table handlers and loaded libraries."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping

from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.synonyms import BuiltIn
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import SET, SYMBOL
from atfmgen.engine.store.symbols import Key, subscripted
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import Value

LOADED = "AMPLFUNC"  # the option that lists the loaded libraries, one a line
TABLE_ERROR = "_table_errmsg"
KNOWN_LIBRARY = (
    r"(?i)(?:^|[/\\])(?:ampl(?:xl|csv|tabl|odbc|sqlite3)|eodbc|tableproxy|sqlite3(?:th)?|fullbit|simpbit)"
    r"(?:_?(?:32|64))?(?:\.(?:dll|so|dylib))?$"
)
_HANDLERS = {
    "tab": 'Text tables: "FILE.tab".',
    "bit": 'Binary tables: "FILE.bit".',
    "amplcsv": 'CSV files: "amplcsv" "FILE.csv", with sep=, quote=, header= and overwrite.',
    "amplxl": 'Spreadsheets: "amplxl" "FILE.xlsx" "RANGE OR SHEET", with 2D, write= and backup=.',
    "amplsqlite3": 'SQLite files: "amplsqlite3" "FILE.db" "TABLE", with SQL= and write=.',
    "odbc": 'Databases and workbooks: "ODBC" "CONNECTION" "TABLE", with SQL=, write=, time=, nsmix= and maxlen=.',
    "eodbc": 'Databases: "eodbc" "CONNECTION" "TABLE", with SQL=, write= and autocommit=.',
    "tableproxy": 'Followed by the strings of another handler, which is then used directly: "tableproxy" "odbc" ...',
}


class _ByHandler(BuiltIn):
    def __init__(self, name: str, model: Model, texts: Mapping[str, str]) -> None:
        super().__init__(name, model, SYMBOL, str)
        self.arity = 1
        self._texts = texts

    def size(self) -> int:
        return len(self._texts)

    def members(self) -> Table:
        return _set_of(self._texts)

    def reader(self) -> Callable[[Key], str]:
        def read(key: Key) -> str:
            if key[0] not in self._texts:
                raise EvaluationError(f"invalid subscript {subscripted(self.name, key)}.", remedy="See _HANDLERS.")
            return self._texts[str(key[0])]

        return read


def _set_of(names: Iterable[str]) -> Table:
    return Table.of_rows([(name,) for name in dict.fromkeys(names)], 1)


def install(model: Model, status: Mapping[str, Value]) -> None:
    def libraries() -> Table:
        return _set_of(re.split(r"[/\\]", path)[-1] for path in model.options.get(LOADED, "").splitlines())

    for entity in (
        BuiltIn("_HANDLERS", model, SET, lambda: _set_of(_HANDLERS)),
        BuiltIn("_LIBS", model, SET, libraries),
        BuiltIn(TABLE_ERROR, model, SYMBOL, lambda: status.get(TABLE_ERROR, "")),
        _ByHandler("_handler_desc", model, _HANDLERS),
        _ByHandler("_handler_lib", model, dict.fromkeys(_HANDLERS, "<builtin>")),
    ):
        model.built_ins[entity.name] = entity
