"""The forms that a constraint may take."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.linear import Terms
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.language.binder import as_number
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Column, repeated

_WEAK = ("<=", "=", ">=")


def is_algebraic(body: Node) -> bool:
    """Whether a constraint is an equation, or one or two weak inequalities."""
    if body.value == "chain":
        return all(link.op in _WEAK for link in body.args)
    return body.op in _WEAK and body.value != "counting"


def has_data_on_right(node: Node) -> bool:
    """Whether it is one relation, whose right side has no variable and is more than a number."""
    if node.op not in _WEAK or not is_algebraic(node):
        return False
    right = node.args[1]
    return not right.has_variables and right.op != "constant"


def limits_of(node: Node, constant: Column) -> tuple[Column, Column]:
    """Of one relation, whose left side less its right has this constant."""
    bound = 0.0 - constant
    lower = repeated(-np.inf, len(bound)) if node.op == "<=" else bound
    return lower, repeated(np.inf, len(bound)) if node.op == ">=" else bound


def add_relation(node: Node, frame: Frame, terms: Terms) -> tuple[Column, Column]:
    """Add the relation's body to the terms, and return its bounds."""
    rows = np.arange(frame.size)
    if not is_algebraic(node):  # it has no variables: an empty row, which holds or does not
        return np.where(vector.values(node, frame), 0.0, 1.0), np.full(frame.size, np.inf)
    if node.op in _WEAK:
        for side, sign in zip(node.args, (1.0, -1.0), strict=True):
            terms.add(as_number(side), frame, rows, sign)
        return limits_of(node, terms.constant)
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
