"""The first cut: the columns that a solver has to decide, and their rows. Only this step reads every entry."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.solvers.interface import Flags, Floats, Indices, SolverProblem
from atfmgen.engine.solvers.rows import entry_rows

_BEYOND_DOUBT = 1e-5  # a violation, relative to the row's size, that no solver's tolerances admit
_LARGE_BLOCK = 30 << 20
_TIGHT = 1e-9
_FARTHEST = 12  # steps from column to column


class Broken(Exception):
    """The fixed values leave a row no way to hold."""


class Doubtful(Exception):
    """Only the solver's own tolerances can settle the matter, so it must see the whole problem."""


def judge(excess: Floats, size: Floats, tolerance: float) -> None:
    """Of rows that miss their limits by at least this much."""
    if (excess > np.maximum(_BEYOND_DOUBT * size, 10 * tolerance)).any():
        raise Broken
    if (excess > tolerance).any():
        raise Doubtful


class Entries(NamedTuple):
    """Of a matrix, in the order of their rows."""

    row: Indices
    column: Indices
    weight: Floats

    def take(self, chosen: Flags) -> Entries:
        return self.at(np.flatnonzero(chosen))

    def at(self, places: Indices) -> Entries:
        return Entries(self.row.take(places), self.column.take(places), self.weight.take(places))


class WholeMatrix:
    """What a loop of solves over one matrix need work out only once."""

    def __init__(self, problem: SolverProblem) -> None:
        self._column = problem.column
        self.entries = Entries(entry_rows(problem), problem.column.astype(np.intp), problem.coefficient)
        self._starts = problem.row_start
        self._empty = np.flatnonzero(np.diff(problem.row_start) == 0)
        self._terms = np.zeros(len(problem.column) + 1)
        # Once it has freed so large a block, the C library keeps the steps' temporary arrays instead of mapping each.
        np.empty(_LARGE_BLOCK, np.uint8)

    def is_of(self, problem: SolverProblem) -> bool:
        is_same_pattern = problem.row_start is self._starts and problem.column is self._column
        return is_same_pattern and problem.coefficient is self.entries.weight

    def times(self, values: Floats) -> Floats:
        terms = self._terms[:-1]
        values.take(self.entries.column, out=terms, mode="clip")  # the default mode would copy
        terms *= self.entries.weight
        totals: Floats = np.add.reduceat(self._terms, self._starts)[:-1]
        totals[self._empty] = 0.0
        return totals


class Cut(NamedTuple):
    """`entries` are numbered among `rows` and `columns`, which are numbered as in the whole problem."""

    whole: SolverProblem
    rows: Indices
    columns: Indices
    entries: Entries
    constant: Floats  # what the fixed columns add to each of the rows
    values: Floats  # of the whole problem's columns, with 0 for these
    pivots: Entries  # each of a column that is left out but basic, and of the row that holds it


def first_cut(whole: SolverProblem, matrix: WholeMatrix, tolerance: float) -> Cut:
    """Besides the fixed columns, it leaves out each group of linked ones that has no cost and a feasible start."""
    free = whole.lower != whole.upper
    values = np.where(free, 0.0, whole.lower)
    is_crossed = (whole.lower > whole.upper).any() or (whole.row_lower > whole.row_upper).any()
    if is_crossed or not np.isfinite(values).all():
        raise Doubtful
    constant = matrix.times(values)
    entries = matrix.entries.take(free.take(matrix.entries.column))
    broken = (constant < whole.row_lower) | (constant > whole.row_upper)
    broken[entries.row] = False
    rows = np.flatnonzero(broken)
    excess = np.maximum(whole.row_lower[rows] - constant[rows], constant[rows] - whole.row_upper[rows])
    judge(excess, 1 + np.abs(constant[rows]), tolerance)

    busy = free & (whole.cost != 0)
    costless = np.flatnonzero(free & ~busy)
    start = np.zeros(len(costless)) if whole.guess is None else np.nan_to_num(whole.guess[costless])
    values[costless] = np.minimum(np.maximum(start, whole.lower[costless]), whole.upper[costless])
    restless, pivots = _restless(whole, entries, costless, values, constant, tolerance)
    busy[restless] = True
    linked = _linked(entries, busy, len(constant))
    if linked is None:
        busy = free
    else:
        entries = entries.take(linked)
    columns = np.flatnonzero(busy)
    values[columns] = 0.0

    starts = run_starts(entries.row)
    rows = entries.row[starts]
    numbers = np.empty(len(free), np.intp)
    numbers[columns] = np.arange(len(columns))
    row = np.repeat(np.arange(len(rows)), np.diff(starts, append=len(entries.row)))
    entries = Entries(row, numbers.take(entries.column), entries.weight)
    return Cut(whole, rows, columns, entries, constant[rows], values, pivots.take(~busy[pivots.column]))


def run_starts(keys: Indices) -> Indices:
    """Where each run of equal keys begins."""
    is_first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    return np.flatnonzero(is_first)


def _linked(entries: Entries, busy: Flags, height: int) -> Flags | None:
    """Mark each column that rows link to a busy one, and say which entries are theirs. None if it takes too long."""
    reached = np.zeros(height, np.bool_)
    linked = np.zeros(len(entries.row), np.bool_)
    for _ in range(_FARTHEST):
        marked = busy.take(entries.column)
        new = np.flatnonzero(marked & ~linked)
        if not len(new):
            return linked
        reached[entries.row.take(new)] = True
        linked = reached.take(entries.row)
        busy[entries.column.take(np.flatnonzero(linked & ~marked))] = True
    return None


def _restless(
    whole: SolverProblem, entries: Entries, columns: Indices, values: Floats, constant: Floats, tolerance: float
) -> tuple[Indices, Entries]:
    """Those of the columns that cannot stay at their values, and the pivots of a basis for the others."""
    level = constant + np.bincount(entries.row, entries.weight * values.take(entries.column), len(constant))
    room = np.minimum(whole.row_upper - level, level - whole.row_lower)
    holds = room >= -tolerance
    infeasible = entries.column[~holds.take(entries.row)]
    if whole.integer.any():
        fractional = columns[whole.integer[columns] & (values[columns] != np.rint(values[columns]))]
        return np.concatenate([infeasible, fractional]), entries.at(columns[:0])
    # A linear program ends at a vertex, so a column between its bounds needs a tight row that has no other such.
    between = np.zeros(len(values), np.bool_)
    between[columns] = (values[columns] != whole.lower[columns]) & (values[columns] != whole.upper[columns])
    pivots = entries.take(between.take(entries.column) & (room <= _TIGHT).take(entries.row))
    pivots = pivots.take(np.bincount(pivots.row)[pivots.row] == 1)
    between[pivots.column] = False
    first = np.unique(pivots.column, return_index=True)[1]
    return np.concatenate([infeasible, np.flatnonzero(between)]), pivots.at(first)
