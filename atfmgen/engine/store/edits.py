"""Sets that change by a few members at a time, each change in constant time.

A table is never changed, so each edit gives a new one. They share a history, which holds the members of the latest.
An earlier table that is still in use works out its own from the edits.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from atfmgen.engine.store.symbols import Key
from atfmgen.engine.store.table import Table

APPEND = "append"
PREPEND = "prepend"
REMOVE = "remove"

_FEW = 100  # members that are copied in no time
_COPY_COST = 32  # of starting a history, in operations on the arrays of the same set


class _History:
    """Each member has a serial number. Until a gap opens between them, the numbers also give the positions."""

    def __init__(self, origin: Table) -> None:
        self.start = origin.rows
        self.edits: list[tuple[str, Key]] = []
        self.serials = OrderedDict(zip(self.start, range(origin.size), strict=True))
        self.members = dict(enumerate(self.start))
        self.lowest = 0
        self.highest = origin.size - 1

    def edit(self, kind: str, key: Key) -> None:
        serials = self.serials
        if (key in serials) != (kind == REMOVE):
            return
        self.edits.append((kind, key))  # first, so that no table reads the rest if Ctrl-C leaves it half done
        if kind == APPEND:
            self.highest += 1
            serials[key] = self.highest
            self.members[self.highest] = key
        elif kind == PREPEND:
            self.lowest -= 1
            serials[key] = self.lowest
            serials.move_to_end(key, last=False)
            self.members[self.lowest] = key
        else:
            self._remove(key)

    def _remove(self, key: Key) -> None:
        serials = self.serials
        serial = serials.pop(key)
        del self.members[serial]
        if not serials:
            self.lowest = self.highest + 1
        elif serial == self.lowest:
            self.lowest = serials[next(iter(serials))]
        elif serial == self.highest:
            self.highest = serials[next(reversed(serials))]

    def replayed(self, edits: int) -> list[Key]:
        members = OrderedDict.fromkeys(self.start)
        for kind, key in self.edits[:edits]:
            if kind == REMOVE:
                del members[key]
            else:
                members[key] = None
                members.move_to_end(key, last=kind == APPEND)
        return list(members)


class Edited(Table):
    """The state of a history after some of its edits."""

    def __init__(self, history: _History, dimension: int) -> None:
        self.history = history
        self.edits = len(history.edits)
        self.size = len(history.serials)
        self.dimension = dimension

    @property
    def is_latest(self) -> bool:
        return self.edits == len(self.history.edits)

    @property
    def _has_no_gaps(self) -> bool:
        return self.history.highest - self.history.lowest + 1 == self.size

    @cached_property
    def rows(self) -> list[Key]:
        history = self.history
        if all(kind == APPEND for kind, _ in history.edits[self.edits :]):
            return list(islice(history.serials, self.size))
        return history.replayed(self.edits)

    def holds(self, key: Key) -> bool:
        history = self.history
        later = len(history.edits) - self.edits
        if later > _FEW:
            return super().holds(key)
        if later:  # as for a copy of the set from before the pass
            for kind, edited_key in history.edits[self.edits :]:
                if edited_key == key:
                    return kind == REMOVE
        return key in history.serials

    def locate(self, key: Key) -> int:
        if self.is_latest and self._has_no_gaps:
            serial = self.history.serials.get(key)
            return -1 if serial is None else serial - self.history.lowest
        return super().locate(key)

    def row(self, position: int) -> Key:
        history = self.history
        if self.is_latest:
            if position == 0 or self._has_no_gaps:
                return history.members[history.lowest + position]
            if position == self.size - 1:
                return history.members[history.highest]
        return self.rows[position]


class Sorted(Table):
    """The members of another table, put in order only when their order is asked for."""

    def __init__(self, unsorted: Table, rank: Callable[[Key], Any], reverse: bool) -> None:
        self.unsorted = unsorted
        self.size = unsorted.size
        self.dimension = unsorted.dimension
        self._rank = rank
        self._reverse = reverse

    @cached_property
    def rows(self) -> list[Key]:
        return sorted(self.unsorted.rows, key=self._rank, reverse=self._reverse)

    def holds(self, key: Key) -> bool:
        return self.unsorted.holds(key)


def unsorted(table: Table) -> Table:
    return table.unsorted if isinstance(table, Sorted) else table


def plain(table: Table) -> Table:
    """For reading it once as arrays, which would otherwise count against further edits."""
    return Table.of_rows(table.rows, table.dimension) if isinstance(table, Edited) else table


def edited(table: Table, kind: str, other: Table) -> Table:
    """`table union other`, `other union table` or `table diff other`."""
    if not other.size:
        return table
    if other.size >= max(_FEW, table.size // _COPY_COST):
        return _by_arrays(table, kind, other)
    return with_rows(table, kind, other.rows)


def with_rows(table: Table, kind: str, rows: Sequence[Key]) -> Table:
    """As `edited`, for a few distinct members."""
    dimension = len(rows[0])
    history = _history_of(table)
    if history is None:
        result = _by_arrays(table, kind, Table.of_rows(list(rows), dimension))
        result.derived["edits"] = table.derived.get("edits", 0) + 1
        return result
    if kind == PREPEND:
        for key in reversed(rows):
            history.edit(REMOVE, key)  # a member that is there already moves to the front
            history.edit(PREPEND, key)
    else:
        for key in rows:
            history.edit(kind, key)
    return Edited(history, dimension)


def _history_of(table: Table) -> _History | None:
    """None while copies are cheaper: until several edits have come in a row, with no reading as arrays."""
    if isinstance(table, Edited) and table.is_latest:
        if table.size >= _FEW and "columns" in vars(table):
            return None
        if table.edits < 2 * table.size + _FEW:
            return table.history
    elif table.derived.get("edits", 0) < (_COPY_COST if table.size >= _FEW else 2):
        return None
    table.derived["edits"] = 0  # in case it stays in use, and is edited again
    return _History(table)


def _by_arrays(table: Table, kind: str, other: Table) -> Table:
    if kind == REMOVE:
        return table.filtered(other, inside=False)
    return table.union(other) if kind == APPEND else other.union(table)


def added_since(earlier: Table | None, table: Table) -> list[Key] | None:
    """The members that edits have added since the earlier table, even if they are gone again. None if unknown."""
    span = _edits_between(earlier, table)
    return None if span is None else [key for kind, key in span if kind != REMOVE]


def has_only_grown(earlier: Table | None, table: Table) -> bool:
    span = _edits_between(earlier, table)
    return span is not None and all(kind != REMOVE for kind, _ in span)


def _edits_between(earlier: Table | None, table: Table) -> list[tuple[str, Key]] | None:
    if not (isinstance(earlier, Edited) and isinstance(table, Edited)):
        return None
    history = table.history
    if earlier.history is not history or earlier.edits > table.edits:
        return None
    return history.edits[earlier.edits : table.edits]
