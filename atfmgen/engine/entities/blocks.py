"""The rows that one declaration of a constraint or objective generates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from atfmgen.engine.evaluate.linear import Piecewise
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column, Rows

if TYPE_CHECKING:  # a linear model starts faster without
    from atfmgen.engine.graph.expressions import Expressions


class Bounded(NamedTuple):
    """What each row of a complementarity constraint complements: a node of the block's graph, and its bounds."""

    nodes: Rows
    lower: Column
    upper: Column

    def take(self, rows: Rows) -> Bounded:
        return Bounded(self.nodes[rows], self.lower[rows], self.upper[rows])


class Gathered(NamedTuple):
    """What a kind of declaration adds to its terms."""

    lower: Column
    upper: Column
    expressions: Expressions | None = None  # in place of the terms' own nonlinear ones
    bounded: Bounded | None = None


class Block(NamedTuple):
    """One row for each member. A constraint's constant is already in its bounds."""

    matrix: Matrix
    constant: Column
    lower: Column
    upper: Column
    piecewise: Sequence[Piecewise] = ()
    expressions: Expressions | None = None  # added to the rows; of a logical constraint, what must be true
    bounded: Bounded | None = None
