"""Constraints of the form `one complements other`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from atfmgen.engine.entities.base import Declaration, Owner
from atfmgen.engine.entities.blocks import Bounded, Gathered
from atfmgen.engine.entities.relations import add_relation, is_algebraic
from atfmgen.engine.entities.rows import Constraint
from atfmgen.engine.entities.suffixed import numeric_suffixes
from atfmgen.engine.entities.view import ProblemView
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.linear import Terms
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import as_number
from atfmgen.engine.language.nodes import LOGICAL, NUMBER, Node, constant
from atfmgen.engine.store.symbols import Column, Key, Rows, subscripted
from atfmgen.engine.syntax.tree import Tree

_OF_A_SIDE = ("body", "lb", "ub", "slack", "lslack", "uslack")


class _Standard(NamedTuple):
    """`bounded` is a relation. `free` is >= 0 at its lower bound, <= 0 at its upper, and 0 between them."""

    bounded: Node
    free: Node


class Side(Constraint):
    """An operand of `complements`, as the ordinary constraint that _con lists."""

    def __init__(self, whole: Complementarity, letter: str, operand: Node, declaration: Declaration) -> None:
        super().__init__(f"{whole.name}.{letter}", whole.owner, whole.view)
        self.whole = whole
        self.declare(declaration)
        self.letter = letter
        self.is_expression = operand.type != LOGICAL
        self.body = _unbounded(operand) if self.is_expression else operand

    def listed_name(self, key: Key) -> str:
        return f"{subscripted(self.whole.name, key)}.{self.letter}"

    def at(self, suffix: str, rows: Rows) -> Column:
        if suffix == "body" and self.is_expression:
            return self.activity(rows) + self.block.get().constant[rows]
        return super().at(suffix, rows) if suffix in _OF_A_SIDE else self.whole.at(suffix, rows)


class Complementarity(Constraint):
    main = "slack"
    built_in = Constraint.built_in | numeric_suffixes(" ".join(letter + name for letter in "LR" for name in _OF_A_SIDE))

    def __init__(self, name: str, owner: Owner, view: ProblemView) -> None:
        super().__init__(name, owner, view)
        self.sides: Mapping[str, Side] = {}

    def take_operands(self, left: Node, right: Node, tree: Tree) -> None:
        assert self.tree is not None
        self._standard = _standard(left, right, tree)
        self.body = Node("complements", LOGICAL, tree, [left, right])
        declaration = Declaration(self.tree, "", self.indexing)
        self.sides = {"L": Side(self, "L", left, declaration), "R": Side(self, "R", right, declaration)}

    @property
    def is_logical(self) -> bool:
        return False

    def _gather(self, terms: Terms, frame: Frame) -> Gathered:
        from atfmgen.engine.evaluate.nonlinear import Translator

        translator = Translator()
        terms.add(self._standard.free, frame, np.arange(frame.size), 1.0)
        operand = Terms(frame.size, inline=False)
        lower, upper = add_relation(self._standard.bounded, frame, operand)
        bounded = translator.total(operand, np.zeros(frame.size), linear=True)
        expressions = translator.finished(translator.total(terms, terms.constant, linear=False))
        endless = np.full(frame.size, np.inf)
        return Gathered(-endless, endless, expressions, Bounded(bounded, lower, upper))

    def computed(self, suffix: str, rows: Rows) -> Column:
        if suffix[0] in self.sides:
            return self.sides[suffix[0]].at(suffix[1:], rows)
        if suffix in ("slack", "val"):
            return self._slack(rows)
        return super().computed(suffix, rows)

    def _slack(self, rows: Rows) -> Column:
        """0 where the constraint holds exactly."""
        left, right = self.sides.values()
        if not (left.is_expression or right.is_expression):
            return np.minimum(left.at("slack", rows), right.at("slack", rows))
        bounded = right if left.is_expression else left
        free = self.activity(rows)
        below, above = bounded.at("lslack", rows), bounded.at("uslack", rows)
        ends = [(below <= 0) & (above <= 0), below <= 0, above <= 0]
        slacks = [np.minimum(below, above), np.minimum(free, below), np.minimum(-free, above)]
        return np.select(ends, slacks, 0.0 - np.abs(free))


def _standard(left: Node, right: Node, tree: Tree) -> _Standard:
    counts = _inequalities(left), _inequalities(right)
    if counts == (2, 0):
        return _Standard(left, as_number(right))
    if counts == (0, 2):
        return _Standard(right, as_number(left))
    if counts != (1, 1):
        message = 'syntax error: the operands of "complements" must have two weak inequalities between them.'
        raise AmplSyntaxError(message, tree.place, 'Put one on each side, or both on one side; "=" counts as two.')
    bounded, other = (right, left) if _is_bound(right) and not _is_bound(left) else (left, right)
    if not bounded.args[0].has_variables:  # so that a variable is its own body, and not the negative of it
        bounded = Node(">=" if bounded.op == "<=" else "<=", LOGICAL, bounded.tree, bounded.args[::-1])
    signs = (1.0, -1.0) if other.op == bounded.op else (-1.0, 1.0)
    return _Standard(bounded, Node("add", NUMBER, other.tree, [as_number(arg) for arg in other.args], signs))


def _inequalities(operand: Node) -> int | None:
    if operand.type != LOGICAL:
        return 0
    if not is_algebraic(operand):
        return None
    return 1 if operand.op in ("<=", ">=") else 2


def _is_bound(inequality: Node) -> bool:
    return [arg.op for arg in inequality.args if arg.has_variables] == ["ref"]


def _unbounded(expression: Node) -> Node:
    tree = expression.tree
    links = [[constant(-np.inf, tree), expression], [expression, constant(np.inf, tree)]]
    return Node("and", LOGICAL, tree, [Node("<=", LOGICAL, tree, link) for link in links], "chain")
