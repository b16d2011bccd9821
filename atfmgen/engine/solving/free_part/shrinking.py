"""After the first cut: rows that become bounds or cannot bind, and columns that this pins or leaves unopposed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.generation.bounds import whole_bounds
from atfmgen.engine.solvers.interface import Flags, Floats, Indices
from atfmgen.engine.solving.free_part.cut import Cut, Doubtful, Entries, judge
from atfmgen.engine.solving.free_part.twins import Twins

_ENDLESS = 1e20  # solvers take a larger bound for none
_ROUNDOFF = 1e-12
_INTEGRALITY = 1e-6
_SMALLEST_WEIGHT = 1e-9
_LEAST_PROGRESS = 0.8  # a pass that leaves a larger share of the entries is the last
_FEW_TWINS = 0.02  # as a share of the columns: merging sorts every entry
_MOST_PASSES = 10


class Implied(NamedTuple):
    """Rows of one entry that have tightened one side of their columns, each a different column."""

    entries: Entries
    bound: Floats
    above: bool


class Shrinking:
    """Rows and columns are numbered as in the cut. A column that is no longer kept still has its bounds here."""

    def __init__(self, cut: Cut, tolerance: float) -> None:
        whole = cut.whole
        self.cut = cut
        self._tolerance = tolerance
        self.entries = cut.entries
        self.implied: list[Implied] = []
        self.twins: list[Twins] = []  # numbered as in the whole problem
        self.lower = whole.lower[cut.columns]
        self.upper = whole.upper[cut.columns]
        self.cost = whole.cost[cut.columns]
        self.integer = whole.integer[cut.columns]
        self.values = np.zeros(len(cut.columns))  # of the columns that are no longer kept
        self.kept_columns = np.ones(len(cut.columns), np.bool_)
        self.row_lower = whole.row_lower[cut.rows] - cut.constant
        self.row_upper = whole.row_upper[cut.rows] - cut.constant
        self.kept_rows = np.ones(len(cut.rows), np.bool_)
        self._size = 1 + np.abs(cut.constant) + self._by_row(self.entries.row, np.abs(self.entries.weight))
        wants_duals = not whole.integer.any()
        for _ in range(_MOST_PASSES):
            before = len(self.entries.row)
            self._tighten()
            self._take_out(self.kept_columns & (self.lower == self.upper), self.lower)
            if not wants_duals:
                self._merge_twins()
            self._drop_slack_rows()
            self._take_out_unopposed()
            if len(self.entries.row) >= _LEAST_PROGRESS * before:
                break
        self._drop_empty_rows()

    def _by_row(self, row: Indices, terms: Floats) -> Floats:
        return np.bincount(row, terms, len(self.kept_rows)).astype(np.float64, copy=False)

    def _tighten(self) -> None:
        """Rows of one entry become bounds. The rows stay until they are seen to hold within those bounds."""
        entries = self.entries
        alone = (np.bincount(entries.row) == 1)[entries.row]
        entries = entries.take(alone & (np.abs(entries.weight) >= _SMALLEST_WEIGHT))
        ends = self.row_lower[entries.row] / entries.weight, self.row_upper[entries.row] / entries.weight
        least, most = whole_bounds(np.minimum(*ends), np.maximum(*ends), self.integer[entries.column], _INTEGRALITY)
        self._move(entries, np.minimum(least, self.upper[entries.column]), above=False)
        self._move(entries, np.maximum(most, self.lower[entries.column]), above=True)

    def _move(self, entries: Entries, bounds: Floats, above: bool) -> None:
        side = self.upper if above else self.lower
        tighter = bounds < side[entries.column] if above else bounds > side[entries.column]
        places = np.flatnonzero(tighter & (np.abs(bounds) < _ENDLESS))
        if not len(places):
            return
        columns = entries.column[places]
        tightest = np.minimum if above else np.maximum
        tightest.at(side, columns, bounds[places])
        places = places[side[columns] == bounds[places]]
        chosen = np.zeros(len(bounds), np.bool_)
        chosen[places[np.unique(entries.column[places], return_index=True)[1]]] = True
        self.implied.append(Implied(entries.take(chosen), bounds[chosen], above))

    def _take_out(self, columns: Flags, values: Floats) -> None:
        """Make the columns constants."""
        if not columns.any():
            return
        np.copyto(self.values, values, where=columns)
        self.kept_columns &= ~columns
        leaving = columns.take(self.entries.column)
        row, column, weight = self.entries.take(leaving)
        self._shift(self._by_row(row, weight * values[column]))
        self.entries = self.entries.take(~leaving)

    def _shift(self, constant: Floats) -> None:
        self.row_lower -= constant
        self.row_upper -= constant
        self._size += np.abs(constant)

    def _merge_twins(self) -> None:
        """A partner takes over its twin's entries, cost and bounds."""
        twins = Twins.find(self.entries, self.row_lower, self.row_upper, self.integer)
        column, partner, sign, constant = twins
        if len(column) <= _FEW_TWINS * np.count_nonzero(self.kept_columns):
            return
        ends = sign * (self.lower[column] - constant), sign * (self.upper[column] - constant)
        least, most = whole_bounds(np.minimum(*ends), np.maximum(*ends), self.integer[partner], _INTEGRALITY)
        np.maximum.at(self.lower, partner, least)
        np.minimum.at(self.upper, partner, most)
        if (self.lower[partner] > self.upper[partner]).any():
            raise Doubtful
        np.add.at(self.cost, partner, sign * self.cost[column])
        self.kept_columns[column] = False
        self.entries, gained = twins.merged(self.entries, len(self.cost), len(self.kept_rows))
        self._shift(gained)
        self.twins.append(twins._replace(column=self.cut.columns[column], partner=self.cut.columns[partner]))

    def _drop_slack_rows(self) -> None:
        """Those that hold wherever their columns stand within their bounds."""
        row, column, weight = self.entries
        ends = weight * self.lower.take(column), weight * self.upper.take(column)
        least = self._by_row(row, np.minimum(*ends))
        most = self._by_row(row, np.maximum(*ends))
        with np.errstate(invalid="ignore"):  # a limit that is endless on the wrong side is left to the solver
            excess = np.maximum(least - self.row_upper, self.row_lower - most)
        suspects = np.flatnonzero(self.kept_rows & (excess > 0))
        judge(excess[suspects], self._size[suspects], self._tolerance)
        margin = np.minimum(_ROUNDOFF * self._size, self._tolerance)
        self.kept_rows &= (least < self.row_lower - margin) | (most > self.row_upper + margin)
        self.entries = self.entries.take(self.kept_rows.take(self.entries.row))

    def _drop_empty_rows(self) -> None:
        empty = self.kept_rows.copy()
        empty[self.entries.row] = False
        judge(np.maximum(self.row_lower[empty], -self.row_upper[empty]), self._size[empty], self._tolerance)
        self.kept_rows &= ~empty

    def _take_out_unopposed(self) -> None:
        """A column goes to a bound if neither its cost nor any row is against that."""
        row, column, weight = self.entries
        has_floor = np.isfinite(self.row_lower).take(row)
        has_ceiling = np.isfinite(self.row_upper).take(row)
        positive = weight > 0
        gain = self.cost if self.cut.whole.maximize else -self.cost
        falls = self.kept_columns & (gain <= 0) & (np.abs(self.lower) < _ENDLESS)
        rises = self.kept_columns & (gain >= 0) & (np.abs(self.upper) < _ENDLESS)
        falls[column[(positive & has_floor) | (~positive & has_ceiling)]] = False
        rises[column[(positive & has_ceiling) | (~positive & has_floor)]] = False
        best = np.where(falls, self.lower, self.upper)
        self._take_out((falls | rises) & ~(self.integer & (best != np.rint(best))), best)
