"""Run an indexing expression as a query. Members come out in the order of the nested loops as written."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import joins
from atfmgen.engine.evaluate.indexing.pairing import Pairing, sifted
from atfmgen.engine.language.nodes import Indexing, Node
from atfmgen.engine.store.symbols import Column, Mask, Rows

PIECE = 1 << 18  # members at a time, for a caller that need not hold them all


def expand(evaluator: Evaluator, indexing: Indexing, frame: Frame) -> tuple[Frame, Rows]:
    """The members for every row of the frame, and the row that each came from."""
    (whole,) = _Query(evaluator, indexing, math.inf).from_level(0, frame, None)
    return whole


def pieces(evaluator: Evaluator, indexing: Indexing, frame: Frame) -> Iterator[tuple[Frame, Rows]]:
    """What `expand` gives, in order and a piece at a time."""
    return _Query(evaluator, indexing, PIECE).from_level(0, frame, None)


class _Query:
    def __init__(self, evaluator: Evaluator, indexing: Indexing, piece: float) -> None:
        self._evaluator = evaluator
        self._indexing = indexing
        self._piece = piece
        self._pairings = [Pairing(evaluator, step.over) if step.over else None for step in indexing.steps]
        self._postponed: list[Node] = []

    def from_level(self, level: int, frame: Frame, origin: Rows | None) -> Iterator[tuple[Frame, Rows]]:
        """Depth first: each piece of one step goes through all later steps before the next is made."""
        for inner in self._step(level, frame):
            rows = inner.origin if origin is None else origin[inner.origin]
            if level + 1 < len(self._indexing.steps):
                yield from self.from_level(level + 1, inner, rows)
            elif self._postponed:
                waited = [test for test in self._indexing.conjuncts if test in self._postponed]
                kept = _passing(self._evaluator, inner, waited)
                yield inner.select(kept), rows[kept]
            else:
                yield inner, rows

    def _step(self, level: int, frame: Frame) -> Iterable[Frame]:
        step = self._indexing.steps[level]
        pairing = self._pairings[level]
        if pairing is None or not frame.size:
            own = dict.fromkeys(step.dummies, np.zeros(0))
            same = Frame(frame.size, own, [(frame, np.arange(frame.size))])
            return [sifted(self._evaluator, same, step.tests, self._postponed)]
        candidates = joins.candidates(self._evaluator, self._indexing, level, frame)
        tests = [test for test in step.tests if test not in candidates.enforced]
        return pairing.pieces(frame, candidates, tests, self._postponed, self._piece)


def _passing(evaluator: Evaluator, frame: Frame, tests: Sequence[Node]) -> Rows:
    rows = np.arange(frame.size)
    for test in tests:
        rows = rows[evaluator.values(test, frame.select(rows))]
    return rows


def has_members(evaluator: Evaluator, indexing: Indexing, key: Sequence[Column], outer: Frame) -> Mask:
    """Whether each row's key is a member, without listing the members."""
    frame = Frame(outer.size, dict(zip(indexing.dummies, key, strict=True)), [(outer, np.arange(outer.size))])
    postponed: list[Node] = []
    for step in indexing.steps:
        if step.fixed:
            given = {dummy: evaluator.values(node, frame) for dummy, node in step.fixed}
            frame = Frame(frame.size, {**frame.own, **given}, frame.sources)
        if step.over is not None:
            inside = evaluator.member_mask(step.over, [frame.column(dummy) for dummy in step.dummies], frame)
            frame = frame if inside.all() else frame.select(np.flatnonzero(inside))
        frame = sifted(evaluator, frame, step.tests, postponed)
    rows = frame.origin
    if postponed:
        rows = rows[_passing(evaluator, frame, [test for test in indexing.conjuncts if test in postponed])]
    found = np.zeros(outer.size, np.bool_)
    found[rows] = True
    return found
