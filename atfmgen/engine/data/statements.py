"""Data statements: their headings, and handing their records to sets and parameters."""

from __future__ import annotations

import re

import numpy as np

from atfmgen.engine.data.records import Field, Records
from atfmgen.engine.data.scanner import (
    ASSIGN,
    CLOSE_SQUARE,
    COLON,
    MARKS,
    NO_VALUE,
    OPEN,
    OPEN_SQUARE,
    Statement,
    Vocabulary,
    scan,
)
from atfmgen.engine.data.suffixes import SuffixData
from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.rows import Constraint
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.store.symbols import FIRST_MARK, FIRST_SYMBOL, Key, decode, encode, member_text
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Source
from atfmgen.errors import AtfmgenError, DataError, suggestion
from atfmgen.text.literals import Value

HEADING = re.compile(r"(set|param|var|defaultsym|nodefaultsym)\b\s*(:|\w*)")
_DEFAULT = encode("default")
_SHORT_SET = 100  # members


def read_statement(model: Model, source: Source, start: int, vocabulary: Vocabulary) -> int:
    """Read the data statement that starts here, and return where it ends."""
    try:
        codes, statement = scan(source, start, vocabulary)
        keyword = decode(codes[0])
        if keyword == "set":
            _Reader(model, codes, statement).read_set()
        elif keyword in ("param", "var"):
            _Reader(model, codes, statement).read_parameters()
        else:
            _change_default_symbol(source.text[start : statement.end - 1].split(), vocabulary)
    except AtfmgenError as error:
        error.place = error.place or source.place(start)
        raise
    return statement.end


def _change_default_symbol(words: list[str], vocabulary: Vocabulary) -> None:
    symbols = vocabulary.default_symbols
    if words[0] not in ("defaultsym", "nodefaultsym"):
        raise DataError(f'syntax error at "{words[0]}".', remedy='A data statement starts with "set" or "param".')
    if words[0] == "nodefaultsym" or len(words) > 1:
        symbols.append("".join(words[1:]))
    elif len(symbols) > 1:
        symbols.pop()
    vocabulary.clear()


