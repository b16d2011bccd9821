"""Ranges such as 1..n, and the sizes of sets."""

from __future__ import annotations

import math

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Column, literal
from atfmgen.text.limits import SET_MEMBERS


def progression(evaluator: Evaluator, node: Node) -> tuple[float, float, float]:
    """A range's first member, step and number of members."""
    first, last, step = [evaluator.closure(arg)() for arg in node.args]
    return first, step, counted(first, last, step, node)


def counted(first: float, last: float, step: float, node: Node) -> float:
    span = (last - first) / step if step else math.nan
    if math.isnan(span):
        message = f"can't list {literal(first)} .. {literal(last)} by {literal(step)}."
        raise EvaluationError(message, node.place, "A range needs a step other than 0.")
    return max(span, 0.0) if math.isinf(span) else max(math.floor(span) + 1.0, 0.0)


def size(evaluator: Evaluator, node: Node) -> float:
    return progression(evaluator, node)[2] if node.op == "range" else float(evaluator.evaluate(node).size)


def check_size(count: float, node: Node) -> None:
    if count > 1000:
        SET_MEMBERS.check(count, "this set would have", node.place)


def progressions(evaluator: Evaluator, node: Node, frame: Frame) -> tuple[Column, Column, Column]:
    """Each row's first member, step and number of members."""
    first, last, step = evaluator.columns(node.args, frame)
    count = np.floor((last - first) / step) + 1.0
    undefined = np.isnan(count) | (step == 0)
    if undefined.any():
        frame.bind(int(undefined.argmax()))
        progression(evaluator, node)
    return first, step, np.maximum(count, 0.0)
