"""Find many integer keys at once, among keys that are too sparse for a plain table."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.store.symbols import Column, Mask, Rows

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def search(ordered: Column | Rows, wanted: Column | Rows) -> tuple[Rows, Mask]:
    found = np.searchsorted(ordered, wanted)
    np.minimum(found, len(ordered) - 1, out=found)
    return found, ordered[found] != wanted


class Bitmap:
    """A bit for each possible key. The bits before a key give its rank, with no sorting and no probing."""

    def __init__(self, keys: Rows, span: int) -> None:
        self._words = np.zeros(span // 64 + 1, np.uint64)
        np.bitwise_or.at(self._words, keys >> 6, np.uint64(1) << (keys & 63).view(np.uint64))
        self._through = np.cumsum(np.bitwise_count(self._words), dtype=np.int32)  # the keys up to each word's end
        self.count = int(self._through[-1])

    def ranks(self, keys: Rows) -> tuple[Rows, Mask]:
        """Each key's place among the distinct keys, and which have none."""
        word = keys >> 6
        onward = self._words.take(word, mode="clip")
        onward >>= (keys & 63).view(np.uint64)
        ranks = np.subtract(self._through.take(word, mode="clip"), np.bitwise_count(onward), dtype=np.intp)
        onward &= np.uint64(1)
        return ranks, onward == 0


class Hash:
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
