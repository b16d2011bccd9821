"""The members of displayed items, in the order in which they are shown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atfmgen.engine.output.texts import Texts, tokens
from atfmgen.engine.store.symbols import Column, Mask, Rows, decode_column, is_symbol
from atfmgen.engine.store.table import Table

Rank = Column | None  # the members of a subscript's set, if that is an ordered one
Ranks = Sequence[Rank]

_LARGEST_KEY = 2**62


class Item(NamedTuple):
    """One displayed item. A scalar has the one key ()."""

    name: str
    keys: Table
    values: Column


class Axis(NamedTuple):
    """One subscript: its labels in order, and each row's place among them."""

    labels: Texts
    places: Rows

    def take(self, rows: Rows | Mask) -> Axis:
        return Axis(self.labels, self.places[rows])

    def compact(self) -> Axis:
        """With only the labels that occur."""
        used, places = np.unique(self.places, return_inverse=True)
        return Axis(self.labels[used], places)


class Listing:
    """A row for each key that any of the items has."""

    def __init__(self, items: Sequence[Item], ranks: Ranks) -> None:
        tables = [item.keys for item in items]
        is_shared = all(table is tables[0] for table in tables)
        keys = tables[0] if is_shared else Table.stacked(tables, len(ranks))
        axes = [_axis(column, rank) for column, rank in zip(keys.columns, ranks, strict=True)]
        _, first, rows = np.unique(sort_keys(axes, keys.size), return_index=True, return_inverse=True)
        self.size = len(first)
        self.axes = [axis.take(first) for axis in axes]
        # For each item, the row of each of its values.
        self.rows = [rows] * len(items) if is_shared else np.split(rows, np.cumsum([one.size for one in tables[:-1]]))


def sort_keys(axes: Sequence[Axis], size: int) -> Rows:
    """Numbers that sort as the rows do, by the first axis and then by the next."""
    keys = np.zeros(size, np.intp)
    span = 1
    for axis in axes:
        if span * len(axis.labels) > _LARGEST_KEY:
            keys = np.unique(keys, return_inverse=True)[1]
            span = size
        keys = keys * len(axis.labels) + axis.places
        span *= len(axis.labels)
    return keys


def _axis(column: Column, rank: Rank) -> Axis:
    """Numbers by size, then symbols by spelling; members of an ordered set first, and in its order."""
    members, places = np.unique(column, return_inverse=True)
    order = np.arange(len(members))
    symbolic = is_symbol(members)
    if symbolic.any():
        spellings = decode_column(members[symbolic])
        by_spelling = sorted(range(len(spellings)), key=spellings.__getitem__)
        order = np.concatenate([order[~symbolic], order[symbolic][by_spelling]])
    if rank is not None and not np.array_equal(rank, members[order]):
        positions = Table([rank]).find([members[order]], len(order))
        order = order[np.argsort(np.where(positions < 0, len(rank), positions), kind="stable")]
    return Axis(tokens(members[order]), np.argsort(order)[places])
