"""How many members an indexing expression has at most, without listing them."""

from __future__ import annotations

import math

from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.language.nodes import NUMBER, Indexing, Node
from atfmgen.errors import InputError

_MOST_LISTED = 1_000_000  # members of the outer sets, where an inner one depends on them


def most_members(indexing: Indexing) -> float:
    """Infinite where that cannot be told cheaply."""
    count = 1.0
    try:
        for level, step in enumerate(indexing.steps):
            if step.over is None:
                continue
            if not step.over.free:
                count *= _most_in(step.over)
            elif count > _MOST_LISTED or not step.over.free <= indexing.bound:
                return math.inf
            else:
                count = float(vector.values(_card(step.over), _outer_members(indexing, level)).sum())
    except InputError:
        return math.inf
    return count


def _outer_members(indexing: Indexing, level: int) -> Frame:
    steps = indexing.steps[:level]
    tests = [test for test in indexing.conjuncts if any(test in step.tests for step in steps)]
    return vector.frame_of(Indexing([step._replace(tests=[]) for step in steps], tests, indexing.tree))


def _most_in(over: Node) -> float:
    if over.op == "members":
        return most_members(over.indexing)
    if over.op == "cross":
        return math.prod(map(_most_in, over.args))
    if over.op in ("union", "symdiff", "diff", "inter", "if"):  # all operands are listed
        return sum(map(_most_in, over.args[-2:]))
    if over.op == "interval":
        low, high = map(scalar.evaluate, over.args)
        return float(high - low + 1) if over.value[0] else math.inf
    return float(scalar.evaluate(_card(over)))


def _card(over: Node) -> Node:
    return Node("card", NUMBER, over.tree, [over])
