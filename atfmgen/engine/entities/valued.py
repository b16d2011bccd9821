"""What sets and parameters share: values that are given or computed, checked when read, and remembered."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from atfmgen.engine import extensions
from atfmgen.engine.entities.base import Declaration, Entity, Origin, Owner
from atfmgen.engine.entities.changes import Cached, Signal, indexing_losses, reads_values, signals_of
from atfmgen.engine.entities.descent import Descent, Layers
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError, InvalidSubscripts
from atfmgen.engine.language.nodes import Dummy, Node, bind_dummies, present
from atfmgen.engine.store.symbols import Key, Mask, subscripted
from atfmgen.engine.store.table import Table
from atfmgen.errors import DataError, Place


class _Memo(dict[Key, Any]):
    def __init__(self, compute: Callable[[Key], Any]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Any:
        return self._compute(key)


class Valued(Entity):
    def __init__(self, name: str, owner: Owner) -> None:
        super().__init__(name, owner)
        self.memo = _Memo(self._missing)
        self.formula: Node | None = None  # after = or default
        self.defined = False  # the formula follows =, so no other value may be given
        self._may_compute_ahead = False
        self.checks: list[Node] = []
        self.origins: list[Origin] = []
        self.may_update = False
        self._is_complete = Cached(self._try_all, self.formula_signals)
        self._watching = False
        self._subscripts_checked = True
        # Fresh while the indexing set has at most grown since the given subscripts were checked.
        self._subscripts_hold = Cached(bool, lambda: indexing_losses(self.indexing, self) if self.indexing else ())
        self._new_data = False
        self._descent = Descent(name, self._evaluated, self._remembered)
        self._locals: list[Dummy] = []
        self._inputs: set[Signal] | None = None

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self.formula = None
        self.defined = False
        self.checks = []

    def finish(self) -> None:
        """End the declaration."""
        nodes = list(self.formula.walk()) if self.formula else []
        for node in reversed(nodes):  # the parts before the whole
            is_own = node.op == "ref" and node.entity is self
            node.recursive = is_own or any(part.recursive for part in node.parts)
        self.recursive = self.formula is not None and self.formula.recursive
        self._may_compute_ahead = self.recursive and self.arity > 0 and self._is_order_free()
        self._locals = [*self.dummies, *(dummy for node in self.all_nodes() for dummy in node.local_dummies())]
        self.forget_signals()
        self._is_complete.drop()
        self._subscripts_hold.drop()
        self._forget()

    def visible_nodes(self) -> list[Node]:
        return [*self.indexing_nodes(), *present(self.formula)]

    def all_nodes(self) -> list[Node]:
        return [*self.visible_nodes(), *self.checks]

    def forget_signals(self) -> None:
        super().forget_signals()
        self._inputs = None

    def formula_signals(self) -> set[Signal]:
        return signals_of(self.visible_nodes(), self)

    def reader(self) -> Callable[[Key], Any]:
        return self.memo.__getitem__

    @property
    def is_drawn(self) -> bool:
        """Whether reading is sure to need no new values from a random formula."""
        return self.defined and not self.recursive and bool(self.memo)

    def reset_data(self) -> None:
        self.origins = []
        self._is_complete.drop()
        self._forget()
        super().reset_data()

    def place(self, key: Key = ()) -> Place | None:
        """Where the data give this member, as nearly as can be told."""
        for origin in reversed(self.origins):
            if place := origin.place_of(key, exactly=True):
                return place
        return self.origins[-1].place_of(key, exactly=False) if self.origins else None

    def require_assignable(self) -> None:
        if self.defined:
            message = f"{self.name} has an = assignment in the model, so it cannot be given another value."
            raise EvaluationError(message, remedy='Declare it with "default" in place of "=".')

    def already_given(self, key: Key) -> DataError:
        remedy = f'Give it once, or say "update data {self.name};" or "reset data {self.name};" first.'
        return DataError(f"{subscripted(self.name, key)} already defined.", remedy=remedy)

    def no_value(self, key: Key) -> EvaluationError:
        message = f"no value for {subscripted(self.name, key)}."
        error = EvaluationError(message, remedy="Give it in the data, or give it a default.")
        error.key = key
        return error

    def _received(self, origin: Origin) -> None:
        self.origins.append(origin)
        self._new_data = True
        self.may_update = False
        self._subscripts_hold.drop()
        self._forget()
        self.signal.fire()

    def _forget(self) -> None:
        self.memo.clear()
        self._watching = self._subscripts_checked = False

    def prepare(self) -> None:
        """Before any reading: watch the inputs, and check the given subscripts against the indexing set."""
        if not self._watching:
            if self._inputs is None:
                self._inputs = signals_of(self.all_nodes(), self)
            for signal in self._inputs:
                signal.watchers.add(self._forget)
            self._watching = True
        if not self._subscripts_checked:
            keys = self._given_keys() if self.indexing and not self._subscripts_hold.fresh else None
            if keys is not None and keys.size:
                with self.computing(named=False):
                    valid = self.has_members(keys.columns, keys.size)
                if not valid.all():
                    self._discard_invalid(keys, valid)
            self._subscripts_hold.get()
            self._subscripts_checked = True
            self._new_data = False

    def _discard_invalid(self, keys: Table, valid: Mask) -> None:
        key = keys.row(int(valid.argmin()))
        count = keys.size - int(np.count_nonzero(valid))
        error = self.invalid_subscript(key)
        error.message = error.message[:-1] + (f" and {count - 1} more" if count > 1 else "") + " discarded."
        error.place = self.place(key)
        error.has_context = True
        is_silent = self.owner.options.get("bad_subscripts") == "0"
        if self._new_data and not is_silent:
            refusal = InvalidSubscripts(error.message, error.place, error.remedy)
            refusal.discard = lambda: self._keep_given(valid)
            raise refusal
        self._keep_given(valid)
        if not is_silent:
            self.owner.warn(error)  # these were valid once, and the indexing set has shrunk since

    def _missing(self, key: Key) -> Any:
        if not self._descent.depth:
            self.prepare()
        value = self._given(key)
        if value is None:
            value = self._descent.value(key, self._locals, self._layers()) if self.recursive else self._derived(key)
        return self._remembered(key, value)

    def _remembered(self, key: Key, value: Any) -> Any:
        self.memo[key] = value
        if self.checks:
            saved = [dummy.value for dummy in self._locals]
            try:
                self._check(key, value)
            except BaseException:
                self.memo.pop(key, None)
                raise
            finally:
                bind_dummies(self._locals, saved)
        return value

    def _evaluated(self, key: Key) -> Any:
        self.require_member(key)
        if self.formula is None:
            raise self.no_value(key)
        try:
            return evaluate(self.formula)
        except EvaluationError as error:
            self.add_context(error, key)
            raise

    def _layers(self) -> Layers | None:
        raise NotImplementedError

    def _is_order_free(self) -> bool:
        """Whether it is all the same when, and in which order, members are computed. `--strict` notes each one read."""
        nodes = [*present(self.formula), *self.checks]
        if extensions.STRICT.is_on or reads_values(nodes) or any(node.random or node.has_variables for node in nodes):
            return False
        return not any(node.op == "ref" and node.entity is self for check in self.checks for node in check.walk())

    def _try_all(self) -> bool:
        """A member that has no value is an error only where it is used, as with AMPL's `option lazy`."""
        try:
            self._compute_all()
        except EvaluationError as error:
            if self.defined and self.arity and self.owner.options.get("lazy") == "0":
                extensions.LAZY_VALUE.note(error.place, error.message)
            return False
        return True

    def _compute_all(self) -> object:
        raise NotImplementedError

    def _given_keys(self) -> Table:
        raise NotImplementedError

    def _keep_given(self, valid: Mask) -> None:
        raise NotImplementedError

    def _given(self, key: Key) -> Any:
        """The value from data or `let`, or None."""
        raise NotImplementedError

    def _derived(self, key: Key) -> Any:
        raise NotImplementedError

    def _check(self, key: Key, value: Any) -> None:
        raise NotImplementedError
