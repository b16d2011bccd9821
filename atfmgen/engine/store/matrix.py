"""Rows of coefficients over named variables, before a problem numbers its columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.store.sorting import stable_order
from atfmgen.engine.store.symbols import Column, Mask, Rows
from atfmgen.engine.store.table import spread

_FEW_VARIABLES = 20


class MatrixVariable(Protocol):
    """What a matrix needs of a variable."""

    serial: int  # its place among the declarations

    def size(self) -> int: ...

    def at(self, suffix: str, rows: Rows) -> Column: ...


class Part(NamedTuple):
    """Entries on one variable, before they are sorted into a matrix."""

    variable: MatrixVariable
    rows: Rows
    members: Rows
    coefficients: Column | float


class Matrix(NamedTuple):
    """Entry k is `coefficient[k]` on the member `member[k]` of `variables[slot[k]]`."""

    variables: Sequence[MatrixVariable]
    row_start: Rows
    slot: NDArray[np.int32]
    member: NDArray[np.int32]
    coefficient: Column

    @classmethod
    def of(cls, parts: Sequence[Part], size: int) -> Matrix:
        """Add up repeated entries, and drop zeros."""
        variables = sorted({part.variable for part in parts}, key=lambda variable: variable.serial)
        slots = {variable: slot for slot, variable in enumerate(variables)}
        member_bits = max((variable.size() for variable in variables), default=0).bit_length()
        row_shift = member_bits + (max(len(variables), 1) - 1).bit_length()
        total = sum(len(part.rows) for part in parts)
        keys = np.empty(total, np.int64)
        coefficient = np.empty(total)
        start = 0
        for part in parts:
            here = slice(start, start + len(part.rows))
            start = here.stop
            np.left_shift(part.rows, row_shift, out=keys[here])
            keys[here] += part.members
            if slots[part.variable]:
                keys[here] += slots[part.variable] << member_bits
            coefficient[here] = part.coefficients
        if not (keys[1:] > keys[:-1]).all():
            order = stable_order(keys)
            keys = keys[order]
            coefficient = coefficient[order]
            new = np.concatenate([[True], keys[1:] != keys[:-1]])
            if not new.all():
                keys = keys[new]
                coefficient = np.add.reduceat(coefficient, np.flatnonzero(new))
        if not coefficient.all():
            kept = np.flatnonzero(coefficient)
            keys = keys[kept]
            coefficient = coefficient[kept]
        row_start = np.zeros(size + 1, np.intp)
        np.cumsum(np.bincount(keys >> row_shift, minlength=size), out=row_start[1:])
        member = (keys & ((1 << member_bits) - 1)).astype(np.int32)
        keys &= (1 << row_shift) - 1
        keys >>= member_bits
        return cls(variables, row_start, keys.astype(np.int32), member, coefficient)

    @property
    def size(self) -> int:
        return len(self.row_start) - 1

    def entry_rows(self) -> Rows:
        return np.repeat(np.arange(self.size), np.diff(self.row_start))

    def take(self, rows: Rows) -> Matrix:
        entries: Rows | slice
        if len(rows) == 1:
            start, stop = self.row_start[rows[0] : rows[0] + 2].tolist()
            entries = slice(start, stop)
            row_start = np.array([0, stop - start])
        else:
            count = self.row_start[rows + 1] - self.row_start[rows]
            entries = spread(self.row_start[rows], count)
            row_start = np.concatenate([[0], np.cumsum(count)])
        return Matrix(self.variables, row_start, self.slot[entries], self.member[entries], self.coefficient[entries])

    def parts(self) -> list[Part]:
        rows = self.entry_rows()
        return [
            Part(variable, rows[entries], self.member[entries].astype(np.intp), self.coefficient[entries])
            for variable, entries in zip(self.variables, self._entries_by_slot(), strict=True)
        ]

    def entry_values(self) -> Column:
        """The current value of each entry's variable."""
        values = np.empty(len(self.slot))
        for variable, entries in zip(self.variables, self._entries_by_slot(), strict=True):
            values[entries] = variable.at("val", self.member[entries].astype(np.intp))
        return values

    def _entries_by_slot(self) -> Sequence[Rows | Mask]:
        count = len(self.variables)
        if count <= _FEW_VARIABLES:
            return [self.slot == slot for slot in range(count)]
        order = np.argsort(self.slot, kind="stable")
        return np.split(order, self.slot[order].searchsorted(np.arange(1, count)))

    def activity(self) -> Column:
        """Each row's value at the variables' current values."""
        values = self.entry_values()
        return np.bincount(self.entry_rows(), values * self.coefficient, self.size).astype(np.float64, copy=False)
