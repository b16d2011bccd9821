"""Run an indexing expression as a query. Members come out in the order of the nested loops as written."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import joins
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Indexing, Node
from atfmgen.engine.store.symbols import Column, Mask, Rows
from atfmgen.engine.store.table import spread
from atfmgen.text.limits import SET_MEMBERS

_BATCH = 1 << 17  # candidates tested at a time: bounds memory, and stays in the processor's cache
_CANDIDATES_PER_MEMBER = 100  # how much more than the limit on members a condition may have to sift


def expand(evaluator: Evaluator, indexing: Indexing, frame: Frame) -> tuple[Frame, Rows]:
    """The members for every row of the frame, and the row that each came from."""
    origin: Rows | None = None
    postponed: list[Node] = []
    for level, step in enumerate(indexing.steps):
        if step.over is None or not frame.size:
            own = dict.fromkeys(step.dummies, np.zeros(0))
            frame = _sifted(evaluator, Frame(frame.size, own, [(frame, np.arange(frame.size))]), step.tests, postponed)
        else:
            candidates = joins.candidates(evaluator, indexing, level, frame)
            tests = [test for test in step.tests if test not in candidates.enforced]
            frame = _joined(evaluator, frame, candidates, tests, postponed, step.over)
        rows = frame.sources[0][1]
        origin = rows if origin is None else origin[rows]
    assert origin is not None
    if postponed:
        kept = _passing(evaluator, frame, [test for test in indexing.conjuncts if test in postponed])
        return frame.select(kept), origin[kept]
    return frame, origin


def _joined(
    evaluator: Evaluator,
    frame: Frame,
    candidates: joins.Candidates,
    tests: list[Node],
    postponed: list[Node],
    over: Node,
) -> Frame:
    total = int(candidates.length.sum())
    if total > _BATCH:
        frame.bind(0)
        SET_MEMBERS.check(total // _CANDIDATES_PER_MEMBER if tests else total, "this indexing reaches", over.place)
    if not tests or total <= _BATCH:
        return _sifted(evaluator, _pairs(frame, candidates, slice(0, frame.size)), tests, postponed)
    parts = []
    kept = 0
    for batch in _batches(candidates.length):
        passed = _sifted(evaluator, _pairs(frame, candidates, batch), tests, postponed)
        parts.append([rows for _, rows in passed.sources])
        kept += passed.size
        if kept > _BATCH:
            SET_MEMBERS.check(kept, "this indexing reaches", over.place)
    outer, inner = (np.concatenate(side) for side in zip(*parts, strict=True))
    return Frame(len(outer), {}, [(frame, outer), (candidates.source, inner)])


def _batches(count: Rows) -> Iterator[slice]:
    ends = np.cumsum(count)
    start = 0
    while start < len(count):
        stop = max(int(np.searchsorted(ends, ends[start] - count[start] + _BATCH, "right")), start + 1)
        yield slice(start, stop)
        start = stop


def _pairs(frame: Frame, candidates: joins.Candidates, batch: slice) -> Frame:
    count = candidates.length[batch]
    inner = spread(candidates.start[batch], count)
    if candidates.order is not None:
        inner = candidates.order[inner]
    outer = np.repeat(np.arange(batch.start, batch.stop), count)
    return Frame(len(outer), {}, [(frame, outer), (candidates.source, inner)])


def _sifted(evaluator: Evaluator, frame: Frame, tests: Sequence[Node], postponed: list[Node]) -> Frame:
    """Apply tests early. One that fails to evaluate may be guarded by a later one, so it waits for the end."""
    for test in tests:
        if test in postponed:
            continue
        try:
            passed = evaluator.values(test, frame)
        except EvaluationError:
            postponed.append(test)
        else:
            if not passed.all():
                frame = frame.select(np.flatnonzero(passed))
    return frame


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
        frame = _sifted(evaluator, frame, step.tests, postponed)
    rows = frame.sources[0][1]
    if postponed:
        rows = rows[_passing(evaluator, frame, [test for test in indexing.conjuncts if test in postponed])]
    found = np.zeros(outer.size, np.bool_)
    found[rows] = True
    return found
