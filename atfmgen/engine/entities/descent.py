"""Lazy reading of a set or parameter that is defined in terms of its own members."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Dummy, bind_dummies
from atfmgen.engine.store.symbols import Key, subscripted

_DEEPEST = 20


class Layers(Protocol):
    """Computes many members of a recursive definition together."""

    @property
    def is_due(self) -> bool:
        """Whether lazy reading should pause, so that its outermost level can try layers."""

    def value(self, key: Key, may_compute: bool) -> Any:
        """None leaves the member to lazy reading."""


class _TooDeep(Exception):
    """Asks the outermost level to compute one member first."""

    def __init__(self, key: Key) -> None:
        self.key = key


class Descent:
    """Python's stack is short, so a long chain of members is computed from its far end."""

    def __init__(self, name: str, evaluate: Callable[[Key], Any], remember: Callable[[Key, Any], object]) -> None:
        self.depth = 0
        self._name = name
        self._evaluate = evaluate
        self._remember = remember

    def value(self, key: Key, dummies: Sequence[Dummy], layers: Layers | None) -> Any:
        """The `dummies` of the definition keep their values, which an outer level is using."""
        waiting = {key: None}
        while True:
            value = layers.value(key, may_compute=not self.depth) if layers else None
            if value is not None:
                return value
            if self.depth >= _DEEPEST or (self.depth and layers and layers.is_due):
                raise _TooDeep(key)
            current = next(reversed(waiting))
            saved = [dummy.value for dummy in dummies]
            self.depth += 1
            try:
                value = self._evaluate(current)
            except _TooDeep as deeper:
                if self.depth > 1:
                    raise
                if deeper.key in waiting:
                    message = f"{subscripted(self._name, deeper.key)} is defined in terms of itself."
                    raise EvaluationError(message, remedy="Give the recursion a starting case.") from None
                waiting[deeper.key] = None
                continue
            finally:
                self.depth -= 1
                bind_dummies(dummies, saved)
            del waiting[current]
            if not waiting:
                return value
            self._remember(current, value)
