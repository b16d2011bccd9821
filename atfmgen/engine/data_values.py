"""A .dat file's values in Python. The file may compute, but not act."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from atfmgen.engine.console import Console
from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.session import Session
from atfmgen.engine.store.symbols import Key, decode_column
from atfmgen.errors import AtfmgenError, InputError, Place
from atfmgen.text.literals import Value

T = TypeVar("T")

_DECLARATIONS = "the declarations"
_ALLOWED = frozenset(
    {"set", "param", "plain_check", "indexed_check", "check", "let", "reset_data", "update_data", "option"}
    | {"nothing", "block", "if_command", "for", "repeat", "break", "continue", "end", "model", "data", "include"}
    | {"print", "printf", "display"}
)


class _Silent(Console):
    def write(self, kind: str, text: str) -> None:
        pass


def run_data(declarations: str, path: str | os.PathLike[str]) -> DataFile:
    session = Session(_Silent())
    name = os.fspath(path)
    session.run_text(declarations, _DECLARATIONS)
    session.executor.restrict_to(_ALLOWED)
    session.options["ampl_include"] = ".\n" + os.path.dirname(name)
    session.run_file(name, data=True)
    return DataFile(session.workspace.model.entities, name)


class DataFile:
    """Keys and members with one component are plain values; others are tuples."""

    def __init__(self, entities: Mapping[str, Entity], path: str) -> None:
        self._entities = entities
        self._path = path

    def given(self, name: str) -> bool:
        entity = self._entities[name]
        if isinstance(entity, SetEntity):
            return bool(entity.given)
        return isinstance(entity, Parameter) and (entity.data_default is not None or entity.given()[0].size > 0)

    def members(self, name: str, *subscripts: Value) -> list[Any]:
        key = _key(subscripts)
        return [_plain(row) for row in self._read(name, lambda entity: entity.reader()(key)).rows]

    def scalar(self, name: str) -> Any:
        return self._read(name, lambda entity: entity.reader()(()))

    def values(self, name: str) -> dict[Any, Any]:
        return {_plain(key): value for key, value in self._read(name, Parameter.as_dict).items()}

    def explicit(self, name: str) -> dict[Any, Any]:
        def read(entity: Parameter) -> dict[Any, Any]:
            entity.prepare()
            keys = entity.given()[0]
            return dict(zip(map(_plain, keys.rows), decode_column(entity.column(keys.columns, keys.size)), strict=True))

        return self._read(name, read)

    def place(self, name: str, *key: Value) -> Place:
        entity = self._entities[name]
        return (entity.place(_key(key)) if isinstance(entity, Valued) else None) or Place(self._path)

    def _read(self, name: str, read: Callable[[Any], T]) -> T:
        try:
            with np.errstate(all="ignore"):
                return read(self._entities[name])
        except AtfmgenError as error:
            inside = error.place is not None and error.place.path != _DECLARATIONS
            place = error.place if inside else self.place(name, *getattr(error, "key", ()))
            raise InputError(error.message, place, error.remedy) from None


def _key(values: tuple[Value, ...]) -> Key:
    return tuple(value if isinstance(value, str) else float(value) for value in values)


def _plain(key: Key) -> Any:
    return key[0] if len(key) == 1 else key
