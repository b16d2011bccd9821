"""The single members of an entity that fix, unfix, drop or restore have named."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.store.symbols import Key, Mask, Rows
from atfmgen.engine.store.table import Table


class Overrides:
    """A member keeps its state when the indexing set changes, even while it is out of that set."""

    def __init__(self, members: Table) -> None:
        self._members = members
        self._named = np.zeros(members.size, np.bool_)
        self._active = np.zeros(members.size, np.bool_)  # never set unless named
        self._absent: dict[Key, bool] = {}

    def set(self, members: Table, rows: Rows, active: bool) -> None:
        self._follow(members)
        self._named[rows] = True
        self._active[rows] = active

    def applied(self, members: Table, declared: Rows | bool) -> Mask:
        """Which members are active, given those that would be without these commands."""
        self._follow(members)
        if isinstance(declared, bool):
            return self._active | ~self._named if declared else self._active.copy()
        mask = self._active.copy()
        mask[declared] |= ~self._named[declared]
        return mask

    def _follow(self, members: Table) -> None:
        if members is self._members:
            return
        keys = self._members.take(self._named)
        states = self._active[self._named]
        if self._absent:
            keys = Table.stacked([keys, Table.of_rows(list(self._absent), keys.dimension)], keys.dimension)
            states = np.append(states, list(self._absent.values()))
        self._members = members
        self._named = np.zeros(members.size, np.bool_)
        self._active = np.zeros(members.size, np.bool_)
        self._absent = {}
        if not keys.size or keys.dimension != members.dimension:
            return
        rows = members.find(keys.columns, keys.size)
        present = rows >= 0
        self._named[rows[present]] = True
        self._active[rows[present]] = states[present]
        self._absent = dict(zip(keys.take(~present).rows, states[~present].tolist(), strict=True))
