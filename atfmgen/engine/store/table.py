"""A set of tuples in a fixed order, readable as NumPy columns or as Python tuples."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from atfmgen.engine.store.index import Index
from atfmgen.engine.store.symbols import Column, Key, Mask, Rows, decode, decode_column, encode_column

_SMALL = 100  # below this, plain Python beats NumPy's cost for a call
_SEARCH_COST = 60  # of one look-up through an index, in dictionary entries built


class Table:
    """Never changed once built, so that each form and index is computed at most once."""

    def __init__(self, columns: Sequence[Column], size: int | None = None) -> None:
        self.columns = columns
        self.dimension = len(columns)
        self.size = len(columns[0]) if size is None else size

    @classmethod
    def of_rows(cls, rows: list[Key], dimension: int) -> Table:
        table = cls.__new__(cls)
        table.rows = rows
        table.dimension = dimension
        table.size = len(rows)
        return table

    @classmethod
    def stacked(cls, tables: Sequence[Table], dimension: int) -> Table:
        filled = [table for table in tables if table.size]
        if len(filled) < 2:
            return filled[0] if filled else cls.of_rows([], dimension)
        columns = [np.concatenate([table.columns[k] for table in filled]) for k in range(dimension)]
        return cls(columns, sum(table.size for table in filled))

    @cached_property
    def columns(self) -> Sequence[Column]:
        return [encode_column([row[k] for row in self.rows]) for k in range(self.dimension)]

    @cached_property
    def rows(self) -> list[Key]:
        return list(zip(*map(decode_column, self.columns), strict=True)) if self.dimension else [()] * self.size

    @cached_property
    def derived(self) -> dict[Hashable, Any]:
        """Indexes and projections of this table."""
        return {}

    _positions: dict[Key, int] | None = None
    _searches = 0

    def row(self, position: int) -> Key:
        if self.size < _SMALL or "rows" in self.__dict__:
            return self.rows[position]
        return tuple(decode(float(column[position])) for column in self.columns)

    def locate(self, key: Key) -> int:
        """The position of one tuple, or -1."""
        if self._positions is None:
            self._searches += 1
            if self._searches * _SEARCH_COST < self.size and "rows" not in self.__dict__:
                return int(self.find(list(encode_column(key).reshape(-1, 1)), 1)[0])
            self._positions = dict(zip(self.rows, range(self.size), strict=True))
        return self._positions.get(key, -1)

    def holds(self, key: Key) -> bool:
        positions = self._positions
        return self.locate(key) >= 0 if positions is None else key in positions

    def index(self, on: tuple[int, ...] | None = None) -> Index:
        on = tuple(range(self.dimension)) if on is None else on
        if on not in self.derived:
            self.derived[on] = Index([self.columns[k] for k in on], self.size)
        index: Index = self.derived[on]
        return index

    def find(self, columns: Sequence[Column], size: int) -> Rows:
        """The position of each given tuple, or -1."""
        return self.index().find(columns, size)

    def take(self, chosen: Rows | Mask) -> Table:
        size = int(chosen.sum()) if chosen.dtype == np.bool_ else len(chosen)
        return Table([column[chosen] for column in self.columns], size)

    def distinct(self) -> Table:
        if self.size < _SMALL:
            return Table.of_rows(list(dict.fromkeys(self.rows)), self.dimension)
        first = self.index().is_first()
        return self if first.all() else self.take(first)

    def groups(self) -> tuple[Rows, Rows]:
        """The first of each group of equal rows, and the number of each row's group."""
        first = self.index().first_rows()
        is_first = first == np.arange(self.size)
        return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]

    def filtered(self, other: Table, inside: bool) -> Table:
        """The members that are in the other table, or those that are not."""
        if not self.size or not other.size:
            return self.take(np.zeros(0, np.intp)) if inside else self
        if self.size < _SMALL:
            return Table.of_rows([row for row in self.rows if (other.locate(row) >= 0) == inside], self.dimension)
        return self.take((other.find(self.columns, self.size) >= 0) == inside)

    def union(self, other: Table) -> Table:
        new = other.filtered(self, inside=False)
        dimension = max(self.dimension, other.dimension)
        if self.size + new.size < _SMALL:
            return Table.of_rows(self.rows + new.rows, dimension)
        return Table.stacked([self, new], dimension)


class SetCollection:
    """An indexed collection of sets as one table: subscripts, then members, set after set."""

    def __init__(self, keys: Table, count: Rows, members: Table) -> None:
        self.keys = keys
        self.count = count
        self.start = np.cumsum(count) - count
        self.members = members

    @cached_property
    def flat(self) -> Table:
        subscripts = [np.repeat(column, self.count) for column in self.keys.columns]
        return Table([*subscripts, *self.members.columns], self.members.size)

    def member(self, position: int) -> Table:
        start = int(self.start[position])
        count = int(self.count[position])
        return Table([column[start : start + count] for column in self.members.columns], count)


def owners_of(counts: Rows) -> Rows:
    """The number k, counts[k] times for each k, end to end."""
    return np.repeat(np.arange(len(counts)), counts)


def spread(start: Rows, count: Rows) -> Rows:
    """start[k], start[k] + 1, ... count[k] numbers for each k, end to end."""
    numbers = np.repeat(start - (np.cumsum(count) - count), count)
    numbers += np.arange(len(numbers))
    return numbers
