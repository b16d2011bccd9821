"""Writes expressions as Python. What has no rule here is left to its closure, which is the reference."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from atfmgen.engine.evaluate import scalar
from atfmgen.engine.language.nodes import Dummy, Node
from atfmgen.engine.loops.code import Code
from atfmgen.engine.loops.storage import Storage

# It writes the lines that an expression needs, and gives the text of its value. None leaves it to the closure.
Rule = Callable[["Writer", Node], str | None]


class Writer(Code):
    def __init__(self, rules: Mapping[str, Rule], storage: Storage) -> None:
        super().__init__()
        self._rules = rules
        self.storage = storage
        self.slow_steps = 0  # counts what was written that takes far longer than a step of Python

    def another(self) -> Writer:
        """For a second function on the same storage."""
        return Writer(self._rules, self.storage)

    def value(self, node: Node) -> str:
        rule = self._rules.get(node.op)
        text = rule(self, node) if rule else None
        if text is None:
            self.slow_steps += 1
            return self.by_closure(node)
        return text

    def atoms(self, nodes: Iterable[Node]) -> list[str]:
        return [self.atom(self.value(node)) for node in nodes]

    def by_closure(self, node: Node) -> str:
        self.hand_over([node])
        return self.assigned(self.call(scalar.evaluate, self.name_of(node)))

    def hand_over(self, nodes: Sequence[Node]) -> None:
        """Before a closure evaluates these expressions."""
        self.save_for(nodes)
        self.publish({dummy for node in nodes for dummy in node.free})

    def save_for(self, nodes: Iterable[Node]) -> None:
        for cells in self.storage.unsaved_for(nodes):
            self.line(f"if {self.name_of(cells.unsaved)}: {self.name_of(cells)}.save()")

    def applied(self, node: Node, operands: Sequence[str]) -> str:
        """A call of the node's own scalar rule, on operands that have been evaluated."""
        return self.call(_Operation(node).apply, *operands)


class _Operation:
    def __init__(self, node: Node) -> None:
        self._dummies = [Dummy("") for _ in node.args]
        self._node = node
        self._closure: Callable[[], Any] | None = None

    def apply(self, *operands: object) -> Any:
        if self._closure is None:  # most are needed only to word an error
            twin = copy(self._node)
            twin.closure = None
            pairs = zip(twin.args, self._dummies, strict=True)
            twin.args = tuple(Node("dummy", arg.type, arg.tree, value=dummy) for arg, dummy in pairs)
            self._closure = scalar.closure(twin)
        for dummy, operand in zip(self._dummies, operands, strict=False):
            dummy.value = operand
        return self._closure()
