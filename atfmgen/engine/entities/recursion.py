"""The values of a defined variable that refers to its own members."""

from __future__ import annotations

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.changes import ASSIGNED, STATE
from atfmgen.engine.evaluate.recurrence import circular
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Key


class _Needed(EvaluationError):
    """Asks for another member first. As an error, it also stops evaluations that only look ahead."""


class RecursiveValues:
    """Python's stack is short, so members wait in a list, and a definition is started again when its need is met."""

    def __init__(self, variable: Entity) -> None:
        self._variable = variable
        self._known: dict[Key, float] = {}
        self._working = False

    def forget(self) -> None:
        self._known.clear()

    def value(self, definition: Node, key: Key) -> float:
        if key not in self._known:
            if self._working:
                needed = _Needed("")
                needed.key = key
                needed.has_context = True
                raise needed
            self._working = True
            try:
                self._compute(definition, key)
            finally:
                self._working = False
                for signal in (STATE, ASSIGNED["val"], *self._variable.signals()):
                    signal.watchers.add(self.forget)
        return self._known[key]

    def _compute(self, definition: Node, key: Key) -> None:
        variable = self._variable
        waiting = {key: None}
        while waiting:
            current = next(reversed(waiting))
            variable.require_member(current)
            try:
                self._known[current] = evaluate(definition)
                del waiting[current]
            except _Needed as needed:
                if needed.key in waiting:
                    raise circular(variable.name, variable.tree, needed.key) from None
                waiting[needed.key] = None
            except EvaluationError as error:
                variable.add_context(error, current)
                raise
