"""The columns of a generated problem."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.entities.variables import Variable, variables_of
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Rows


class Segment(NamedTuple):
    """The columns of one variable."""

    variable: Variable
    members: Rows
    columns: slice


class Columns:
    """Numbers the variables that some matrices use, in the order of their declarations."""

    def __init__(self, matrices: Sequence[Matrix], whole: Sequence[Variable] = ()) -> None:
        variables = sorted(
            {v for matrix in matrices for v in variables_of(matrix)}.union(whole), key=attrgetter("serial")
        )
        self.whole = whole  # the variables that have a column for every member
        self._offsets = {}
        total = 0
        for variable in variables:
            self._offsets[variable] = total
            total += variable.size()
        used = np.zeros(total, np.bool_)
        self._known = {id(matrix): self._spread(matrix) for matrix in matrices}
        for positions in self._known.values():
            used[positions] = True
        for variable in whole:
            used[self._offsets[variable] :][: variable.size()] = True
        kept = used.nonzero()[0]
        self.size = len(kept)
        self._numbers: NDArray[np.int32] | None = None
        if self.size < total:
            self._numbers = np.empty(total, np.int32)
            self._numbers[kept] = np.arange(self.size)
        cuts = kept.searchsorted([*self._offsets.values(), total]).tolist()
        self.segments = [
            Segment(variable, kept[start:stop] - offset, slice(start, stop))
            for (variable, offset), start, stop in zip(self._offsets.items(), cuts, cuts[1:], strict=False)
        ]

    def _spread(self, matrix: Matrix) -> NDArray[np.int32]:
        offsets = np.array([self._offsets[variable] for variable in variables_of(matrix)], np.int32)
        return matrix.member + (offsets if len(offsets) == 1 else offsets[matrix.slot])

    def of(self, matrix: Matrix) -> NDArray[np.int32]:
        """The column of each entry of one of the matrices."""
        positions = self._known[id(matrix)]
        return positions if self._numbers is None else self._numbers[positions]
