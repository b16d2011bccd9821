"""Numbers, strings and conditions, for all rows of a frame at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from atfmgen.engine.evaluate.evaluator import Array, Evaluator, VectorRule
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.nodes import LIST, NUMBER, Node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store.symbols import (
    Column,
    decode_column,
    has_symbols,
    is_symbol,
)

VECTOR_RULES = RuleTable[VectorRule]()


@VECTOR_RULES.add("ref", "suffix")
def _reference(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    keys = evaluator.columns(node.args, frame)
    if node.op == "suffix":
        found = node.entity.suffix_column(node.value[1], keys, frame.size)
    else:
        found = node.entity.column(keys, frame.size)
    return evaluator.settled(found, np.isnan(found), node, frame)


@VECTOR_RULES.add("numeric")
def _numeric(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    operand = evaluator.values(node.args[0], frame)
    return evaluator.settled(operand, is_symbol(operand), node, frame) if has_symbols(operand) else operand


@VECTOR_RULES.add("add")
def _add(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    first = evaluator.values(node.args[0], frame)
    total = first if node.value[0] > 0 else 0.0 - first
    for sign, arg in zip(node.value[1:], node.args[1:], strict=True):
        total = total + evaluator.values(arg, frame) if sign > 0 else total - evaluator.values(arg, frame)
    return total


def _remainder(a: Column, b: Column) -> Column:
    whole_a = a.astype(np.int64)
    whole_b = b.astype(np.int64)
    if (whole_a == a).all() and (whole_b == b).all() and whole_b.all():  # several times faster than on floats
        return np.fmod(whole_a, whole_b).astype(np.float64)
    remainder: Column = np.fmod(a, b) + 0.0
    return remainder


_ARITHMETIC: dict[str, Callable[[Column, Column], Column]] = {
    "*": np.multiply,
    "less": lambda a, b: np.maximum(a - b, 0.0),
    "/": np.divide,
    "div": lambda a, b: np.trunc(a / b) + 0.0,
    "mod": _remainder,
    "^": np.power,
}


@VECTOR_RULES.add(*_ARITHMETIC)
def _arithmetic(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    result = _ARITHMETIC[node.op](*evaluator.columns(node.args, frame))
    return result if node.op in ("*", "less") else evaluator.settled(result, ~np.isfinite(result), node, frame)


@VECTOR_RULES.add(*COMPARISONS)
def _compare(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    left, right = sides = evaluator.columns(node.args, frame)
    compare = COMPARISONS[node.op]
    textual = (arg.type != NUMBER and has_symbols(side) for arg, side in zip(node.args, sides, strict=True))
    if node.op in ("=", "<>") or not any(textual):
        plain: Array = compare(left, right)
        return plain
    codes, inverse = np.unique(np.concatenate(sides), return_inverse=True)
    texts = decode_column(codes)
    ranks = np.argsort(sorted(range(len(texts)), key=lambda k: (isinstance(texts[k], str), texts[k])))[inverse]
    return evaluator.settled(
        compare(ranks[: frame.size], ranks[frame.size :]), is_symbol(left) != is_symbol(right), node, frame
    )


@VECTOR_RULES.add("and", "or")
def _connective(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    result = evaluator.values(node.args[0], frame).copy()
    for arg in node.args[1:]:
        open_rows = np.flatnonzero(result if node.op == "and" else ~result)
        result[open_rows] = evaluator.values(arg, frame if len(open_rows) == frame.size else frame.select(open_rows))
    return result


@VECTOR_RULES.add("not")
def _not(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    return ~evaluator.values(node.args[0], frame)


@VECTOR_RULES.add("if")
def _if(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    result = np.empty(frame.size)
    for holds, rows, part in frame.split(evaluator.values(node.args[0], frame)):
        result[rows] = evaluator.values(node.args[1 if holds else 2], part)
    return result


@VECTOR_RULES.add("call")
def _call(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    function = node.value
    if function.vector is None or any(arg.type == LIST for arg in node.args):
        return evaluator.row_by_row(node, frame)
    result = function.vector(*evaluator.columns(node.args, frame))
    return result if function.most is None else evaluator.settled(result, ~np.isfinite(result), node, frame)
