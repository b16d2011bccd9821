"""What depends on what: a result is kept until one of its inputs changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Generic, Protocol, TypeVar, cast

from atfmgen.engine.language.nodes import Indexing, Node

T = TypeVar("T")


class Signal:
    """Tells its watchers, once, that something changed."""

    __slots__ = ("watchers",)

    def __init__(self) -> None:
        self.watchers: set[Callable[[], None]] = set()

    def fire(self) -> None:
        while self.watchers:
            self.watchers.pop()()
        while ANYTHING.watchers:
            ANYTHING.watchers.pop()()


class _Anything(Signal):
    def fire(self) -> None:
        STATE.fire()


# For what reads options or built-in parameters, which any command may change.
ANYTHING: Signal = _Anything()
# Fires for a change that has no signal of its own, such as a solve, a fix or an option. Data never fire it.
STATE = Signal()
# One for each suffix, fired when a command assigns to it.
ASSIGNED: defaultdict[str, Signal] = defaultdict(Signal)


class _Watched(Protocol):
    """The side of an entity that tracking needs."""

    def signals(self) -> frozenset[Signal]: ...

    def losses(self) -> frozenset[Signal]: ...

    def all_nodes(self) -> list[Node]: ...


def signals_of(nodes: Iterable[Node], reader: object = None) -> set[Signal]:
    """The signals on which a declaration is generated anew, leaving out references to the reader itself.

    As in AMPL, a new value of a suffix is no such change: a cut keeps the values that it was made from.
    """
    signals = set()
    for root in nodes:
        for node in root.walk():
            if node.op == "live":
                signals.add(ANYTHING)
            elif node.op in ("ref", "suffix") and node.entity is not reader:
                entity = cast(_Watched, node.entity)
                signals |= entity.signals()
                if node.op == "suffix":
                    signals |= signals_of(entity.all_nodes(), entity)
    return signals


def losses_of(sets: Iterable[Node], reader: object = None) -> set[Signal]:
    """The signals on which these sets may lose a member. Until then, what was found inside them need not be checked."""
    signals = set()
    for node in sets:
        if node.op in ("union", "inter", "cross"):
            signals |= losses_of(node.args, reader)
        elif node.op == "members":
            signals |= indexing_losses(node.indexing, reader)
        elif node.op == "ref":
            signals |= cast(_Watched, node.entity).losses() | signals_of(node.args, reader)
        else:
            signals |= signals_of([node], reader)
    return signals


def indexing_losses(indexing: Indexing, reader: object = None) -> set[Signal]:
    sets = [step.over for step in indexing.steps if step.over]
    return losses_of(sets, reader) | signals_of(indexing.conjuncts, reader)


def reads_values(nodes: Iterable[Node]) -> bool:
    """Whether the expressions read a suffix or an objective, whose new values `signals_of` does not report."""
    return any(
        node.op == "suffix" or (node.op == "ref" and node.entity.kind in ("objective", "subject to"))
        for root in nodes
        for node in root.walk()
    )


class Cached(Generic[T]):
    def __init__(self, compute: Callable[[], T], signals: Callable[[], Iterable[Signal]]) -> None:
        self._compute = compute
        self._signals = signals
        self._held: list[T] = []

    @property
    def fresh(self) -> bool:
        return bool(self._held)

    def get(self) -> T:
        if not self._held:
            self._held.append(self._compute())
            for signal in self._signals():
                signal.watchers.add(self.drop)
        return self._held[-1]

    def drop(self) -> None:
        self._held.clear()
