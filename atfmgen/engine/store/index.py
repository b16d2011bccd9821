"""Look up many tuples at once among the rows of some columns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from atfmgen.engine.store.symbols import END_OF_SYMBOLS, FIRST_SYMBOL, Column, Mask, Rows

_WIDEST_DIGIT = 2**31
_LARGEST_KEY = 2**62
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_WORTH_HASHING = 5000  # look-ups at once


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
            return _search(self.values, column)
        if self.symbolic:
            digits = column.view(np.int64) - self.low
            return digits, digits.view(np.uint64) >= self.width
        digits = column.astype(np.int64)
        absent = digits != column
        digits -= self.low
        absent |= digits.view(np.uint64) >= self.width
        return digits, absent


def _search(ordered: Column | Rows, wanted: Column | Rows) -> tuple[Rows, Mask]:
    found = np.searchsorted(ordered, wanted)
    np.minimum(found, len(ordered) - 1, out=found)
    return found, ordered[found] != wanted


class _Hash:
    """Open addressing with linear probing, a round at a time for all keys. Several times faster than bisection."""

    def __init__(self, keys: Rows) -> None:
        bits = (4 * len(keys)).bit_length()
        self._keys = keys
        self._shift = np.uint64(64 - bits)
        self._mask = (1 << bits) - 1
        self._rows = np.full(1 << bits, -1, np.int32)
        rows = np.arange(len(keys) - 1, -1, -1)  # of equal keys, the last written and so the first row wins
        slots = self._slots(keys[rows])
        while len(rows):
            free = self._rows[slots] < 0
            self._rows[slots[free]] = rows[free]
            displaced = keys[self._rows[slots]] != keys[rows]
            rows = rows[displaced]
            slots = (slots[displaced] + 1) & self._mask

    def _slots(self, keys: Rows) -> Rows:
        scrambled = keys.view(np.uint64) * _GOLDEN
        scrambled >>= self._shift
        return scrambled.view(np.intp)

    def find(self, wanted: Rows) -> Rows:
        slots = self._slots(wanted)
        found = self._rows[slots].astype(np.intp)
        probing = np.flatnonzero((self._keys[found] != wanted) & (found >= 0))
        slots = slots[probing]
        while len(probing):
            slots = (slots + 1) & self._mask
            found[probing] = rows = self._rows[slots]
            onward = (self._keys[rows] != wanted[probing]) & (rows >= 0)
            probing = probing[onward]
            slots = slots[onward]
        return found


class Index:
    """Each row becomes one integer key, looked up in a table when keys are dense, and else by bisection or hashing."""

    def __init__(self, columns: Sequence[Column], size: int) -> None:
        self.size = size
        self._columns = columns
        self._stages: list[tuple[Rows | None, _Digit]] = []
        self._table: Rows | None = None
        if not size:
            return
        keys = np.zeros(size, np.intp)
        span = 1
        for column in columns:
            digit = _Digit(column)
            prefixes = None
            if span * digit.width > _LARGEST_KEY:
                prefixes, keys = np.unique(keys, return_inverse=True)
                span = len(prefixes)
            keys *= digit.width
            keys += digit.of(column)[0]
            span *= digit.width
            self._stages.append((prefixes, digit))
        self._increasing = bool((keys[1:] > keys[:-1]).all())
        self._complete = self._increasing and span == size  # a full product in order: the key is the row
        if self._complete:
            return
        if span <= 6 * size + 4096:
            self._table = np.full(span, -1, np.intp)
            self._table[keys[::-1]] = np.arange(size - 1, -1, -1)
        else:
            self._keys = keys

    @cached_property
    def _sorted(self) -> tuple[Rows, Rows | None]:
        order = None if self._increasing else np.argsort(self._keys, kind="stable")
        return self._keys if order is None else self._keys[order], order

    @cached_property
    def _hashed(self) -> _Hash:
        return _Hash(self._keys)

    def _look_up(self, keys: Rows) -> Rows:
        # Bisection is quick enough for few keys, and for keys that mostly ascend, which it finds in the cache.
        sample = keys[: _WORTH_HASHING // 5]
        if len(keys) >= max(_WORTH_HASHING, self.size // 8) and (
            not self._increasing or (sample[1:] < sample[:-1]).mean() > 0.02
        ):
            return self._hashed.find(keys)
        ordered, order = self._sorted
        rows, absent = _search(ordered, keys)
        rows = rows if order is None else order[rows]
        rows[absent] = -1
        return rows

    def find(self, columns: Sequence[Column], size: int) -> Rows:
        """For each given tuple the first row equal to it, or -1."""
        if not self.size or not self._stages or not size:
            return np.full(size, 0 if self.size else -1, np.intp)
        keys, absent = self._stages[0][1].of(columns[0])
        for (prefixes, digit), column in zip(self._stages[1:], columns[1:], strict=True):
            if prefixes is not None:
                keys, unknown = _search(prefixes, keys)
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

    def is_first(self) -> Mask:
        """Which rows differ from all rows before them."""
        if not self.size or self._increasing:
            return np.ones(self.size, np.bool_)
        first: Mask = self.find(self._columns, self.size) == np.arange(self.size)
        return first

    def runs(self, columns: Sequence[Column], size: int) -> tuple[Rows, Rows, Rows]:
        """All rows equal to each given tuple: `order[start : start + count]`, as (start, count, order)."""
        start, count, order = self._groups
        first = self.find(columns, size)
        return start[first], count[first], order

    @cached_property
    def _groups(self) -> tuple[Rows, Rows, Rows]:
        first = self.find(self._columns, self.size)
        count = np.bincount(first, minlength=self.size + 1)  # the spare last group, empty, answers -1
        return np.cumsum(count) - count, count, np.argsort(first, kind="stable")
