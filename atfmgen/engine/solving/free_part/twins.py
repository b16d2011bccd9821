"""Two columns that rows tie to each other, as x <= y and x >= y do once their other columns are fixed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.solvers.interface import Flags, Floats, Indices
from atfmgen.engine.solving.free_part.cut import Entries, run_starts


class Twins(NamedTuple):
    """`x[column] = constant + sign * x[partner]`. No partner is among the columns."""

    column: Indices
    partner: Indices
    sign: Floats
    constant: Floats

    @classmethod
    def find(cls, entries: Entries, row_lower: Floats, row_upper: Floats, integer: Flags) -> Twins:
        row, column, weight = entries
        lengths = np.bincount(row)
        first = np.cumsum(lengths)[lengths == 2] - 2
        first = first[np.abs(weight[first]) == np.abs(weight[first + 1])]
        own = np.where(integer[column[first + 1]] & ~integer[column[first]], first, first + 1)
        other = 2 * first + 1 - own
        sign = -weight[other] / weight[own]
        ends = row_lower[row[own]] / weight[own], row_upper[row[own]] / weight[own]

        keys = 2 * (column[own] * len(integer) + column[other]) + (sign > 0)
        order = np.argsort(keys, kind="stable")
        starts = run_starts(keys[order])
        least = np.maximum.reduceat(np.minimum(*ends)[order], starts)
        most = np.minimum.reduceat(np.maximum(*ends)[order], starts)
        pairs = order[starts]
        found = cls(column[own[pairs]], column[other[pairs]], sign[pairs], least)
        found = _among(found, (least == most) & np.isfinite(least))
        found = _among(found, ~integer[found.column] | (found.constant == np.rint(found.constant)))
        found = _among(found, np.diff(found.column, prepend=-1) != 0)
        return _among(found, ~np.isin(found.partner, found.column))

    def merged(self, entries: Entries, width: int, height: int) -> tuple[Entries, Floats]:
        """The entries with partners in place of the columns, and the constant that each row gains."""
        target = np.arange(width)
        sign = np.ones(width)
        target[self.column] = self.partner
        sign[self.column] = self.sign
        gained = np.zeros(height)
        if self.constant.any():
            constant = np.zeros(width)
            constant[self.column] = self.constant
            gained += np.bincount(entries.row, entries.weight * constant.take(entries.column), height)
        moved = Entries(entries.row, target.take(entries.column), entries.weight * sign.take(entries.column))
        keys = moved.row * width + moved.column
        order = np.argsort(keys, kind="stable")
        starts = run_starts(keys.take(order))
        weight = np.add.reduceat(moved.weight.take(order), starts)
        filled = np.flatnonzero(weight != 0)
        places = order.take(starts.take(filled))
        return Entries(moved.row.take(places), moved.column.take(places), weight.take(filled)), gained

    def fill(self, values: Floats) -> None:
        values[self.column] = self.constant + self.sign * values[self.partner]


def _among(twins: Twins, chosen: Flags) -> Twins:
    return Twins(twins.column[chosen], twins.partner[chosen], twins.sign[chosen], twins.constant[chosen])