class _Reader:
    def __init__(self, model: Model, codes: list[float], statement: Statement) -> None:
        self.model = model
        self.codes = codes
        self.statement = statement
        self.at = 1

    def read_set(self) -> None:
        entity = self._set()
        key = self._subscript(entity)
        self._skip(ASSIGN)
        listed = self.codes[self.at :]
        if entity.dimension == 1 and len(listed) <= _SHORT_SET and len(set(listed) - MARKS) == len(listed):
            entity.load(key, Table([np.array(listed)]), self.statement)  # a collection may have 100,000 of these
            return
        members = Records(self.codes, self.statement, entity.dimension, []).read(self.at)[0]
        self._load_set(entity, key, members)

    def read_parameters(self) -> None:
        default = self._default()
        defining = None
        defined_key: Key = ()
        if self._skip(COLON):
            if self._names_a_set():
                defining = self._set()
                defined_key = self._subscript(defining)
                self._skip(COLON)
            targets: list[Parameter | Variable | Constraint | SuffixData] = []
            while not self._skip(ASSIGN) and not (targets and self._next_is(COLON, OPEN, OPEN_SQUARE)):
                targets.append(self._parameter())
        else:
            targets = [self._parameter()]
            if default is None:
                default = self._default()
        dimensions = {target.arity for target in targets} | ({defining.dimension} if defining else set())
        if len(dimensions) != 1:
            raise self._error("these names do not have the same number of subscripts.", "Give each its own statement.")
        for target in targets:
            if isinstance(default, str) and not target.symbolic:
                raise self._error(f"the default of {target.name} must be a number.", "Correct it.")
        fields = [Field(target.name, target.symbolic) for target in targets]
        records = Records(self.codes, self.statement, dimensions.pop(), fields)
        keys, columns = records.read(self.at)
        is_bare = self.at == len(self.codes) and not defining  # `param p;` gives nothing
        if not keys.dimension and keys.size != 1 and (keys.size or (default is None and not is_bare)):
            message = f"{targets[0].name} takes one value, and {keys.size} are given."
            raise self._error(message, 'Give one number, with a point for decimals, and end the statement with ";".')
        if defining:
            if any(isinstance(target, Parameter) and target.may_update for target in targets):
                defining.may_update = True  # amplpy asks to update the columns alone, and sends their set too
            in_a_table = bool(targets) and records.has_table  # where "." stands for no member
            self._load_set(defining, defined_key, keys.take(columns[0] != NO_VALUE) if in_a_table else keys)
        for target, values in zip(targets, columns, strict=True):
            given = values != NO_VALUE
            target.load(keys if given.all() else keys.take(given), values[given], default, self.statement)

    def _load_set(self, entity: SetEntity, key: Key, members: Table) -> None:
        if (
            members.size > _SHORT_SET
            or len(set(zip(*(c.tolist() for c in members.columns), strict=True))) < members.size
        ):
            first = members.index().is_first()
            if not first.all():
                member = members.row(int(np.argmin(first)))
                place = self.statement.place_of(member, exactly=False, last=True)
                raise DataError(
                    f"duplicate member {member_text(member)} for set {entity.name}.", place, "List it once."
                )
        entity.load(key, members, self.statement)

    def _names_a_set(self) -> bool:
        name = decode(self.codes[self.at]) if self.at < len(self.codes) else ""
        entity = self.model.entities.get(name) if isinstance(name, str) else None
        return isinstance(entity, SetEntity) or (entity is None and self.codes[self.at + 1 : self.at + 2] == [COLON])

    def _next_is(self, *codes: float) -> bool:
        return self.at < len(self.codes) and self.codes[self.at] in codes

    def _entity(self) -> Entity:
        name = self._value()
        if not isinstance(name, str):
            raise self._error("syntax error: expected a name.", 'Name a set or parameter, then write ":=".', -1)
        entity = self.model.entities.get(name)
        if entity is None:
            remedy = suggestion(name, self.model.entities) + "The model must declare it before its data are read."
            raise self._error(f"{name} is not defined.", remedy, -1)
        return entity

    def _set(self) -> SetEntity:
        entity = self._entity()
        if not isinstance(entity, SetEntity):
            raise self._error(f"{entity.name} is not a set.", f"It is declared as a {entity.noun}.", -1)
        return entity

    def _parameter(self) -> Parameter | Variable | Constraint | SuffixData:
        name = decode(self.codes[self.at]) if self.at < len(self.codes) else ""
        if isinstance(name, str) and "." in name:
            owner, _, suffix = name.partition(".")
            if owner in self.model.entities:
                self.at += 1
                return SuffixData(self.model.entities[owner], suffix, self.statement.place_of_token(self.at - 1))
        entity = self._entity()
        if not isinstance(entity, Parameter | Variable | Constraint):
            raise self._error(f"{entity.name} is not a param (or var or constraint).", f"It is a {entity.noun}.", -1)
        return entity

    def _subscript(self, entity: SetEntity) -> Key:
        key = []
        if self._skip(OPEN_SQUARE):
            while not self._skip(CLOSE_SQUARE):
                key.append(self._value())
        if len(key) != entity.arity:
            message = f"{entity.name} must have {entity.arity} subscript(s) rather than {len(key)}."
            raise self._error(message, "Give each set of a collection its own statement, as in set S[a] := ...;", -1)
        return tuple(key)

    def _default(self) -> Value | None:
        """A member may be called default, but not before ":=" has been passed."""
        return self._value() if self._skip(_DEFAULT) else None

    def _value(self) -> Value:
        if self.at >= len(self.codes) or FIRST_MARK <= self.codes[self.at] < FIRST_SYMBOL:
            raise self._error("syntax error: expected a name or a value.", "Check the heading of this statement.")
        self.at += 1
        return decode(self.codes[self.at - 1])

    def _skip(self, code: float) -> bool:
        found = self.at < len(self.codes) and self.codes[self.at] == code
        if found:
            self.at += 1
        return found

    def _error(self, message: str, remedy: str, shift: int = 0) -> DataError:
        return DataError(message, self.statement.place_of_token(self.at + shift), remedy)
