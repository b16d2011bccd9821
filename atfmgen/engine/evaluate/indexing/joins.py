"""Choose how one step of a query finds its candidates, using the conjuncts to avoid a full product."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing.stored_sets import Stored, stored
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.nodes import Dummy, Indexing, Node, Step
from atfmgen.engine.store.index import Index
from atfmgen.engine.store.symbols import Rows, has_symbols
from atfmgen.engine.store.table import Table

_MIRRORED = {"<": ">", "<=": ">=", "=": "=", ">=": "<=", ">": "<"}


class Candidates(NamedTuple):
    """For each row of the outer frame, the rows `order[start : start + length]` of the source."""

    source: Frame
    start: Rows
    length: Rows
    order: Rows | None = None
    enforced: Collection[Node] = ()  # conjuncts that all candidates meet

    @classmethod
    def listed(cls, source: Frame, origin: Rows, size: int) -> Candidates:
        """From a source that lists the candidates of `size` rows in turn; `origin` gives the row of each."""
        count = np.bincount(origin, minlength=size)
        return cls(source, np.cumsum(count) - count, count)

    def of_rows(self, rows: Rows | slice) -> Candidates:
        return self._replace(start=self.start[rows], length=self.length[rows])


class _Relation(NamedTuple):
    """A conjunct read as `inner operator outer`: one side over the step's dummies alone, one side without them."""

    conjunct: Node
    inner: Node
    operator: str
    outer: Node


def candidates(evaluator: Evaluator, indexing: Indexing, level: int, frame: Frame) -> Candidates:
    step = indexing.steps[level]
    assert step.over is not None
    runs = stored(evaluator, step.over, frame)
    if runs is None:
        return _computed(evaluator, step.over, step.dummies, frame)
    subscripts = step.over.args if runs.subscripts else ()
    source = _source(step.dummies, runs.table, dict(enumerate(subscripts)), frame.bound)
    relations = list(_relations(step, frame))
    if runs.table.size:
        # A shortcut evaluates expressions on members that a conjunct may guard against; then take the long way.
        with suppress(EvaluationError):
            if equalities := [relation for relation in relations if relation.operator == "="]:
                return _by_equality(evaluator, equalities, step, runs, source, frame)
            if not subscripts and len(step.dummies) == 1:
                shortcut = _by_membership(evaluator, indexing, level, runs.table, frame)
                if shortcut is None:
                    shortcut = _by_bounds(evaluator, relations, runs.table, source, frame)
                if shortcut is not None:
                    return shortcut
    return Candidates(source, runs.start, runs.length)


def _computed(evaluator: Evaluator, over: Node, dummies: Sequence[Dummy], frame: Frame) -> Candidates:
    """Rows that must have the same set share it. A range is listed faster than such rows are found."""
    cases, case = (frame, slice(None)) if over.op == "range" else frame.cases_if_many(over)
    origin, members = evaluator.computed_sets(over, cases)
    return Candidates.listed(_source(dummies, members, {}), origin, cases.size).of_rows(case)


def _source(dummies: Sequence[Dummy], table: Table, joined: Mapping[int, Node], outer: Collection[Dummy] = ()) -> Frame:
    """A frame over a table whose last columns are the dummies'. It also binds outer dummies that a column equals."""
    if not table.size:
        return Frame(0, dict.fromkeys(dummies, np.zeros(0)))
    shared = {key.value: k for k, key in joined.items() if key.op == "dummy" and key.value in outer}
    own = {dummy: k for k, dummy in enumerate(dummies, table.dimension - len(dummies))}
    return Frame.listing(table, shared | own)


def _relations(step: Step, frame: Frame) -> Iterator[_Relation]:
    own = set(step.dummies)
    for conjunct in step.tests:
        if conjunct.op in _MIRRORED and not conjunct.random and not conjunct.recursive:
            left, right = conjunct.args
            for inner, operator, outer in ((left, conjunct.op, right), (right, _MIRRORED[conjunct.op], left)):
                if inner.free & own and inner.free.isdisjoint(frame.bound) and outer.free.isdisjoint(own):
                    yield _Relation(conjunct, inner, operator, outer)


