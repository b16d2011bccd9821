"""Levels for the members of a recursion, such that each reads only members on lower levels."""

from __future__ import annotations

from itertools import product

import numpy as np

from atfmgen.engine.evaluate.layers.planning import Formula
from atfmgen.engine.evaluate.recurrence import longest_chains
from atfmgen.engine.store.symbols import Column, Rows, has_symbols
from atfmgen.engine.store.table import Table

_SAMPLE = 128  # members
_MOST_SUBSCRIPTS = 5  # each one triples the directions to try
_GOLDEN = 0.6180339887498949  # its multiples spread evenly, and fall in step with no subscript


def guessed_levels(formula: Formula, members: Table, rows: Rows) -> Column | None:
    """A sum of subscripts, each with the sign that suits the references of a sample of the rows, if there is one.

    A table that is filled row by row gets `i`, and one that reads both above and to the left gets `i + j`.
    """
    if members.dimension > _MOST_SUBSCRIPTS:
        return None
    sample = rows if len(rows) <= _SAMPLE else rows[(np.arange(_SAMPLE) * _GOLDEN % 1 * len(rows)).astype(np.intp)]
    readers, read = _references(formula, members, sample)
    axes = [_as_numbers(column) for column in members.columns]
    steps = np.array([axis[readers] - axis[read] for axis in axes])
    extents = np.array([np.ptp(axis) for axis in axes])
    directions = sorted(product((0, 1, -1), repeat=len(axes)), key=lambda signs: float(extents @ np.abs(signs)))
    for signs in directions:  # those with the fewest levels first
        if (np.array(signs) @ steps > 0).all():
            return sum((sign * axis for sign, axis in zip(signs, axes, strict=True) if sign), np.zeros(members.size))
    return _in_turn(readers, read, members.size)


def exact_levels(formula: Formula, members: Table, rows: Rows) -> Column:
    """From all references: at worst the longest chain of them from each member, infinite if one leads to a circle."""
    readers, read = _references(formula, members, rows)
    in_turn = _in_turn(readers, read, members.size)
    if in_turn is not None:
        return in_turn
    order = np.argsort(read, kind="stable")
    levels = longest_chains(np.searchsorted(read[order], np.arange(members.size + 1)), readers[order])
    return np.where(levels < 0, np.inf, levels)


def _in_turn(readers: Rows, read: Rows, size: int) -> Column | None:
    """One member a level, if all read only earlier members, or only later ones."""
    if (read < readers).all():
        return np.arange(float(size))
    if (read > readers).all():
        return -np.arange(float(size))
    return None


def _references(formula: Formula, members: Table, rows: Rows) -> tuple[Rows, Rows]:
    """Pairs of a member among the rows and a member that it may read."""
    readers = [np.zeros(0, np.intp)]
    read = [np.zeros(0, np.intp)]
    for batch, plan in formula.plans(members, rows):
        for reference in plan.reads:
            positions = members.find(reference.keys, len(reference.readers))
            valid = positions >= 0
            readers.append(rows[batch][reference.readers[valid]])
            read.append(positions[valid])
    return np.concatenate(readers), np.concatenate(read)


def _as_numbers(column: Column) -> Column:
    """Symbols are numbered as they first appear, which is the order of their set."""
    if not has_symbols(column):
        return column
    first = Table([column]).find([column], len(column))
    return np.cumsum(first == np.arange(len(column)), dtype=np.float64)[first]
