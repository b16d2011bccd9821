"""Compute the members of a recursion level by level, as far as they are asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from types import CodeType

import numpy as np

from atfmgen.engine.evaluate.layers.order import exact_levels, guessed_levels
from atfmgen.engine.evaluate.layers.parts import Names, listed
from atfmgen.engine.evaluate.layers.planning import Formula, Plan
from atfmgen.engine.store.symbols import Column, Mask, Rows
from atfmgen.engine.store.table import Table
from atfmgen.errors import InputError

_THIN = 150  # rows of a plan for each layer, below which plain Python beats NumPy's cost for a call
_LOOP = """
def run(v, count):
    for row in range(count):
        try:
            v[row] = {}
        except failures:
            pass
"""

Checks = Callable[[Table, Column], Mask]  # which members' values pass


class Sweep:
    """The levels only decide how much becomes known: a member that is read too early is NaN, never a wrong number."""

    def __init__(self, formula: Formula, members: Table, given: Column, is_open: Mask, checks: Checks | None) -> None:
        """Members that are not open keep their `given` value, which may be NaN."""
        self.members = members
        self.values = np.append(given, np.nan)  # the last answers the position -1
        self._formula = formula
        self._checks = checks
        rows = np.flatnonzero(is_open)
        guessed = guessed_levels(formula, members, rows)
        self._is_exact = guessed is None
        self._schedule(rows, exact_levels(formula, members, rows) if guessed is None else guessed)

    def _schedule(self, rows: Rows, levels: Column) -> None:
        rows = rows[levels[rows] < np.inf]
        self._levels = levels
        self._order = rows[np.argsort(levels[rows], kind="stable")]
        self._turn = np.full(len(self.values), -1)  # each member's place in the order
        self._turn[self._order] = np.arange(len(rows))
        self._plans = self._formula.plans(self.members, self._order)
        self._done = 0

    def reach(self, positions: Rows) -> None:
        """Go on until these members have had their turn."""
        last = self._turn[positions].max(initial=-1)
        while self._done <= last:
            try:
                batch, plan = next(self._plans)
                rows = self._order[batch]
                self._compute(plan, rows)
            except BaseException:  # such as an interrupt, which may leave values that have not been checked
                self.values[self._order[self._done :]] = np.nan
                self._schedule(self._order[self._done :], self._levels)
                raise
            self._done = batch.stop
            if not self._is_exact and np.isnan(self.values[rows]).any() and self._reads_too_early(plan, rows):
                self._is_exact = True
                rest = self._order[np.isnan(self.values[self._order])]
                self._schedule(rest, exact_levels(self._formula, self.members, rest))
                last = self._turn[positions].max(initial=-1)

    def _reads_too_early(self, plan: Plan, rows: Rows) -> bool:
        for read in plan.reads:
            is_open = self._turn[read.positions] >= 0
            if (is_open & (self._levels[read.positions] >= self._levels[rows[read.readers]])).any():
                return True
        return False

    def _compute(self, plan: Plan, rows: Rows) -> None:
        self._run(plan, rows)
        if self._checks is None:
            return
        values = self.values[rows]
        passed = self._checks(plan.members, values) & ~np.isnan(values)
        if not (passed | np.isnan(values)).all():  # again without those that fail, so that their readers fail too
            self.values[rows] = np.nan
            if passed.any():
                self._run(Plan(self._formula, plan.members.take(passed)), rows[passed])

    def _run(self, plan: Plan, rows: Rows) -> None:
        for read in plan.reads:
            read.values = self.values
            read.positions = self.members.find(read.keys, len(read.readers))
        starts = np.flatnonzero(np.diff(self._levels[rows])) + 1
        if plan.rows < _THIN * len(starts) and self._run_plainly(plan, rows):
            return
        for start, stop in pairwise([0, *starts.tolist(), len(rows)]):
            self.values[rows[start:stop]] = plan.root.span(start, stop)

    def _run_plainly(self, plan: Plan, rows: Rows) -> bool:
        """One member after another, over a list of the rows' values and of the others that they read."""
        values: list[float | None] = [None] * len(rows)
        turns = self._turn[rows]
        for read in plan.reads:
            turn = self._turn[read.positions]
            read.slots = np.searchsorted(turns, turn)
            others = np.flatnonzero(turns.take(read.slots, mode="clip") != turn)
            read.slots[others] = len(values) + np.arange(len(others))
            values += listed(self.values[read.positions[others]])
        names = Names(failures=(TypeError, ArithmeticError, ValueError, InputError))
        code = _compiled(plan.root.source("row", names))
        if code is None:
            return False
        exec(code, names)
        names.pop("run")(values, len(rows))
        self.values[rows] = values[: len(rows)]
        return True


@lru_cache(maxsize=64)
def _compiled(expression: str) -> CodeType | None:
    try:
        return compile(_LOOP.format(expression), "<recursion>", "exec")
    except (SyntaxError, RecursionError, MemoryError):  # nested too deeply for Python's compiler
        return None
