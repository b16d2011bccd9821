"""Look up many tuples at once among the rows of some columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from atfmgen.engine.store.sorting import stable_order
from atfmgen.engine.store.sparse_keys import Bitmap, Hash, search
from atfmgen.engine.store.symbols import END_OF_SYMBOLS, FIRST_SYMBOL, Column, Mask, Rows

_WIDEST_DIGIT = 2**31
_LARGEST_KEY = 2**62
_WORTH_HASHING = 5000  # look-ups at once
_SLOTS_A_ROW = 6  # the most that a table may take
_SPARE_SLOTS = 4096
_BITMAP_ROWS = 2000  # fewer are bisected in the processor's cache
_BITS_A_ROW = 128  # the most that a bitmap may take

Ranking = Callable[[Rows], tuple[Rows, Mask]]


class _Digit:
    """Maps a column's values to 0..width-1: by an offset for symbols and integers, else by a search."""

    def __init__(self, column: Column) -> None:
        low, high = float(column.min()), float(column.max())
        self.symbolic = low >= FIRST_SYMBOL and high < END_OF_SYMBOLS
        self.values: Column | None = None
        if self.symbolic:
            self.low, last = np.array([low, high]).view(np.int64).tolist()
            self.width = last - self.low + 1
        elif high - low < _WIDEST_DIGIT and abs(low) < 2**52 and (np.floor(column) == column).all():
            self.low = int(low)
            self.width = int(high - low) + 1
        else:
            self.values = np.unique(column)
            self.width = len(self.values)

    def of(self, column: Column) -> tuple[Rows, Mask]:
        """The digits, and which values have none."""
        if self.values is not None:
            return search(self.values, column)
        if self.symbolic:
            digits = column.view(np.int64) - self.low
            return digits, digits.view(np.uint64) >= self.width
        digits = column.astype(np.int64)
        absent = digits != column
        digits -= self.low
        absent |= digits.view(np.uint64) >= self.width
        return digits, absent


class Index:
    """Each row becomes one integer key. As keys get sparser, they go in a table, a bitmap, or a hash or sorted list."""

    def __init__(self, columns: Sequence[Column], size: int) -> None:
        self.size = size
        self._columns = columns
        self._stages: list[tuple[Ranking | None, _Digit]] = []
        self._table: Rows | None = None
        if not size:
            return
        self._most_bits = _BITS_A_ROW * size if size >= _BITMAP_ROWS else 0
        keys = np.zeros(size, np.intp)
        span = 1
        for column in columns:
            digit = _Digit(column)
            ranking, keys, span = self._narrowed(keys, span, digit.width)
            keys *= digit.width
            keys += digit.of(column)[0]
            span *= digit.width
            self._stages.append((ranking, digit))
        self._span = span
        self._increasing = bool((keys[1:] > keys[:-1]).all())
        self._complete = self._increasing and span == size  # a full product in order: the key is the row
        if self._complete:
            return
        if span <= _SLOTS_A_ROW * size + _SPARE_SLOTS:
            self._table = np.full(span, -1, np.intp)
            self._table[keys[::-1]] = np.arange(size - 1, -1, -1)
        else:
            self._keys = keys

    def _narrowed(self, keys: Rows, span: int, width: int) -> tuple[Ranking | None, Rows, int]:
        """Before another digit: replace the keys by their ranks, where that keeps them in a bitmap or in 64 bits."""
        if 1 < span <= self._most_bits < span * width:
            bitmap = Bitmap(keys, span)
            if bitmap.count * width <= self._most_bits:
                return bitmap.ranks, bitmap.ranks(keys)[0], bitmap.count
        if span * width > _LARGEST_KEY:
            prefixes, ranks = np.unique(keys, return_inverse=True)
            return partial(search, prefixes), ranks, len(prefixes)
        return None, keys, span

    @cached_property
    def _mapped(self) -> tuple[Bitmap, Rows | None]:
        """With the first row of each rank, unless that is the rank."""
        bitmap = Bitmap(self._keys, self._span)
        if self._increasing:
            return bitmap, None
        rows = np.empty(bitmap.count, np.intp)
        rows[bitmap.ranks(self._keys)[0][::-1]] = np.arange(self.size - 1, -1, -1)
        return bitmap, rows

    @cached_property
    def _sorted(self) -> tuple[Rows, Rows | None]:
        order = None if self._increasing else stable_order(self._keys)
        return self._keys if order is None else self._keys[order], order

    @cached_property
    def _hashed(self) -> Hash:
        return Hash(self._keys)

    def _look_up(self, keys: Rows) -> Rows:
        if self._span <= self._most_bits:
            bitmap, order = self._mapped
            rows, absent = bitmap.ranks(keys)
            rows = rows if order is None else order.take(rows, mode="clip")
            rows[absent] = -1
            return rows
        # Bisection is quick enough for few keys, and for keys that mostly ascend, which it finds in the cache.
        sample = keys[: _WORTH_HASHING // 5]
        if len(keys) >= max(_WORTH_HASHING, self.size // 8) and (
            not self._increasing or (sample[1:] < sample[:-1]).mean() > 0.02
        ):
            return self._hashed.find(keys)
        ordered, order = self._sorted
        rows, absent = search(ordered, keys)
        rows = rows if order is None else order[rows]
        rows[absent] = -1
        return rows

    def find(self, columns: Sequence[Column], size: int) -> Rows:
        """For each given tuple the first row equal to it, or -1."""
        if not self.size or not self._stages or not size:
            return np.full(size, 0 if self.size else -1, np.intp)
        keys, absent = self._stages[0][1].of(columns[0])
        for (ranking, digit), column in zip(self._stages[1:], columns[1:], strict=True):
            if ranking is not None:
                keys, unknown = ranking(keys)
                absent |= unknown
            digits, unknown = digit.of(column)
            keys *= digit.width
            keys += digits
            absent |= unknown
        if self._table is not None:
            keys = self._table.take(keys, mode="clip")
        elif not self._complete:
            keys = self._look_up(keys)
        keys[absent] = -1
        return keys

    def first_rows(self) -> Rows:
        """For each row, the first that equals it."""
        return np.arange(self.size) if not self.size or self._increasing else self.find(self._columns, self.size)

    def is_first(self) -> Mask:
        """Which rows differ from all rows before them."""
        if not self.size or self._increasing:
            return np.ones(self.size, np.bool_)
        first: Mask = self.first_rows() == np.arange(self.size)
        return first

    def runs(self, columns: Sequence[Column], size: int) -> tuple[Rows, Rows, Rows]:
        """All rows equal to each given tuple: `order[start : start + count]`, as (start, count, order)."""
        start, count, order = self._groups
        first = self.find(columns, size)
        return start[first], count[first], order

    @cached_property
    def _groups(self) -> tuple[Rows, Rows, Rows]:
        first = self.first_rows()
        count = np.bincount(first, minlength=self.size + 1)  # the spare last group, empty, answers -1
        return np.cumsum(count) - count, count, stable_order(first)
