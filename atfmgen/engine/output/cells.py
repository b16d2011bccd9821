"""Texts at given places in a line."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from atfmgen.engine.output.listings import Axis
from atfmgen.engine.output.style import Style
from atfmgen.engine.output.texts import Texts, as_texts, pieces
from atfmgen.engine.store.symbols import Column, Rows, is_symbol

MISSING = -1  # the code of the dot that stands where an item has no such member


def sizes_of(texts: Texts) -> Rows:
    return np.fromiter(map(len, texts.tolist()), np.intp, len(texts))


class Spellings:
    """A code for each of the values, and for each code how it is shown."""

    def __init__(self, values: Column, style: Style) -> None:
        distinct, self.codes = np.unique(values, return_inverse=True)
        self.texts = np.concatenate([*(style.texts(distinct[piece]) for piece in pieces(len(distinct))), as_texts(".")])
        self.sizes = sizes_of(self.texts)
        self.is_number = np.append(~is_symbol(distinct), False)
        self.is_zero = np.append(style.are_zero(distinct), True)
        points = np.fromiter(map(str.find, self.texts.tolist(), repeat(".")), np.intp, len(self.texts))
        self.has_point = self.is_number & (points >= 0)
        # A number's head ends before its point, or else with it. A string has none.
        self.heads = np.where(self.is_number, np.where(points >= 0, points, self.sizes), 0)


class Cells(NamedTuple):
    """Each array has a row for each line, and a column for each text in it."""

    texts: Texts
    starts: Rows
    sizes: Rows

    @classmethod
    def beside(cls, parts: Sequence[Cells]) -> Cells:
        return cls(*(np.column_stack(arrays) for arrays in zip(*parts, strict=True)))

    def lines(self) -> str:
        """Each begins with a line break. Empty texts may stand only at the end of a line."""
        gaps = self.starts.copy()
        gaps[:, 1:] -= self.starts[:, :-1] + self.sizes[:, :-1]
        gaps[self.sizes == 0] = 0
        count, across = gaps.shape
        widths = np.flatnonzero(np.bincount(gaps.ravel()))
        spaces = np.empty(widths.max(initial=0) + 1, np.object_)
        spaces[widths] = as_texts([" " * width for width in widths.tolist()])
        parts = np.empty((count, 1 + 2 * across), np.object_)
        parts[:, 0] = "\n"
        parts[:, 1::2] = spaces[gaps]
        parts[:, 2::2] = self.texts
        return "".join(parts.ravel().tolist())


class Margin:
    """The subscripts at the left of the rows."""

    def __init__(self, axes: Sequence[Axis], to_the_right: bool = False) -> None:
        self._axes = axes
        self._sizes = [sizes_of(axis.labels) for axis in axes]
        self._widths = [int(sizes.max(initial=0)) for sizes in self._sizes]
        self._to_the_right = to_the_right
        self.size = len(axes[0].places)
        self.width = sum(self._widths) + len(axes) - 1 if self.size else 0

    def cells(self, rows: Rows) -> list[Cells]:
        parts = []
        start = 0
        for axis, all_sizes, width in zip(self._axes, self._sizes, self._widths, strict=True):
            places = axis.places[rows]
            sizes = all_sizes[places]
            starts = start + width - sizes if self._to_the_right else np.full(len(rows), start)
            parts.append(Cells(axis.labels[places], starts, sizes))
            start += width + 1
        return parts
