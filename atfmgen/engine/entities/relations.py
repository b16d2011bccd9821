"""The forms that a constraint may take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.entities.variables import variables_of
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.linear import Terms, expand_constant
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.language.binder import as_number
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column, Rows

_REMEDY = "Write it with <=, = or >=, with ==> on a binary variable, or use AMPL itself."


class Indicator(NamedTuple):
    """Row k holds when the binary variable in the switch's row k equals `when[k]`; always, if that is NaN."""

    node: Node
    owners: Rows
    switch: Matrix
    when: Column
    matrix: Matrix
    lower: Column
    upper: Column


def linear_relation(node: Node, frame: Frame, terms: Terms) -> tuple[Column, Column]:
    """Add the relation's body to the terms, and return its bounds."""
    rows = np.arange(frame.size)
    if node.op in ("<=", "=", ">="):
        _add_difference(node, frame, terms)
        bound = 0.0 - terms.constant
        lower = np.full(frame.size, -np.inf) if node.op == "<=" else bound
        return lower, np.full(frame.size, np.inf) if node.op == ">=" else bound
    if node.op == "and" and node.value == "chain":
        ops = [link.op for link in node.args]
        left, middle = node.args[0].args
        right = node.args[1].args[1]
        if ops not in (["<=", "<="], [">=", ">="]) or left.has_variables or right.has_variables:
            message = "a double inequality must run one way, with variables in the middle only."
            raise Unsupported(message, node.place, "Write it as two constraints.")
        terms.add(as_number(middle), frame, rows, 1.0)
        low, high = (left, right) if ops[0] == "<=" else (right, left)
        lower, upper = (vector.values(as_number(end), frame) - terms.constant for end in (low, high))
        return lower, upper
    if not node.has_variables:  # an empty row, which holds or does not
        return np.where(vector.values(node, frame), 0.0, 1.0), np.full(frame.size, np.inf)
    construct = "a strict inequality" if node.op in ("<", ">", "<>") else f'the logical operator "{node.op}"'
    raise Unsupported(f"{construct} in a constraint is not supported.", node.place, _REMEDY)


def _add_difference(comparison: Node, frame: Frame, terms: Terms) -> None:
    rows = np.arange(frame.size)
    for side, sign in zip(comparison.args, (1.0, -1.0), strict=True):
        terms.add(as_number(side), frame, rows, sign)


def indicators(node: Node, frame: Frame) -> list[Indicator]:
    """The rows of `condition ==> constraint else constraint`."""
    switch, (at_zero, at_one) = _switch(node.args[0], frame)
    found: list[Indicator] = []
    for consequence, holds in zip(node.args[1:], (True, False), strict=False):
        zero, one = at_zero == holds, at_one == holds
        owners = np.flatnonzero(zero | one)
        when = np.where(zero & one, np.nan, one)
        _consequences(consequence, frame.select(owners), owners, (switch, when), found)
    return found


def _switch(condition: Node, frame: Frame) -> tuple[Matrix, tuple[Column, Column]]:
    """The condition's one variable, and the condition's truth when that is 0 and when it is 1."""
    if not condition.has_variables:
        truth = vector.values(condition, frame)
        return Matrix.of([], frame.size), (truth, truth)
    if condition.op == "not":
        matrix, (at_zero, at_one) = _switch(condition.args[0], frame)
        return matrix, (np.logical_not(at_zero), np.logical_not(at_one))
    message = '"==>" is not supported after anything but a test of one binary variable.'
    refusal = Unsupported(message, condition.place, _REMEDY)
    if condition.op not in COMPARISONS:
        raise refusal
    terms = Terms(frame.size)
    _add_difference(condition, frame, terms)
    matrix = Matrix.of(terms.parts, frame.size)
    if terms.piecewise or (np.diff(matrix.row_start) > 1).any():
        raise refusal
    for slot, variable in enumerate(variables_of(matrix)):
        lower, upper = (bound[matrix.member[matrix.slot == slot]] for bound in variable.bounds.get())
        if not variable.integer or (lower < 0).any() or (upper > 1).any():
            raise refusal
    weight = np.bincount(matrix.entry_rows(), matrix.coefficient, frame.size)
    compare = COMPARISONS[condition.op]
    return matrix, (compare(terms.constant, 0), compare(terms.constant + weight, 0))


def _consequences(node: Node, frame: Frame, owners: Rows, test: tuple[Matrix, Column], found: list[Indicator]) -> None:
    if node.op == "and" and node.value != "chain":
        for part in node.args:
            _consequences(part, frame, owners, test, found)
    elif node.op == "forall":
        inner, origin = expand_constant(node.indexing, frame)
        _consequences(node.args[0], inner, owners[origin], test, found)
    else:
        terms = Terms(frame.size)
        lower, upper = linear_relation(node, frame, terms)
        if terms.piecewise:
            raise Unsupported('a piecewise-linear term after "==>" is not supported.', node.place, _REMEDY)
        matrix = Matrix.of(terms.parts, frame.size)
        found.append(Indicator(node, owners, test[0].take(owners), test[1][owners], matrix, lower, upper))
