"""A recursive formula, prepared for many members at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.layers.attempts import expandable_rows, values_or_nan
from atfmgen.engine.evaluate.layers.operations import operands_of, operation
from atfmgen.engine.evaluate.layers.parts import FOLDS, Branch, Branches, Fold, Known, Part, Read
from atfmgen.engine.language.nodes import LOGICAL, NUMBER, SET, SYMBOL, Dummy, Indexing, Node, Referent, constant
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.store.table import Table
from atfmgen.errors import InputError

_BATCH_ROWS = 1 << 18  # over all parts of a plan: bounds memory, and stays in the processor's cache
_FIRST_BATCH = 16  # members
_GROWTH = 8


class Formula:
    """`is_supported` unless the parameter's own values decide which members it reads, or enter a set or a list."""

    def __init__(self, parameter: Referent, dummies: Sequence[Dummy], node: Node) -> None:
        self.parameter = parameter
        self.dummies = dummies
        self.node = node
        self._simpler: dict[Node, Node] = {}
        self.is_supported = self._is_supported(node)

    def is_read(self, node: Node) -> bool:
        return node.op == "ref" and node.entity is self.parameter

    def simpler(self, node: Node) -> Node:
        if node not in self._simpler:
            self._simpler[node] = _with_choices(node)
        return self._simpler[node]

    def _is_supported(self, node: Node) -> bool:
        if not node.recursive:
            return True
        node = self.simpler(node)
        if self.is_read(node):
            return not any(arg.recursive for arg in node.args)
        return _has_parts(node) and all(map(self._is_supported, node.args))

    def plans(self, members: Table, rows: Rows) -> Iterator[tuple[slice, Plan]]:
        """A plan for each batch of the rows in turn. A batch has as many members as the last suggests will fit."""
        start = 0
        count = _FIRST_BATCH
        while start < len(rows):
            batch = slice(start, min(start + count, len(rows)))
            plan = Plan(self, members.take(rows[batch]))
            yield batch, plan
            start = batch.stop
            count = max(1, min(_GROWTH * count, _BATCH_ROWS * count // plan.rows))


def _has_parts(node: Node) -> bool:
    """Whether a plan can take the expression apart."""
    if node.op in FOLDS:
        return not any(part.recursive for part in node.indexing.nodes)
    if node.op == "if":
        return True
    if node.own_dummies or node.op in ("suffix", "piecewise") or not operands_of(node):
        return False
    return all(arg.type in (NUMBER, SYMBOL) or (arg.type == SET and not arg.recursive) for arg in node.args)


def _with_choices(node: Node) -> Node:
    """The same with `if` in place of logic, and of a reduction's conditions on the parameter's own values."""
    if node.op == "not":
        return _choice(node.args[0], constant(0.0, node.tree), constant(1.0, node.tree))
    if node.op in ("and", "or"):
        first, *others = node.args
        rest = others[0] if len(others) == 1 else _derived(Node(node.op, LOGICAL, node.tree, others))
        if node.op == "and":
            return _choice(first, rest, constant(0.0, node.tree))
        return _choice(first, constant(1.0, node.tree), rest)
    if node.op not in FOLDS or not any(test.recursive for test in node.indexing.conjuncts):
        return node
    whole = node.indexing
    body = node.args[0]
    for test in reversed(whole.conjuncts):
        if test.recursive:
            body = _choice(test, body, constant(FOLDS[node.op][1], node.tree))
    tests = [test for test in whole.conjuncts if not test.recursive]
    indexing = Indexing([step._replace(tests=[]) for step in whole.steps], tests, whole.tree)
    return _derived(Node(node.op, node.type, node.tree, [body], indexing=indexing))


def _choice(condition: Node, then: Node, otherwise: Node) -> Node:
    return _derived(Node("if", NUMBER, condition.tree, [condition, then, otherwise]))


def _derived(node: Node) -> Node:
    node.recursive = any(part.recursive for part in node.parts)
    return node


class Plan:
    def __init__(self, formula: Formula, members: Table) -> None:
        self._formula = formula
        self.members = members
        self.reads: list[Read] = []
        self.rows = 0  # of all parts, as a measure of the work
        self.root = self._part(formula.node, self.frame(), np.arange(members.size))

    def frame(self) -> Frame:
        return Frame.of(self._formula.dummies, self.members.columns, self.members.size)

    def _part(self, node: Node, frame: Frame, readers: Rows) -> Part:
        """`readers` gives the member that each of the frame's rows serves."""
        self.rows += frame.size
        if not node.recursive:
            return Known(self._column(node, frame, readers))
        if self._formula.is_read(node):
            self.reads.append(Read([self._column(arg, frame, readers) for arg in node.args], readers))
            return self.reads[-1]
        return self._taken_apart(self._formula.simpler(node), frame, readers)

    def _column(self, node: Node, frame: Frame, readers: Rows) -> Column:
        """The values of an expression that does not read the parameter."""
        if not frame.size:
            return np.zeros(0)
        has_loop = any(part.own_dummies for part in node.walk())
        if has_loop and node.free and node.free < frame.bound:
            return self._once_for_each_case(node, frame, readers)
        if not (has_loop and node.free):  # the rows of a loop must count towards the size of a batch
            with suppress(InputError):
                return vector.values(node, frame).astype(np.float64, copy=False)
        simpler = self._formula.simpler(node)
        if _has_parts(simpler):
            return self._taken_apart(simpler, frame, readers).span(0, frame.size)
        return values_or_nan(node, frame)

    def _once_for_each_case(self, node: Node, frame: Frame, readers: Rows) -> Column:
        dummies = list(node.free)
        table = frame.table(dummies)
        first, case = np.unique(table.find(table.columns, table.size), return_inverse=True)
        return self._column(node, Frame.of(dummies, table.take(first).columns, len(first)), readers[first])[case]

    def _taken_apart(self, node: Node, frame: Frame, readers: Rows) -> Part:
        if node.op in FOLDS:
            return self._fold(node, frame, readers)
        if node.op == "if" and not node.args[0].recursive:
            return self._branches(node, frame, readers)
        operands = operands_of(node)
        return operation(node, operands, [self._part(operand, frame, readers) for operand in operands])

    def _branches(self, node: Node, frame: Frame, readers: Rows) -> Part:
        condition = self._column(node.args[0], frame, readers)
        branches = []
        for arg, taken in zip(node.args[1:], (condition == 1, condition == 0), strict=True):
            rows = np.flatnonzero(taken)
            if len(rows) == frame.size:
                return self._part(arg, frame, readers)
            if len(rows):
                branches.append(Branch(rows, frame.size, self._part(arg, frame.select(rows), readers[rows])))
        return Branches(branches)

    def _fold(self, node: Node, frame: Frame, readers: Rows) -> Part:
        try:
            inner, origin = vector.expand(node.indexing, frame)
        except InputError:
            rows = expandable_rows(node.indexing, frame)
            if len(rows) in (0, frame.size):  # all rows fail, or too many members arise from them together
                return Branches([])
            return Branches([Branch(rows, frame.size, self._fold(node, frame.select(rows), readers[rows]))])
        return Fold(node.op, self._part(node.args[0], inner, readers[origin]), origin, frame.size)
