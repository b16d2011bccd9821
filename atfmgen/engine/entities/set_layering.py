"""A collection of sets that is defined in terms of its own members, many sets at a time.

The formula is evaluated for all wanted subscripts at once. When it reads sets that are not there yet, those come first.
If that fails, or finds only thin layers, lazy reading takes over, and words any error.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from typing import Protocol

import numpy as np

from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.language.nodes import Dummy, Node
from atfmgen.engine.store.symbols import Column, Key, Mask, Rows
from atfmgen.engine.store.table import SetCollection, Table, spread
from atfmgen.errors import InputError

_FIRST_TRY = 100  # sets that are read lazily
_ROUND = 20  # the cost of one evaluation on arrays, in sets read lazily
_PATIENCE = 100 * _ROUND


class RecursiveSets(Protocol):
    """What layering needs of a collection."""

    dimension: int
    dummies: Sequence[Dummy]
    checks: list[Node]

    def has_members(self, keys: Sequence[Column], size: int) -> Mask: ...


class _Needed(Exception):
    def __init__(self, keys: Table) -> None:
        self.keys = keys


class SetLayering:
    """Valid until the collection or one of its inputs changes."""

    def __init__(self, entity: RecursiveSets, formula: Node) -> None:
        self._entity = entity
        self._formula = formula
        self._starts: dict[Key, int] = {}  # in the pool, where a set's size stands before its members
        self._pool = np.empty((entity.dimension, 0))
        self._used = 0
        self._lead = _PATIENCE  # over lazy reading; once it is used up, nothing more is tried
        self._met: set[Key] = set()
        self._lazy_reads = 0
        self._is_working = False

    @property
    def is_due(self) -> bool:
        return self._lazy_reads >= _FIRST_TRY and self._lead > 0 and not self._is_working

    def value(self, key: Key, may_compute: bool) -> Table | None:
        if key not in self._starts:
            self._lazy_reads += 1
            if may_compute and self.is_due:
                self._lazy_reads = 0
                self._compute(self._lacking(Table.of_rows([key], len(key))))
        start = self._starts.get(key)
        if start is None:
            return None
        count = int(self._pool[0, start])
        return Table(list(self._pool[:, start + 1 : start + 1 + count].copy()), count)

    def sets_at(self, keys: Table) -> SetCollection | None:
        """The sets of those subscripts that are valid; None leaves them to lazy reading."""
        if not self._is_working and (self._lead <= 0 or scalar.is_few(keys.size)):
            return None
        keys = keys.distinct()
        lacking = self._lacking(keys)
        if lacking.size and self._is_working:
            raise _Needed(lacking)
        if not self._compute(lacking):
            return None
        starts = self._find(keys)
        is_valid = starts >= 0
        starts = starts[is_valid]
        count = self._pool[0, starts].astype(np.intp)
        return SetCollection(keys.take(is_valid), count, Table(list(self._pool[:, spread(starts + 1, count)])))

    def _find(self, keys: Table) -> Rows:
        return np.fromiter(map(self._starts.get, keys.rows, repeat(-1)), np.intp, keys.size)

    def _lacking(self, keys: Table) -> Table:
        keys = keys.take(self._find(keys) < 0)
        return keys.take(self._entity.has_members(keys.columns, keys.size))

    def _compute(self, wanted: Table) -> bool:
        if not wanted.size:
            return True
        waiting = [wanted]
        self._is_working = True
        try:
            while waiting and self._lead > 0:
                keys = waiting.pop()
                waiting += self._attempt(keys.take(self._find(keys) < 0))
        except InputError:
            self._lead = 0
        finally:
            self._is_working = False
        return self._lead > 0

    def _attempt(self, keys: Table) -> list[Table]:
        """Compute these sets, or else tell what to attempt in their place, the last first."""
        if not keys.size:
            return []
        self._lead -= _ROUND
        try:
            origin, members = vector.listed(self._formula, Frame.of(self._entity.dummies, keys.columns, keys.size))
        except _Needed as needed:
            if (keys.find(needed.keys.columns, needed.keys.size) < 0).all():
                self._lead += self._newly_met(needed.keys)
                return [keys, needed.keys]
            if keys.size == 1:  # which reads itself
                self._lead = 0
            return [keys.take(half) for half in np.array_split(np.arange(keys.size), 2)[::-1]]  # more than one layer
        frame = Frame.of(self._entity.dummies, [column[origin] for column in keys.columns], members.size)
        if all(vector.member_mask(superset, members.columns, frame).all() for superset in self._entity.checks):
            self._keep(keys, origin, members)
            self._lead += keys.size
        else:
            self._lead = 0
        return []

    def _newly_met(self, keys: Table) -> int:
        """Going round a circle meets no new subscript, and so uses up the lead."""
        before = len(self._met)
        self._met.update(keys.rows)
        return len(self._met) - before

    def _keep(self, keys: Table, origin: Rows, members: Table) -> None:
        end = self._used + keys.size + members.size
        if end > self._pool.shape[1]:
            pool = np.empty((len(self._pool), 2 * end))
            pool[:, : self._used] = self._pool[:, : self._used]
            self._pool = pool
        count = np.bincount(origin, minlength=keys.size)
        starts = self._used + np.cumsum(count + 1) - (count + 1)
        self._pool[0, starts] = count
        if members.size:
            self._pool[:, spread(starts + 1, count)] = members.columns
        self._starts.update(zip(keys.rows, starts.tolist(), strict=True))
        self._used = end
