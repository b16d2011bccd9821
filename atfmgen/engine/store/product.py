"""The product of some sets, which is not listed unless someone needs all its members."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from atfmgen.engine.store.symbols import Column, Key, Mask, Rows
from atfmgen.engine.store.table import Table


class Product(Table):
    """A member's position is a number with one digit for each factor. No factor is empty."""

    def __init__(self, factors: Sequence[Table]) -> None:
        self._factors = factors
        self.dimension = sum(factor.dimension for factor in factors)
        self.size = math.prod(factor.size for factor in factors)

    @cached_property
    def columns(self) -> Sequence[Column]:
        columns = []
        before = 1
        for factor in self._factors:
            after = self.size // (before * factor.size)
            columns += [np.tile(column.repeat(after), before) for column in factor.columns]
            before *= factor.size
        return columns

    def row(self, position: int) -> Key:
        key: Key = ()
        for factor in reversed(self._factors):
            position, digit = divmod(position, factor.size)
            key = factor.row(digit) + key
        return key

    def find(self, columns: Sequence[Column], size: int) -> Rows:
        positions = np.zeros(size, np.intp)
        start = 0
        for factor in self._factors:
            digits = factor.find(columns[start : start + factor.dimension], size)
            start += factor.dimension
            if digits.min(initial=0) < 0:
                positions[digits < 0] = -1  # it stays negative through the later digits
            positions *= factor.size
            positions += digits
        return np.maximum(positions, -1, out=positions)

    def take(self, chosen: Rows | Mask) -> Table:
        positions = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        columns: list[Column] = []
        for factor in reversed(self._factors):
            positions, digits = np.divmod(positions, factor.size)
            columns[:0] = factor.take(digits).columns
        return Table(columns)
