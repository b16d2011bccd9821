"""Operations over an indexing expression: sum, prod, min, max, exists, forall, and iterated lists."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from atfmgen.engine.evaluate.evaluator import Array, Closure, Evaluator, ScalarRule, VectorRule
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import iteration, query
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.text.literals import Value

SCALAR_RULES = RuleTable[ScalarRule]()
VECTOR_RULES = RuleTable[VectorRule]()

REDUCTIONS: dict[str, Callable[[Any], Any]] = {
    "sum": lambda values: reduce(operator.add, values, 0.0),  # as arrays add; Python's sum rounds otherwise from 3.12
    "prod": lambda values: math.prod(values, start=1.0),
    "min": lambda values: min(values, default=math.inf),
    "max": lambda values: max(values, default=-math.inf),
    "exists": any,
    "forall": all,
}


_FOLDS: dict[str, tuple[np.ufunc, float]] = {
    "sum": (np.add, 0.0),
    "prod": (np.multiply, 1.0),
    "min": (np.minimum, np.inf),
    "max": (np.maximum, -np.inf),
    "exists": (np.logical_or, False),
    "forall": (np.logical_and, True),
}


@SCALAR_RULES.add(*REDUCTIONS)
def _scalar_reduction(evaluator: Evaluator, node: Node) -> Closure:
    indexing = node.indexing
    body = evaluator.closure(node.args[0])
    fold = REDUCTIONS[node.op]

    def plainly() -> Any:
        return fold(body() for _ in iteration.loop(evaluator, indexing))

    def run() -> Any:
        if not iteration.is_large(evaluator, indexing):
            return plainly()
        try:
            return _vector_reduction(evaluator, node, Frame.root()).item()
        except EvaluationError:
            if node.op in ("exists", "forall"):
                return plainly()  # which stops at the first member that decides
            raise

    return run


@SCALAR_RULES.add("each")
def _each(evaluator: Evaluator, node: Node) -> Closure:
    body = evaluator.list_closure(node.args)

    def run() -> list[Value]:
        return [value for _ in iteration.each_member(evaluator, node.indexing) for value in body()]

    return run


@VECTOR_RULES.add("sum", "prod", "min", "max")
def _vector_reduction(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    fold, identity = _FOLDS[node.op]
    result = np.full(frame.size, identity)
    for inner, origin in query.pieces(evaluator, node.indexing, frame):
        fold.at(result, origin, evaluator.values(node.args[0], inner))
    return result


@VECTOR_RULES.add("exists", "forall")
def _quantifier(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    try:
        return _vector_reduction(evaluator, node, frame)
    except EvaluationError:
        return evaluator.row_by_row(node, frame)  # an earlier member may decide before the failing one is reached
