"""Sets that already lie in a table, so that a join can look members up in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.store.table import Table


class Stored(NamedTuple):
    """Each row's set as a run of one table, whose first columns are the subscripts."""

    table: Table
    subscripts: list[Column]
    start: Rows
    length: Rows

    def positions(self, member: Sequence[Column]) -> Rows:
        """Where each row's member is in the table, or -1."""
        return self.table.find([*self.subscripts, *member], len(self.start))


def is_constant(node: Node, frame: Frame) -> bool:
    return not node.random and node.free.isdisjoint(frame.bound)


def stored(evaluator: Evaluator, node: Node, frame: Frame) -> Stored | None:
    """None unless the set is the same for all rows, or a member of an indexed collection."""
    if is_constant(node, frame):
        try:
            table: Table = evaluator.evaluate(node)
        except EvaluationError:
            frame.bind(0)
            raise
        return Stored(table, [], np.zeros(frame.size, np.intp), np.full(frame.size, table.size))
    if node.op != "ref":
        return None
    collection = node.entity.collection()
    if collection is None and (node.random or not node.entity.recursive):
        return None
    subscripts = evaluator.columns(node.args, frame)
    collection = collection or node.entity.sets_at(Table(subscripts, frame.size))
    if collection is None:
        return None
    found = collection.keys.find(subscripts, frame.size)
    if found.min() < 0:
        frame.bind(int(found.argmin()))
        evaluator.evaluate(node)
        return None
    return Stored(collection.flat, subscripts, collection.start[found], collection.count[found])
