"""When a recursive parameter is computed in layers, and for which members.

Reading starts lazily, a member at a time. Once that has cost enough, the members that the wanted ones lead to are
searched for in bulk. If the search in turn costs a share of what all members would, it gives way to them.
So a large table is swept, and of a huge one only the part that is reached.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from atfmgen.engine.entities.base import looked_up
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.layers.attempts import values_or_nan
from atfmgen.engine.evaluate.layers.extent import most_members
from atfmgen.engine.evaluate.layers.planning import Formula
from atfmgen.engine.evaluate.layers.sweep import Sweep
from atfmgen.engine.language.nodes import Dummy, Indexing, Node, Referent
from atfmgen.engine.store.symbols import Column, Key, Mask, decode
from atfmgen.engine.store.table import Table
from atfmgen.errors import InputError

# Costs, in rows of a plan.
_LAZY_MEMBER = 400
_LAZY_TERM = 60  # of a reduction
_PLAN = 10_000
_FOUND_ROW = 4
_LEAST_WORK = 5  # of a member

_FIRST_TRY = 100 * _LAZY_MEMBER
_SHARE = 0.25
_MODERATE_SIZE = 10_000_000  # members; beyond it the share grows, as memory matters
_PATIENCE = 64  # rounds of a search that lazy reading would do for less


class Recursive(Referent, Protocol):
    """What layering needs of a parameter."""

    indexing: Indexing | None
    dummies: Sequence[Dummy]
    formula: Node | None
    checks: list[Node]
    subject: Dummy

    def members(self) -> Table: ...

    def has_members(self, keys: Sequence[Column], size: int) -> Mask: ...

    def given(self) -> tuple[Table, Column]: ...


def starter(parameter: Recursive) -> Callable[[], Layering] | None:
    """None if the formula cannot be computed in layers."""
    assert parameter.formula is not None
    formula = Formula(parameter, parameter.dummies, parameter.formula)
    return partial(Layering, parameter, formula) if formula.is_supported else None


class Layering:
    """Valid until the parameter or one of its inputs changes."""

    def __init__(self, parameter: Recursive, formula: Formula) -> None:
        self._parameter = parameter
        self._formula = formula
        self._sweep: Sweep | None = None
        self._spent = 0.0
        self._next_try: float = _FIRST_TRY
        self._work = 0.0  # for a member, as last measured

    @property
    def is_due(self) -> bool:
        return self._spent >= self._next_try

    def note_terms(self, count: int) -> None:
        self._spent += count * _LAZY_TERM

    def value(self, key: Key, may_compute: bool) -> float | str | None:
        self._spent += _LAZY_MEMBER
        if may_compute and self.is_due:
            self._try_layers(Table.of_rows([key], len(key)))
        if self._sweep is None:
            return None
        position = self._sweep.members.locate(key)
        if may_compute and math.isnan(self._sweep.values.item(position)):
            self._sweep.reach(np.array([position]))
        value = self._sweep.values.item(position)
        if math.isnan(value):
            return None
        self._spent -= _LAZY_MEMBER
        return decode(value)

    def column(self, wanted: Table) -> Column:
        """NaN leaves a member to lazy reading."""
        found = self._swept(wanted)
        missing = np.isnan(found)
        if missing.any() and self._spent + missing.sum() * _LAZY_MEMBER >= self._next_try:
            wanted = wanted.take(missing)
            self._spent += wanted.size * _LAZY_TERM
            self._try_layers(wanted)
            found[missing] = self._swept(wanted)
        return found

    def _swept(self, wanted: Table) -> Column:
        if self._sweep is None:
            return np.full(wanted.size, np.nan)
        positions = self._sweep.members.find(wanted.columns, wanted.size)
        self._sweep.reach(positions)
        return self._sweep.values[positions]

    @cached_property
    def _size(self) -> float:
        assert self._parameter.indexing is not None
        return most_members(self._parameter.indexing)

    def _are_all_due(self) -> bool:
        share = _SHARE * max(1.0, self._size / _MODERATE_SIZE)
        return self._spent >= share * self._size * max(self._work, _LEAST_WORK)

    def _try_layers(self, wanted: Table) -> None:
        before = self._spent
        try:
            members = None if self._are_all_due() else self._reached(wanted)
            if members is None and self._are_all_due():
                self._next_try = math.inf
                members = self._parameter.members()
            if members is not None and members.size:
                self._sweep = self._sweep_over(members)
        except InputError:  # from the indexing set, in a part that lazy reading may never come to
            self._next_try = math.inf
        if self._next_try < math.inf:
            self._next_try = self._spent + max(_FIRST_TRY, self._spent - (0 if members is None else before))

    def _reached(self, wanted: Table) -> Table | None:
        """The wanted members and all that they may read; None if the search gives way."""
        seen: set[bytes] = set()
        found = [self._valid(_unseen(wanted, seen))]
        lead = 0  # over lazy reading
        while found[-1].size:
            frontier = found[-1]
            keys = []
            for _, plan in self._formula.plans(frontier, np.flatnonzero(self._is_open(frontier))):
                self._work = plan.rows / plan.members.size
                self._spent += _PLAN + _FOUND_ROW * plan.rows
                lead += _LAZY_MEMBER * plan.members.size + _LAZY_TERM * plan.rows - _PLAN
                if self._are_all_due() or lead < -_PATIENCE * _PLAN / 2:
                    return None
                keys += [_unseen(Table(read.keys), seen) for read in plan.reads]
            found.append(self._valid(Table.stacked(keys, wanted.dimension)))
        return Table.stacked(found[::-1], wanted.dimension)

    def _valid(self, keys: Table) -> Table:
        return keys.take(self._parameter.has_members(keys.columns, keys.size))

    def _is_open(self, members: Table) -> Mask:
        return self._parameter.given()[0].find(members.columns, members.size) < 0

    def _sweep_over(self, members: Table) -> Sweep:
        given = looked_up(*self._parameter.given(), members.columns, members.size)
        if not self._parameter.checks:
            return Sweep(self._formula, members, given, self._is_open(members), None)
        rows = np.flatnonzero(~np.isnan(given))
        given[rows[~self._passing(members.take(rows), given[rows])]] = np.nan
        return Sweep(self._formula, members, given, self._is_open(members), self._passing)

    def _passing(self, members: Table, values: Column) -> Mask:
        frame = Frame.of([*self._formula.dummies, self._parameter.subject], [*members.columns, values], members.size)
        passed = np.ones(members.size, np.bool_)
        for check in self._parameter.checks:
            passed &= values_or_nan(check, frame) == 1
        return passed


def _unseen(keys: Table, seen: set[bytes]) -> Table:
    """The keys that are not among those seen, which they then join."""
    matrix = np.stack(keys.columns, axis=1) + 0.0  # -0 and 0 are one subscript
    new = [key for key in dict.fromkeys(matrix.view(f"V{8 * keys.dimension}").ravel().tolist()) if key not in seen]
    seen.update(new)
    return Table(list(np.frombuffer(b"".join(new)).reshape(-1, keys.dimension).T.copy()), len(new))
