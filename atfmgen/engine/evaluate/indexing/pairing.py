"""Pair each row of a frame with its candidates, and keep the pairs that pass one step's tests."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing.joins import Candidates
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Rows
from atfmgen.engine.store.table import Table, spread
from atfmgen.text.limits import SET_MEMBERS

_BATCH = 1 << 17  # candidates tested at a time: bounds memory, and stays in the processor's cache
_CANDIDATES_PER_MEMBER = 100  # how much more than the limit on members a condition may have to sift
_WORTH_SHARING = 5000  # candidates


class Pairing:
    """One step of a query. It counts the pairs of all its calls against the limit on members."""

    def __init__(self, evaluator: Evaluator, over: Node) -> None:
        self._evaluator = evaluator
        self._over = over
        self._reached = 0

    def whole(self, frame: Frame, candidates: Candidates, tests: Sequence[Node], postponed: list[Node]) -> Frame:
        (pairs,) = self.pieces(frame, candidates, tests, postponed, math.inf)
        return pairs

    def pieces(
        self, frame: Frame, candidates: Candidates, tests: Sequence[Node], postponed: list[Node], size: float
    ) -> Iterator[Frame]:
        """The pairs in order, about `size` at a time. A row's pairs stay together."""
        total = int(candidates.length.sum())
        if not tests:
            self._count(total)
            for batch in _batches(candidates.length, total, size):
                yield _pairs(frame, candidates, batch)
            return
        check_members(total // _CANDIDATES_PER_MEMBER, self._over)
        if total > _WORTH_SHARING and (passing := self._tested_by_case(frame, candidates, total, tests, postponed)):
            yield from self.pieces(frame, passing, (), postponed, size)
            return
        held: list[Frame] = []
        waiting = 0
        for batch in _batches(candidates.length, total, _BATCH):
            if waiting >= size:
                yield _stacked(held)
                held = []
                waiting = 0
            passed = sifted(self._evaluator, _pairs(frame, candidates, batch), tests, postponed)
            self._count(passed.size)
            held.append(passed if total <= _BATCH else Frame(passed.size, {}, passed.sources))  # without its columns
            waiting += passed.size
        yield _stacked(held)

    def _tested_by_case(
        self, frame: Frame, candidates: Candidates, total: int, tests: Sequence[Node], postponed: list[Node]
    ) -> Candidates | None:
        """The candidates that pass, tested once for all rows that the tests cannot tell apart. None if few are so."""
        read = [dummy for dummy in frame.bound if any(dummy in test.free for test in tests)]
        if len(read) == len(frame.bound) or total < 2 * frame.size or any(test.random for test in tests):
            return None
        runs = [candidates.start.astype(np.float64), candidates.length.astype(np.float64)]
        first, case = Table([*runs, *map(frame.column, read)]).groups()
        if 2 * len(first) > frame.size:
            return None
        cases = Frame.of(read, [frame.column(dummy)[first] for dummy in read], len(first))
        passed = Pairing(self._evaluator, self._over).whole(cases, candidates.of_rows(first), tests, postponed)
        return Candidates.listed(passed, passed.origin, cases.size).of_rows(case)

    def _count(self, pairs: int) -> None:
        self._reached += pairs
        check_members(self._reached, self._over)


def check_members(count: int, over: Node) -> None:
    if count > _BATCH:  # reading the limit costs as much as a small step
        SET_MEMBERS.check(count, "this indexing reaches", over.place)


def _batches(count: Rows, total: int, size: float) -> Iterator[slice]:
    if total <= size:
        yield slice(0, len(count))
        return
    ends = np.cumsum(count)
    start = 0
    while start < len(count):
        stop = max(int(np.searchsorted(ends, ends[start] - count[start] + int(size), "right")), start + 1)
        yield slice(start, stop)
        start = stop


def _pairs(frame: Frame, candidates: Candidates, batch: slice) -> Frame:
    count = candidates.length[batch]
    inner = spread(candidates.start[batch], count)
    if candidates.order is not None:
        inner = candidates.order[inner]
    outer = np.repeat(np.arange(batch.start, batch.stop), count)
    return Frame(len(outer), {}, [(frame, outer), (candidates.source, inner)])


def _stacked(pairs: list[Frame]) -> Frame:
    if len(pairs) == 1:
        return pairs[0]
    sides = [
        (source, np.concatenate([part.sources[side][1] for part in pairs]))
        for side, (source, _) in enumerate(pairs[0].sources)
    ]
    return Frame(sum(part.size for part in pairs), {}, sides)


def sifted(evaluator: Evaluator, frame: Frame, tests: Sequence[Node], postponed: list[Node]) -> Frame:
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
