"""A suffix as the target of a data statement, as in `var x.priority := ...`."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.data.scanner import Statement
from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.problems import ProblemEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.language.nodes import SYMBOL
from atfmgen.engine.store.symbols import Column, decode_column, encode
from atfmgen.engine.store.table import Table
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import Value


class SuffixData:
    def __init__(self, entity: Entity, suffix: str, place: Place) -> None:
        if not isinstance(entity, Suffixed | ProblemEntity) or suffix not in entity.suffixes():
            raise DataError(f"Bad suffix .{suffix} for {entity.name}.", place, f'Declare it with "suffix {suffix};".')
        if isinstance(entity, Suffixed):
            entity.require_assignable(suffix)
        self._entity = entity
        self._suffix = suffix
        self.name = f"{entity.name}.{suffix}"
        self.arity = entity.arity
        self.symbolic = entity.suffixes()[suffix] == SYMBOL

    def load(self, keys: Table, values: Column, default: Value | None, statement: Statement) -> None:
        entity = self._entity
        if isinstance(entity, ProblemEntity):
            for key, value in zip(keys.rows, decode_column(values), strict=True):
                entity.member(key).results[self._suffix] = value
            return
        rows = np.array([entity.position(key) for key in keys.rows], np.intp)
        if default is not None:
            entity.store(self._suffix, np.arange(entity.size()), encode(default))
        entity.store(self._suffix, rows, values)
