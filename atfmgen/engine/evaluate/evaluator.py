"""Choose the rule for an expression, and run it.

The scalar rules are the reference for what an expression means, and the source of every evaluation error.
Where a row has no value, or an operation has no array form, they take over from the vector rules.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import LIST, LOGICAL, Node
from atfmgen.engine.store.symbols import Column, Key, Mask, Rows, encode, encode_column, repeated
from atfmgen.engine.store.table import Table
from atfmgen.errors import AtfmgenError, InputError
from atfmgen.text.literals import Value

Closure = Callable[[], Any]
Array = NDArray[Any]  # a Column, or a Mask for a condition
ScalarRule = Callable[["Evaluator", Node], Closure]
VectorRule = Callable[["Evaluator", Node, Frame], Array]


class Listed(NamedTuple):
    """Each row's set, one after another: `origin` gives the row of each member."""

    origin: Rows
    members: Table


class Rules(NamedTuple):
    scalar: Mapping[str, ScalarRule]
    vector: Mapping[str, VectorRule]
    member_test: Callable[[Evaluator, Node], Callable[[Key], bool]]
    member_mask: Callable[[Evaluator, Node, Sequence[Column], Frame], Mask]
    computed_sets: Callable[[Evaluator, Node, Frame], Listed]


class Evaluator:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules

    def closure(self, node: Node) -> Closure:
        """Compiled once. It reads the dummies' current values."""
        if node.closure is None:
            node.closure = self._rules.scalar[node.op](self, node)
        return node.closure

    def evaluate(self, node: Node) -> Any:
        return self.closure(node)()

    def key_closure(self, nodes: Sequence[Node]) -> Callable[[], Key]:
        parts = [self.closure(node) for node in nodes]
        if len(parts) == 1:
            (a,) = parts
            return lambda: (a(),)
        if len(parts) == 2:
            a, b = parts
            return lambda: (a(), b())
        if len(parts) == 3:
            a, b, c = parts
            return lambda: (a(), b(), c())
        if not parts:
            return tuple
        return lambda: tuple([part() for part in parts])

    def list_closure(self, nodes: Sequence[Node]) -> Callable[[], list[Value]]:
        """The values of arguments, some of which may be iterated."""
        parts = [(self.closure(node), node.type == LIST) for node in nodes]

        def run() -> list[Value]:
            values = []
            for part, is_iterated in parts:
                if is_iterated:
                    values += part()
                else:
                    values.append(part())
            return values

        return run

    def values(self, node: Node, frame: Frame) -> Array:
        """For all rows of the frame. The caller must not write to the result."""
        if not frame.size:
            return np.zeros(0, np.bool_ if node.type == LOGICAL else np.float64)
        if not node.random:
            needed = node.free & frame.bound
            if not needed:
                try:
                    value = self.evaluate(node)
                except EvaluationError:
                    frame.bind(0)  # so that the error can name a member
                    raise
                return np.full(frame.size, value) if node.type == LOGICAL else repeated(encode(value), frame.size)
            if node.op == "dummy":
                return frame.column(node.value)
            for source, rows in frame.sources:
                if node.recursive:  # a row that was filtered out may lead back to the member being computed
                    break
                if needed <= source.bound and (node in source.memo or source.size <= 2 * frame.size):
                    hoisted = self._remembered(node, source)
                    if hoisted is not None:
                        return hoisted[rows]
        rule = self._rules.vector.get(node.op)
        return rule(self, node, frame) if rule else self.row_by_row(node, frame)

    def _remembered(self, node: Node, source: Frame) -> Array | None:
        """None if the expression fails on some row of the source, which may be a row that was filtered out."""
        if node not in source.memo:
            try:
                source.memo[node] = self.values(node, source)
            except InputError:
                source.memo[node] = None
        remembered: Array | None = source.memo[node]
        return remembered

    def columns(self, nodes: tuple[Node, ...], frame: Frame) -> list[Column]:
        return [self.values(node, frame) for node in nodes]

    def row_by_row(self, node: Node, frame: Frame) -> Array:
        """Rows that the expression cannot tell apart are evaluated once."""
        cases, case = frame.cases_if_many(node)
        run = self.closure(node)
        results = [run() for _ in cases.each_row()]
        return (np.array(results, np.bool_) if node.type == LOGICAL else encode_column(results))[case]

    def settled(self, result: Array, doubtful: Mask, node: Node, frame: Frame) -> Array:
        """The result, with the scalar evaluator's value or error on the doubtful rows."""
        if not doubtful.any():
            return result
        rows = np.flatnonzero(doubtful)
        frame.bind(int(rows[0]))
        if not node.random:
            self.evaluate(node)  # most often fails, before any work on the other rows
        result = result.copy()
        result[rows] = self.row_by_row(node, frame.select(rows))
        return result

    def member_test(self, over: Node) -> Callable[[Key], bool]:
        """Whether one key is in a set."""
        if over.member_test is None:
            over.member_test = self._rules.member_test(self, over)
        return over.member_test

    def member_mask(self, over: Node, member: Sequence[Column], frame: Frame) -> Mask:
        """Whether each row's member is in that row's set."""
        return self._rules.member_mask(self, over, member, frame)

    def computed_sets(self, over: Node, frame: Frame) -> Listed:
        """Each row's set, worked out from the expression."""
        return self._rules.computed_sets(self, over, frame)


def locate(error: AtfmgenError, node: Node) -> None:
    if error.place is None:
        error.place = node.place