def _by_equality(
    evaluator: Evaluator, equalities: list[_Relation], step: Step, runs: Stored, source: Frame, frame: Frame
) -> Candidates:
    """Slices and tests such as `origin[f] = k`."""
    leading = len(runs.subscripts)
    if all(relation.inner.op == "dummy" for relation in equalities):
        assert step.over is not None
        positions = [leading + step.dummies.index(relation.inner.value) for relation in equalities]
        index = runs.table.index((*range(leading), *positions))
        joined = dict(enumerate(step.over.args[:leading]))
        joined |= {k: relation.outer for k, relation in zip(positions, equalities, strict=True)}
        source = _source(step.dummies, runs.table, joined, frame.bound)
    else:
        inner = [evaluator.values(relation.inner, source) for relation in equalities]
        index = Index([*runs.table.columns[:leading], *inner], source.size)
    wanted = [*runs.subscripts, *(evaluator.values(relation.outer, frame) for relation in equalities)]
    return Candidates(source, *index.runs(wanted, frame.size), [relation.conjunct for relation in equalities])


def _by_bounds(
    evaluator: Evaluator, relations: list[_Relation], table: Table, source: Frame, frame: Frame
) -> Candidates | None:
    """Tests such as `t >= first[f]` on a set of increasing numbers."""
    bounds = [relation for relation in relations if relation.inner.op == "dummy"]
    members = table.columns[0]
    if not bounds or has_symbols(members) or not (members[1:] > members[:-1]).all():
        return None
    start = np.zeros(frame.size, np.intp)
    stop = np.full(frame.size, table.size)
    for relation in bounds:
        limit = evaluator.values(relation.outer, frame)
        if has_symbols(limit) or np.isnan(limit).any():
            return None
        cut = np.searchsorted(members, limit, "left" if relation.operator in (">=", "<") else "right")
        if relation.operator in (">=", ">"):
            start = np.maximum(start, cut)
        else:
            stop = np.minimum(stop, cut)
    return Candidates(source, start, np.maximum(stop - start, 0), None, [relation.conjunct for relation in bounds])


def _by_membership(
    evaluator: Evaluator, indexing: Indexing, level: int, table: Table, frame: Frame
) -> Candidates | None:
    """Tests such as `(f,g) in PAIRS[j]` or `j in PATH[f]`: only members that occur in that set can pass."""
    dummy = indexing.steps[level].dummies[0]
    unbound = {later for step in indexing.steps[level:] for later in step.dummies}
    for member, over in filter(None, map(_implied_membership, indexing.conjuncts)):
        if over.free.isdisjoint(unbound | frame.bound) and over.op == "ref":
            pool = evaluator.evaluate(over)
            parts = member
        elif over.op == "ref" and (collection := over.entity.collection()):
            pool = collection.flat
            parts = (*over.args, *member)
        else:
            continue
        targets = [k for k, part in enumerate(parts) if part.op == "dummy" and part.value is dummy]
        known = [k for k, part in enumerate(parts) if part.free.isdisjoint(unbound)]
        if not targets or not known or not pool.size:
            continue
        if len(parts) > len(member) and not _all_subscripts_valid(evaluator, over, dummy, unbound, table, frame):
            continue
        projection = _projection(pool, known, targets[0], table)
        keys = [parts[k] for k in known]
        found = projection.index(tuple(range(len(known)))).runs(evaluator.columns(tuple(keys), frame), frame.size)
        return Candidates(_source([dummy], projection, dict(enumerate(keys)), frame.bound), *found)
    return None


def _implied_membership(conjunct: Node) -> tuple[tuple[Node, ...], Node] | None:
    if conjunct.random:
        return None
    if conjunct.op == "in":
        return conjunct.args[:-1], conjunct.args[-1]
    if conjunct.op in COMPARISONS and conjunct.args[0].op == "ord0" and conjunct.args[1].op == "constant":
        bound = conjunct.args[1].value
        if isinstance(bound, float) and not COMPARISONS[conjunct.op](0.0, bound):
            over, member = conjunct.args[0].args
            return (member,), over
    return None


def _all_subscripts_valid(
    evaluator: Evaluator, over: Node, dummy: Dummy, unbound: set[Dummy], table: Table, frame: Frame
) -> bool:
    """A join would pass over a bad subscript in silence, where the plain test reports it."""
    needed = over.free & unbound
    if needed and (needed != {dummy} or over.free & frame.bound):
        return False
    return stored(evaluator, over, Frame.of([dummy], table.columns, table.size) if needed else frame) is not None


def _projection(pool: Table, known: list[int], target: int, table: Table) -> Table:
    """The pool's distinct (known..., target) whose target is in the table, in the table's order."""
    key = ("projection", *known, target)
    if key not in pool.derived or pool.derived[key][0] is not table:
        projection = Table([pool.columns[k] for k in (*known, target)]).distinct()
        position = table.find(projection.columns[-1:], projection.size)
        rows = np.flatnonzero(position >= 0)
        pool.derived[key] = table, projection.take(rows[np.argsort(position[rows], kind="stable")])
    result: Table = pool.derived[key][1]
    return result
