"""A parameter's values in a list, where compiled loops read and write them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from atfmgen.engine.entities.changes import Signal
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.evaluate.evaluator import locate
from atfmgen.engine.language.nodes import Node, present
from atfmgen.engine.loops.inputs import can_read_early, is_exact
from atfmgen.engine.store.symbols import Key, Rows, decode_column, encode_column
from atfmgen.engine.store.table import Table
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import Value

_MOST_CELLS = 5_000_000  # of a grid, which has a cell for every member
_LEAST_MISSES = 16
_MISS_COST = 30  # of one access through the parameter, in cells prepared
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
        self._is_grid = _grid_size(parameter) <= _MOST_CELLS
        steps = parameter.indexing.steps if parameter.indexing else ()
        widths = [len(step.dummies) for step in steps] if self._is_grid else [parameter.arity]
        self.spans = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]  # each axis's subscripts
        self.axes: list[dict[Any, int]] = [{} for _ in widths]
        self.values: list[Value | None] = []
        self.is_saved: list[bool] = []
        self.unsaved: list[int] = []  # the cells that the parameter does not have yet, in the order of assignment
        self._sets: list[Table] = []  # of a grid
        self._keys: list[Key] = []  # of the cells, if it is not a grid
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
        self._sets = []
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
        if _plain(key) not in self.axes[0]:
            self._keys.append(key)
            self.values.append(None)
            self.is_saved.append(True)
            self.axes[0][_plain(key)] = len(self.values) - 1
        return self.axes[0][_plain(key)]

    # Opening

    def _count_miss(self) -> None:
        self._misses += 1
        if self._misses < self._patience:
            return
        parameter = self._parameter
        size = _grid_size(parameter) if self._is_grid else parameter.given()[0].size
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
        self._sets = [scalar.evaluate(over) for over in self._parameter.indexing_nodes()]
        size = stride = math.prod(table.size for table in self._sets)
        for start in range(0, size, _CHUNK):
            self.values += _known_values(self._parameter, self._keys_at(np.arange(start, min(start + _CHUNK, size))))
        self.is_saved += [True] * size
        for axis, table in zip(self.axes, self._sets, strict=True):
            stride //= table.size
            members = decode_column(table.columns[0]) if table.dimension == 1 else table.rows
            axis.update(zip(members, range(0, stride * table.size, stride), strict=True))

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
        self.unsaved.clear()

    def _assign(self, cells: list[int]) -> None:
        parameter = self._parameter
        values: list[Any] = self.values
        if len(cells) < _LEAST_MISSES + len(values) // (4 * _MISS_COST):
            for cell in cells:
                parameter.assign(self._key_at(cell), values[cell])
        else:
            parameter.assign_all(self._keys_at(np.array(cells)), encode_column(map(values.__getitem__, cells)))

    def _key_at(self, cell: int) -> Key:
        if not self._is_grid:
            return self._keys[cell]
        key: Key = ()
        for table in reversed(self._sets):
            cell, position = divmod(cell, table.size)
            key = table.row(position) + key
        return key

    def _keys_at(self, cells: Rows) -> Table:
        if not self._is_grid:
            return Table.of_rows([self._keys[cell] for cell in cells.tolist()], self._parameter.arity)
        positions = np.unravel_index(cells, [table.size for table in self._sets])
        return Table(
            [column[rows] for table, rows in zip(self._sets, positions, strict=True) for column in table.columns]
        )


def _plain(key: Key) -> Key | Value:
    return key[0] if len(key) == 1 else key


def _grid_size(parameter: Parameter) -> float:
    """Infinite if the indexing is no product of sets that can be listed."""
    if parameter.indexing and not (scalar.is_product(parameter.indexing) and can_read_early(parameter.indexing.nodes)):
        return math.inf
    try:
        return math.prod(scalar.size(over) for over in parameter.indexing_nodes())
    except AtfmgenError:
        return math.inf


def _known_values(parameter: Parameter, keys: Table) -> list[Value | None]:
    """Fetch as arrays the values that are the same however and whenever they are read. The others are None."""
    formula = present(parameter.formula)
    is_any_known = can_read_early(parameter.checks) and not parameter.recursive
    wanted = np.full(keys.size, is_any_known)
    if not parameter.defined and not (is_exact(formula) and can_read_early(formula)):
        wanted &= parameter.given()[0].find(keys.columns, keys.size) >= 0
    column = np.full(keys.size, np.nan)
    if wanted.any():
        keys = keys.take(wanted)
        with suppress(AtfmgenError):  # it is raised if the loop reads that member
            column[wanted] = parameter.column(keys.columns, keys.size)
    values = np.array(decode_column(column), object)
    values[np.isnan(column)] = None
    known: list[Value | None] = values.tolist()
    return known
