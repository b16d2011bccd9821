"""The members of a loop's indexing: fixed when the loop starts, but made into tuples only as it reaches them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, product
from typing import Any

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import iteration, query, ranges
from atfmgen.engine.evaluate.indexing.pairing import check_members
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Indexing, Node
from atfmgen.engine.store.symbols import Column, Key, decode_column, is_symbol
from atfmgen.engine.store.table import Table
from atfmgen.text.limits import Limit

_CHUNK = 1 << 13  # members that exist as tuples at one time


class Progression:
    """The members of a range, which take no memory."""

    def __init__(self, first: float, step: float, count: float) -> None:
        self._first = first
        self._step = step
        self._count = int(count)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[float]:
        first = self._first
        step = self._step
        count = self._count
        if first % 1 == 0 and step % 1 == 0 and abs(first) + abs(step) * count < 2**53:
            return map(float, range(int(first), int(first + step * count), int(step)))
        return (first + k * step for k in range(count))


def numbers(first: float, last: float, step: float, node: Node) -> Progression:
    count = ranges.counted(first, last, step, node)
    ranges.check_size(count, node)
    return Progression(first, step, count)


def rows_of(table: Table) -> Iterable[Key]:
    if table.size <= _CHUNK or "columns" not in vars(table):
        return table.rows
    return chain.from_iterable(_chunks(table))


def _chunks(table: Table) -> Iterator[Iterable[Key]]:
    for start in range(0, table.size, _CHUNK):
        yield zip(*[decode_column(column[start : start + _CHUNK]) for column in table.columns], strict=True)


def stream(evaluator: Evaluator, indexing: Indexing, limit: Limit | None = None) -> Iterator[Key]:
    """Every error of the indexing is raised here, before the first member."""
    if is_product(indexing):
        size, keys = _product(evaluator, indexing)
    else:
        size, keys = _listed(evaluator, indexing)
    if limit:
        limit.check(size, "this loop has")
    return iter(keys)


def is_product(indexing: Indexing) -> bool:
    """Whether the members are all combinations of sets that do not depend on each other."""
    return not indexing.conjuncts and all(
        not over.random and over.free.isdisjoint(indexing.bound) for over in indexing.nodes
    )


def _product(evaluator: Evaluator, indexing: Indexing) -> tuple[int, Iterable[Key]]:
    factors: list[Iterable[Key]] = []
    size = 1
    for over in indexing.nodes:
        if over.op == "range":
            first, last, step = map(evaluator.evaluate, over.args)
            members = numbers(first, last, step, over)
            factors.append(zip(members))
            size *= len(members)
        else:
            table = evaluator.evaluate(over)
            factors.append(rows_of(table))
            size *= table.size
        if not size:
            return 0, ()
        check_members(size, over)
    if len(factors) == 1:
        return size, factors[0]
    if len(factors) == len(indexing.dummies):
        return size, product(*[[value for (value,) in factor] for factor in factors])
    return size, (sum(parts, ()) for parts in product(*factors))


def _listed(evaluator: Evaluator, indexing: Indexing) -> tuple[int, Iterable[Key]]:
    # Pieces would change the order of random draws.
    can_split = len(indexing.steps) > 1 and not any(node.random for node in indexing.nodes)
    if can_split and iteration.is_large(evaluator, indexing):
        with suppress(EvaluationError):  # with all members at once, another may fail first
            frames = query.pieces(evaluator, indexing, Frame.root())
            pieces = [(frame.size, _packed(frame.table(indexing.dummies))) for frame, _ in frames if frame.size]
            return sum(size for size, _ in pieces), chain.from_iterable(rows_of(unpack()) for _, unpack in pieces)
    table = iteration.members(evaluator, indexing)
    return table.size, rows_of(table)


def _packed(table: Table) -> Callable[[], Table]:
    size = table.size
    columns = [_packed_column(column) for column in table.columns]
    return lambda: Table([unpack() for unpack in columns], size)


def _packed_column(column: Column) -> Callable[[], Column]:
    """Whole numbers and strings' codes lie close together, so that one or two bytes mostly hold their offsets."""
    if is_symbol(column).all():
        codes = _packed_integers(column.view(np.int64))
        return lambda: codes().view(np.float64)
    whole = column.astype(np.int32)
    if (whole == column).all():
        integers = _packed_integers(whole.astype(np.int64))
        return lambda: integers().astype(np.float64)
    return lambda: column


def _packed_integers(integers: Any) -> Callable[[], Any]:
    least = integers.min()
    offsets = (integers - least).astype(np.min_scalar_type(integers.max() - least))
    return lambda: offsets.astype(np.int64) + least
