"""Indexing expressions in scalar code: plain loops when small, the query planner when large."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from atfmgen.engine.evaluate import query, scalar_sets, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.operations import Closure, compiles
from atfmgen.engine.evaluate.scalar import closure, evaluate, list_closure
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Dummy, Indexing, Node
from atfmgen.engine.store.symbols import Key
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import Value

LARGE = 60  # members from which setting up arrays pays
_TYPICAL_SIZE = 6  # assumed for a set that is not worth evaluating just to count it


def is_large(indexing: Indexing) -> bool:
    size = 1.0
    for step in indexing.steps:
        over = step.over
        if over is None:
            continue
        if over.op not in ("ref", "range", "literal") and over.free.isdisjoint(indexing.bound):
            return True
        try:
            size *= _TYPICAL_SIZE if over.random or over.free & indexing.bound else scalar_sets.size(over)
        except EvaluationError:
            return False  # the plain loop decides whether it is ever reached
        if size >= LARGE:
            return True
    return False


def loop(indexing: Indexing) -> Iterator[None]:
    """Bind the dummies to each member in turn."""
    return _loop_from(indexing, 0, False)


def _loop_from(indexing: Indexing, level: int, doubtful: bool) -> Iterator[None]:
    step = indexing.steps[level]
    tests, innermost = [closure(test) for test in step.tests], level + 1 == len(indexing.steps)
    dummies = step.dummies
    for row in evaluate(step.over).rows if step.over else [()]:
        for dummy, value in zip(dummies, row, strict=True):
            dummy.value = value
        verdict = _passes(tests) if tests else True
        if verdict is False:
            continue
        if not innermost:
            yield from _loop_from(indexing, level + 1, doubtful or verdict is None)
        elif (verdict and not doubtful) or all(map(evaluate, indexing.conjuncts)):
            yield None


def _passes(tests: Sequence[Closure]) -> bool | None:
    """None if a test made early fails to evaluate: a conjunct before it may guard it, so the full condition decides."""
    verdict: bool | None = True
    for test in tests:
        try:
            if not test():
                return False
        except EvaluationError:
            verdict = None
    return verdict


def bind(dummies: Sequence[Dummy], key: Sequence[Value]) -> None:
    for dummy, value in zip(dummies, key, strict=True):
        dummy.value = value


def has_member(indexing: Indexing, key: Key) -> bool:
    """Whether the key is a member, without listing the members. Leaves the dummies bound to it."""
    if "tests" not in indexing.compiled:
        indexing.compiled["tests"] = [
            (step, scalar_sets.contains(step.over) if step.over else None, [closure(test) for test in step.tests])
            for step in indexing.steps
        ]
    bind(indexing.dummies, key)
    doubtful = False
    for step, contains, tests in indexing.compiled["tests"]:
        for dummy, given in step.fixed:
            dummy.value = evaluate(given)
        if contains and not contains(tuple([dummy.value for dummy in step.dummies])):
            return False
        verdict = _passes(tests)
        if verdict is False:
            return False
        doubtful = doubtful or verdict is None
    return not doubtful or all(map(evaluate, indexing.conjuncts))


def members(indexing: Indexing) -> Table:
    if is_large(indexing):
        return query.expand(indexing, Frame.root())[0].table(indexing.dummies)
    dummies = indexing.dummies
    return Table.of_rows([tuple([dummy.value for dummy in dummies]) for _ in loop(indexing)], len(dummies))


def each_member(indexing: Indexing | None) -> Iterator[Key]:
    """Bind the dummies to each member in turn, having listed all first, as commands that change data need."""
    if indexing is None:
        yield ()
        return
    dummies = indexing.dummies
    for key in members(indexing).rows:
        for dummy, value in zip(dummies, key, strict=True):
            dummy.value = value
        yield key


_REDUCTIONS: dict[str, Callable[[Iterator[Any]], Any]] = {
    "sum": lambda values: sum(values, 0.0),
    "prod": lambda values: math.prod(values, start=1.0),
    "min": lambda values: min(values, default=math.inf),
    "max": lambda values: max(values, default=-math.inf),
    "exists": any,
    "forall": all,
}


@compiles(*_REDUCTIONS)
def _reduction(node: Node) -> Closure:
    indexing, body, reduce = node.indexing, closure(node.args[0]), _REDUCTIONS[node.op]

    def plainly() -> Any:
        return reduce(body() for _ in loop(indexing))

    def run() -> Any:
        if not is_large(indexing):
            return plainly()
        try:
            return vector.reduction(node, Frame.root()).item()
        except EvaluationError:
            if node.op in ("exists", "forall"):
                return plainly()  # which stops at the first member that decides
            raise

    return run


@compiles("each")
def _each(node: Node) -> Closure:
    body = list_closure(node.args)

    def run() -> list[Value]:
        return [value for _ in each_member(node.indexing) for value in body()]

    return run
