"""A constraint's left side, kept while only the data on its right change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.changes import reads_values, signals_of
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.linear import Terms
from atfmgen.engine.language.binder import as_number
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column


class Linear(NamedTuple):
    matrix: Matrix
    constant: Column


class LeftSide:
    """Most constraints are built once, or change on the left too. So it is kept only after it has outlasted a block."""

    def __init__(self, constraint: Entity) -> None:
        self._constraint = constraint
        self._is_watched = False
        self._is_built = False
        self._linear: Linear | None = None

    def forget(self) -> None:
        self._is_watched = False
        self._is_built = False
        self._linear = None

    def less_right(self, relation: Node) -> Linear | None:
        """None if the rows must be built in full."""
        left, right = relation.args
        if not self._is_watched:
            self._is_watched = True
            for signal in signals_of([*self._constraint.indexing_nodes(), left], self._constraint):
                signal.watchers.add(self.forget)
            return None
        if not self._is_built:
            self._linear = self._built(left)
            self._is_built = True
        if self._linear is None:
            return None
        constant = self._linear.constant - vector.values(as_number(right), self._constraint.frame())
        return None if np.isnan(constant).any() else Linear(self._linear.matrix, constant)

    def _built(self, left: Node) -> Linear | None:
        if reads_values([left]):  # a new right side brings in the suffixes' present values
            return None
        frame = self._constraint.frame()
        terms = Terms(frame.size)
        terms.add(as_number(left), frame, np.arange(frame.size), 1.0)
        matrix = Matrix.of(terms.parts, frame.size)
        if terms.nonlinear or terms.piecewise or not np.isfinite(matrix.coefficient).all():
            return None
        return Linear(matrix, terms.constant)
