"""Parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.engine import extensions
from atfmgen.engine.entities.base import Origin, Owner, looked_up
from atfmgen.engine.entities.changes import Cached
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import NUMBER, SYMBOL, Dummy, Node, bind_dummies
from atfmgen.engine.store.symbols import (
    Column,
    Key,
    Mask,
    decode,
    decode_column,
    encode,
    encode_column,
    literal,
    repeated,
    subscripted,
)
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value

if TYPE_CHECKING:
    from atfmgen.engine.entities.layering import Layering


class Parameter(Valued):
    """Given values are kept apart from the indexing set, which may be huge, unknown yet, or changing."""

    kind = "param"
    noun = "parameter"

    def __init__(self, name: str, owner: Owner) -> None:
        super().__init__(name, owner)
        self.symbolic = False
        self.subject = Dummy("")  # stands for the value in the checks
        self.data_default: Value | None = None
        self._keys = Table.of_rows([], 0)
        self._values = np.zeros(0)
        self._pending: dict[Key, Value] = {}  # from scalar `let`, until arrays are next needed
        self._loaded: list[Table] = []  # the keys from data
        self._defaulted: list[Table] = []  # under --strict, the keys whose defaults were read as arrays
        self._values_checked = False
        self._computed = Cached(self._compute, self.formula_signals)
        self._start_layering: Callable[[], Layering] | None = None
        self._layering: Layering | None = None

    def finish(self) -> None:
        super().finish()
        self._computed.drop()
        self._start_layering = None
        if self._may_compute_ahead:
            from atfmgen.engine.entities.layering import starter  # few models need it, and start-up counts

            self._start_layering = starter(self)
        if self.defined or self._keys.dimension != self.arity:
            self._clear()

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        return Node("ref", SYMBOL if self.symbolic else NUMBER, tree, subscripts, self)

    def reset_data(self) -> None:
        self._clear()
        self._computed.drop()
        super().reset_data()

    def _clear(self) -> None:
        self._keys = Table.of_rows([], self.arity)
        self._values = np.zeros(0)
        self.data_default = None
        self._pending.clear()
        self._loaded = []

    # Giving values

    def assign(self, key: Key, value: Value) -> None:
        if key not in self.memo:
            self.require_member(key)
        self._pending[key] = value
        self._values_checked = False
        if self.recursive:
            self.memo.clear()
            self._layering = None
        elif self.checks:
            self.memo.pop(key, None)  # checked when next read, as the bounds may be about to change too
        elif self._watching:
            self.memo[key] = value
        self.signal.fire()

    def assign_known(self, values: Iterable[tuple[Key, Value]]) -> None:
        """Several values, at subscripts that are known to be valid. It is not for a recursive parameter."""
        for key, value in values:
            self._pending[key] = value
            self.memo.pop(key, None)
        self._values_checked = False
        self.signal.fire()

    def assign_all(self, keys: Table, values: Column) -> None:
        valid = self.has_members(keys.columns, keys.size)
        if not valid.all():
            raise self.invalid_subscript(keys.row(int(valid.argmin())))
        last = Table([column[::-1] for column in keys.columns], keys.size).index().is_first()[::-1]
        self.given()
        if last.all():
            self._store(keys, values)
        else:
            self._store(keys.take(last), values[last])
        self.memo.clear()
        self._layering = None
        self.signal.fire()

    def load(self, keys: Table, values: Column, default: Value | None, origin: Origin) -> None:
        self.require_assignable()
        repeats = ~keys.index().is_first()
        if (
            not self.may_update
            and self.given()[0].size
            and self._keys.find(keys.columns, keys.size).max(initial=-1) >= 0
        ):
            for earlier in self._loaded:  # data may replace a value from `let`, but not one from data
                repeats |= earlier.find(keys.columns, keys.size) >= 0
        if repeats.any():
            key = keys.row(int(repeats.argmax()))
            error = self.already_given(key)
            error.place = origin.place_of(key, exactly=False, last=True)
            raise error
        if extensions.STRICT.is_on:
            self._note_replacements(keys, default)
        self.given()
        self._store(keys, values)
        self._loaded = [self._keys] if self.may_update else [*self._loaded, keys]
        if default is not None:
            self.data_default = default
        self._received(origin)

    def _note_replacements(self, keys: Table, default: Value | None) -> None:
        """Of a default, of a value from `let`, or of one that was taken from a default."""
        if isinstance(default, str):
            extensions.STRING_DEFAULT.note(None)
        keeps_data_default = self.data_default is not None and not self.may_update
        if default is not None and (self.formula is not None or keeps_data_default):
            extensions.TWO_DEFAULTS.note(None, self.name)
        if self.may_update:
            return
        for earlier in (self.given()[0], Table.of_rows(list(self.memo), self.arity), *self._defaulted):
            repeats = earlier.find(keys.columns, keys.size) >= 0
            if repeats.any():
                extensions.GIVEN_TWICE.note(None, subscripted(self.name, keys.row(int(repeats.argmax()))))

    def given(self) -> tuple[Table, Column]:
        """The values from data and `let`."""
        if self._pending:
            self._store(Table.of_rows(list(self._pending), self.arity), encode_column(self._pending.values()))
            self._pending.clear()
        return self._keys, self._values

    def _store(self, keys: Table, values: Column) -> None:
        self._values_checked = False
        if not self._keys.size:
            self._keys = keys
            self._values = np.array(values)
            return
        rows = self._keys.find(keys.columns, keys.size)
        new = rows < 0
        self._values[rows[~new]] = values[~new]
        if new.any():
            self._keys = Table.stacked([self._keys, keys.take(new)], self.arity)
            self._values = np.concatenate([self._values, values[new]])

    def _given_keys(self) -> Table:
        return self.given()[0]

    def _keep_given(self, valid: Mask) -> None:
        self._keys = self._keys.take(valid)
        self._values = self._values[valid]

    def _forget(self) -> None:
        super()._forget()
        self._defaulted.clear()
        self._layering = None
        self._values_checked = False

    # Reading

    @property
    def _whole(self) -> bool:
        """Whether the formula is computed for all members at once. Random values must be drawn only once."""
        if self.formula is None or self.recursive:
            return False
        return self.formula.random or (self.defined and self._is_complete.get())

    def _given(self, key: Key) -> Value | None:
        if key in self._pending:
            return self._pending[key]
        row = self._keys.locate(key) if self._keys.size else -1
        if row >= 0:
            return decode(self._values.item(row))
        if self.data_default is not None:
            self.require_member(key)
        return self.data_default

    def _derived(self, key: Key) -> Value:
        value: Value = decode(self._computed.get().item(self.position(key))) if self._whole else self._evaluated(key)
        return value

    @property
    def is_drawn(self) -> bool:
        return self._computed.fresh

    def _compute_all(self) -> object:
        return self._computed.get()

    def _compute(self) -> Column:
        assert self.formula is not None
        frame = self.frame()
        with self.computing():
            return np.array(vector.values(self.formula, frame))

    def _layers(self) -> Layering | None:
        if self._layering is None and self._start_layering and self.data_default is None:
            self._layering = self._start_layering()
        return self._layering

    def column(self, keys: Sequence[Column], size: int) -> Column:
        if self._descent.depth:
            if self._layering:
                self._layering.note_terms(size)
            return np.full(size, np.nan)
        self.prepare()
        is_computed = self.defined and self._whole
        if is_computed:
            table = self.members()
            values = self._computed.get()
        else:
            table, values = self.given()
        if not self._values_checked:
            self._values_checked = True  # first, since a check may read other members
            try:
                self._check_all(table, values)
            except BaseException:
                self._values_checked = False
                raise
        found = looked_up(table, values, keys, size)
        if self.data_default is not None or (self.formula and not is_computed and not self.recursive):
            self._fill_defaults(found, keys)
        elif layers := self._layers():
            missing = np.isnan(found)
            found[missing] = layers.column(Table(keys, size).take(missing))
        return found

    def _fill_defaults(self, found: Column, keys: Sequence[Column]) -> None:
        rows = np.flatnonzero(np.isnan(found))
        if not len(rows):
            return
        rows = rows[self.has_members([key[rows] for key in keys], len(rows))]
        wanted = Table([key[rows] for key in keys], len(rows))
        if self.data_default is not None:
            defaults = repeated(encode(self.data_default), wanted.size)
        elif self._whole:
            defaults = looked_up(self.members(), self._computed.get(), wanted.columns, wanted.size)
        else:
            assert self.formula is not None
            with self.computing():
                defaults = vector.values(self.formula, Frame.of(self.dummies, wanted.columns, wanted.size))
        self._check_all(wanted, defaults)
        if extensions.STRICT.is_on:
            self._defaulted.append(wanted)
        found[rows] = defaults

    def all_values(self) -> Column:
        """Every member's value, in the order of the members."""
        members = self.members()
        values = self.column(members.columns, members.size)
        missing = np.isnan(values)
        values[missing] = encode_column(map(self.reader(), members.take(missing).rows))
        return values

    def as_dict(self) -> dict[Key, Value]:
        return dict(zip(self.members().rows, decode_column(self.all_values()), strict=True))

    def _check_all(self, keys: Table, values: Column) -> None:
        if self.checks and keys.size:
            frame = Frame.of([*self.dummies, self.subject], [*keys.columns, values], keys.size)
            for check in self.checks:
                passed = vector.values(check, frame)
                if not passed.all():
                    self._check(keys.row(int(passed.argmin())), decode(values.item(passed.argmin())))

    def _check(self, key: Key, value: Value) -> None:
        for check in self.checks:
            bind_dummies(self.dummies, key)
            self.subject.value = value
            if not evaluate(check):
                rule = " ".join(check.tree.written.split())
                message = f"failed check: {subscripted(self.name, key)} = {literal(value)} is not {rule}."
                place = None if key in self._pending else self.place(key)
                error = EvaluationError(message, place or check.place, "Correct the value, or the declaration.")
                error.has_context = True
                raise error
