"""Indexing expressions in scalar code: plain loops when small, the query planner when large."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from atfmgen.engine.evaluate.evaluator import Closure, Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import query, ranges
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Indexing, bind_dummies
from atfmgen.engine.store.symbols import Key
from atfmgen.engine.store.table import Table

LARGE = 60  # members from which setting up arrays pays
TYPICAL_SIZE = 6  # assumed for a set that is not worth evaluating just to count it


def is_few(count: float) -> bool:
    """Whether plain Python beats arrays on this many members."""
    return count < LARGE


def is_large(evaluator: Evaluator, indexing: Indexing) -> bool:
    size = 1.0
    for step in indexing.steps:
        over = step.over
        if over is None:
            continue
        if over.op not in ("ref", "range", "literal") and over.free.isdisjoint(indexing.bound):
            return True
        try:
            size *= TYPICAL_SIZE if over.random or over.free & indexing.bound else ranges.size(evaluator, over)
        except EvaluationError:
            return False  # the plain loop decides whether it is ever reached
        if size >= LARGE:
            return True
    return False


def loop(evaluator: Evaluator, indexing: Indexing) -> Iterator[None]:
    """Bind the dummies to each member in turn."""
    return _loop_from(evaluator, indexing, 0, False)


def _loop_from(evaluator: Evaluator, indexing: Indexing, level: int, doubtful: bool) -> Iterator[None]:
    step = indexing.steps[level]
    tests = [evaluator.closure(test) for test in step.tests]
    innermost = level + 1 == len(indexing.steps)
    dummies = step.dummies
    rows = evaluator.evaluate(step.over).rows if step.over else [()]
    for row in rows:
        for dummy, value in zip(dummies, row, strict=True):
            dummy.value = value
        verdict = _passes(tests) if tests else True
        if verdict is False:
            continue
        if not innermost:
            yield from _loop_from(evaluator, indexing, level + 1, doubtful or verdict is None)
        elif (verdict and not doubtful) or all(map(evaluator.evaluate, indexing.conjuncts)):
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


def has_member(evaluator: Evaluator, indexing: Indexing, key: Key) -> bool:
    """Whether the key is a member, without listing the members. Leaves the dummies bound to it."""
    if "tests" not in indexing.compiled:
        indexing.compiled["tests"] = [
            (
                step,
                evaluator.member_test(step.over) if step.over else None,
                [evaluator.closure(test) for test in step.tests],
            )
            for step in indexing.steps
        ]
    bind_dummies(indexing.dummies, key)
    doubtful = False
    for step, contains, tests in indexing.compiled["tests"]:
        for dummy, given in step.fixed:
            dummy.value = evaluator.evaluate(given)
        if contains and not contains(tuple([dummy.value for dummy in step.dummies])):
            return False
        verdict = _passes(tests)
        if verdict is False:
            return False
        doubtful = doubtful or verdict is None
    return not doubtful or all(map(evaluator.evaluate, indexing.conjuncts))


def members(evaluator: Evaluator, indexing: Indexing) -> Table:
    if is_large(evaluator, indexing):
        return query.expand(evaluator, indexing, Frame.root())[0].table(indexing.dummies)
    dummies = indexing.dummies
    return Table.of_rows([tuple([dummy.value for dummy in dummies]) for _ in loop(evaluator, indexing)], len(dummies))


def each_member(evaluator: Evaluator, indexing: Indexing | None) -> Iterator[Key]:
    """Bind the dummies to each member in turn, having listed all first, as commands that change data need."""
    if indexing is None:
        yield ()
        return
    dummies = indexing.dummies
    for key in members(evaluator, indexing).rows:
        for dummy, value in zip(dummies, key, strict=True):
            dummy.value = value
        yield key
