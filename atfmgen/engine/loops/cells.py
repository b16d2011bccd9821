"""A parameter's values in a list, where compiled loops read and write them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from atfmgen.engine.entities.changes import Signal
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.evaluate.evaluator import locate
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.loops.grids import Axis, axis_for, grid_size, known_values, lay_out
from atfmgen.engine.store.product import Product
from atfmgen.engine.store.symbols import Key, encode_column
from atfmgen.engine.store.table import Table
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import Value

_MOST_CELLS = 5_000_000  # of a grid, which has a cell for every member
_LEAST_MISSES = 150  # that take as long as opening the smallest grid
_FEW = 60
_MISS_COST = 60  # of one access through the parameter, in cells prepared
_CHUNK = 1 << 16


class Cells:
    """The value at a subscript is `values[axes[0][i] + axes[1][j] + ...]`, or None if the parameter must be asked.

    A parameter over a product of sets is a grid, with an axis for each set. Any other has one axis, of the
    subscripts met so far. The axes stay empty until enough accesses have missed to pay for filling them.
    Compiled code holds on to the containers, so they are emptied and never replaced.
    """

    def __init__(self, parameter: Parameter, inputs: Iterable[Signal]) -> None:
        self._parameter = parameter
        self._read = parameter.reader()
        self._signals = [parameter.signal, *inputs]
        self._is_grid = grid_size(parameter) <= _MOST_CELLS
        self._cells: dict[Any, int] = {}  # the axis, if it is not a grid
        steps = parameter.indexing.steps if parameter.indexing else ()
        widths = [len(step.dummies) for step in steps] if self._is_grid else [parameter.arity]
        self.spans = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]  # each axis's subscripts
        self.axes: list[Axis] = (
            [axis_for(over) for over in parameter.indexing_nodes()] if self._is_grid else [self._cells]
        )
        self.values: list[Value | None] = []
        self.is_saved: list[bool] = []
        self.unsaved = array("q")  # the cells that the parameter does not have yet, in the order of assignment
        self._grid = Product([])  # the subscripts of the cells
        self._keys: list[Key] = []  # likewise, if it is not a grid
        self._is_open = self._is_saving = False
        self._misses = 0
        self._patience = _LEAST_MISSES
        self._close()

    def _close(self) -> None:
        if self._is_saving:
            return
        for axis in self.axes:
            axis.clear()
        self._is_open = not self._parameter.arity
        self.values[:] = [None] * int(self._is_open)
        self.is_saved[:] = [True] * int(self._is_open)
        self._grid = Product([])
        self._keys = []
        self._misses = 0

    def _watch(self) -> None:
        for signal in self._signals:
            signal.watchers.add(self._close)

    # What compiled code calls when it finds no cell, or an empty one

    def read(self, key: Key, node: Node) -> Value:
        try:
            value: Value = self._read(key)
        except AtfmgenError as error:
            locate(error, node)
            raise
        if self._is_open:
            self.values[self._cell(key)] = value
            self._watch()
        else:
            self._count_miss()
        return value

    def write(self, key: Key, value: Value) -> None:
        if self._is_open:
            self._parameter.require_member(key)
            cell = self._cell(key)
            self.values[cell] = value
            self.is_saved[cell] = False
            self.unsaved.append(cell)
        else:
            self._parameter.assign(key, value)
            self._count_miss()

    def _cell(self, key: Key) -> int:
        if self._is_grid:
            return sum([axis[_plain(key[span])] for axis, span in zip(self.axes, self.spans, strict=True)])
        if _plain(key) not in self._cells:
            self._keys.append(key)
            self.values.append(None)
            self.is_saved.append(True)
            self._cells[_plain(key)] = len(self.values) - 1
        return self._cells[_plain(key)]

    # Opening

    def _count_miss(self) -> None:
        self._misses += 1
        if self._misses < self._patience:
            return
        parameter = self._parameter
        size = grid_size(parameter) if self._is_grid else parameter.given()[0].size
        self._patience = _LEAST_MISSES + int(min(size, _MOST_CELLS)) // _MISS_COST
        if self._misses >= self._patience:
            self._misses = 0
            if (size <= _MOST_CELLS or not self._is_grid) and self._has_valid_subscripts():
                with suppress(AtfmgenError):  # a set may be too large to list
                    self._open()

    def _has_valid_subscripts(self) -> bool:
        """If not, the next reading must reach the parameter, which discards them."""
        keys = self._parameter.given()[0]
        try:
            return not keys.size or bool(self._parameter.has_members(keys.columns, keys.size).all())
        except AtfmgenError:
            return False

    def _open(self) -> None:
        self._watch()
        try:
            if self._is_grid:
                self._lay_out()
            self._is_open = True
        finally:
            if not self._is_open:
                self._close()

    def _lay_out(self) -> None:
        sets = [scalar.evaluate(over) for over in self._parameter.indexing_nodes()]
        self._grid = grid = Product(sets)
        for start in range(0, grid.size, _CHUNK):
            self.values += known_values(self._parameter, grid.take(np.arange(start, min(start + _CHUNK, grid.size))))
        self.is_saved += [True] * grid.size
        stride = grid.size
        for axis, table in zip(self.axes, sets, strict=True):
            stride //= table.size
            lay_out(axis, table, stride)

    # Saving

    def save(self) -> None:
        """Hand the new values to the parameter. It can be called again if Ctrl-C stops it."""
        self._is_saving = True
        try:
            self._assign(self.unsaved)
        finally:
            self._is_saving = False
            self._watch()
        for cell in self.unsaved:
            self.is_saved[cell] = True
        del self.unsaved[:]

    def _assign(self, cells: Sequence[int]) -> None:
        values: list[Any] = self.values
        if len(cells) < _FEW:
            keys = [self._grid.row(cell) if self._is_grid else self._keys[cell] for cell in cells]
            self._parameter.assign_known(zip(keys, map(values.__getitem__, cells), strict=True))
            return
        if self._is_grid:
            table = self._grid.take(np.array(cells))
        else:
            table = Table.of_rows([self._keys[cell] for cell in cells], self._parameter.arity)
        if len(cells) < len(values) // _FEW:  # arrays would take time for all members
            self._parameter.assign_known(zip(table.rows, map(values.__getitem__, cells), strict=True))
        else:
            self._parameter.assign_all(table, encode_column(map(values.__getitem__, cells)))


def _plain(key: Key) -> Key | Value:
    return key[0] if len(key) == 1 else key
