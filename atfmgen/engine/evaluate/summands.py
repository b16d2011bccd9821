"""The members of a sum over variables, a piece at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import query
from atfmgen.engine.evaluate.indexing.joins import Candidates
from atfmgen.engine.evaluate.indexing.pairing import Pairing
from atfmgen.engine.evaluate.operations.rules import EVALUATOR
from atfmgen.engine.language.nodes import Dummy, Node
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.store.table import Table

_BATCHED_ROWS = 400
_BATCH_TERMS = 1 << 21


class Summands(NamedTuple):
    members: Frame
    origin: Rows  # the row of the outer frame that each belongs to
    times: Column | None = None  # how many members each stands for


def summands(total: Node, frame: Frame, may_count: bool) -> Iterator[Summands]:
    """With `may_count`, members that give the same term may come as one."""
    indexing = total.indexing
    if may_count and not total.random and not total.args[0].free.issuperset(indexing.dummies):
        cases, case = frame.cases(indexing.nodes)
        if 2 * cases.size <= frame.size:
            return _counted(total, frame, cases, case)
    return _in_batches(total, frame)


def _in_batches(total: Node, frame: Frame) -> Iterator[Summands]:
    """Many rows go in batches, sized by the last one's terms, since a computed set is listed for all rows at once."""
    count = frame.size if frame.size < _BATCHED_ROWS else frame.size // 16 + 1
    start = 0
    while start < frame.size:
        outer = frame if count >= frame.size and not start else frame.select(slice(start, start + count))
        terms = 0
        for inner, origin in query.pieces(EVALUATOR, total.indexing, outer):
            yield Summands(inner, origin + start if start else origin)
            terms += inner.size
        start += count
        count = max(1, count * _BATCH_TERMS // max(terms, 1))


def _counted(total: Node, frame: Frame, cases: Frame, case: Rows) -> Iterator[Summands]:
    """For a body that ignores some dummies, as when the hours of a year stand for those of a few typical days.

    The members are listed once for each case, and those that the body cannot tell apart are counted.
    """
    read = [dummy for dummy in total.indexing.bound if dummy in total.args[0].free]
    tallies = []
    for inner, origin, _ in _in_batches(total, cases):
        members = Table([origin.astype(np.float64), *map(inner.column, read)])
        first, group = members.groups()
        tallies.append(Table([*members.take(first).columns, np.bincount(group).astype(np.float64)]))
    owners, *columns = Table.stacked(tallies, len(read) + 2).columns
    times = Dummy("")
    source = Frame.of([*read, times], columns, len(owners))
    candidates = Candidates.listed(source, owners.astype(np.intp), cases.size).of_rows(case)
    for pairs in Pairing(EVALUATOR, total).pieces(frame, candidates, (), [], query.PIECE):
        yield Summands(pairs, pairs.origin, pairs.column(times))
