"""The free part of a linear problem as a problem of its own, and a solver's answer to it as one to the whole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.interface import Basis, Flags, Floats, Indices, SolverProblem
from atfmgen.engine.solving.free_part.shrinking import Shrinking


class FreePart(NamedTuple):
    """`problem` has the whole one's objective value, as its offset holds the cost of all that was taken out."""

    whole: SolverProblem
    problem: SolverProblem
    columns: Indices  # its own, as the whole problem numbers them
    rows: Indices
    values: Floats  # of the whole problem's columns, with 0 for its own
    steps: Shrinking

    @classmethod
    def of(cls, steps: Shrinking) -> FreePart:
        whole = steps.cut.whole
        kept = steps.kept_columns
        columns = steps.cut.columns[kept]
        values = steps.cut.values
        values[steps.cut.columns] = steps.values
        _fill_twins(steps, values)
        row, column, weight = steps.entries
        lengths = np.bincount(row, minlength=len(steps.cut.rows))[steps.kept_rows]
        lower = steps.lower[kept]
        upper = steps.upper[kept]
        problem = SolverProblem(
            maximize=whole.maximize,
            cost=steps.cost[kept],
            offset=whole.offset + float(whole.cost @ values),
            lower=lower,
            upper=upper,
            integer=steps.integer[kept],
            row_start=np.concatenate([[0], np.cumsum(lengths)]),
            column=(np.cumsum(kept) - 1)[column].astype(np.int32),
            coefficient=weight,
            row_lower=steps.row_lower[steps.kept_rows],
            row_upper=steps.row_upper[steps.kept_rows],
            guess=None if whole.guess is None else np.clip(whole.guess[columns], lower, upper),
        )
        return cls(whole, problem, columns, steps.cut.rows[steps.kept_rows], values, steps)

    def narrowed(self, whole: SolverProblem) -> FreePart | None:
        """The same rows and columns for a problem that differs only in tighter bounds; None for any other."""
        if not _only_tightens(self.steps.cut.whole, whole):
            return None
        outside = (self.values < whole.lower) | (self.values > whole.upper)
        outside[self.columns] = False
        lower = np.maximum(self.steps.lower[self.steps.kept_columns], whole.lower[self.columns])
        upper = np.minimum(self.steps.upper[self.steps.kept_columns], whole.upper[self.columns])
        if outside.any() or (lower > upper).any():
            return None
        return self._replace(whole=whole, problem=self.problem._replace(lower=lower, upper=upper, basis=None))

    def starting_from(self, basis: Basis) -> FreePart:
        """A column that one of its own rows held at a limit now rests on the bound that this row has become."""
        width = len(self.whole.cost)
        basic = basis.basic.copy()
        at_upper = basis.at_upper.copy()
        for entries, _, above in self.steps.implied:
            rows = width + self.steps.cut.rows[entries.row]
            is_same_side = at_upper[rows] == ((entries.weight > 0) == above)
            held = self.steps.cut.columns[entries.column[~basic[rows] & is_same_side]]
            basic[held] = False
            at_upper[held] = above
        places = np.concatenate([self.columns, width + self.rows])
        basic = basic[places]
        at_upper = at_upper[places]
        own = len(self.columns)
        at_upper[:own] |= ~basic[:own] & np.isinf(self.problem.lower) & np.isfinite(self.problem.upper)
        return self._replace(problem=self.problem._replace(basis=Basis(basic, at_upper)))

    def restored(self, answer: Answer) -> Answer:
        has_integers = self.whole.integer.any()
        answer = answer._replace(reduced_costs=None)  # they follow from the dual values
        if answer.values is None:
            return answer
        values = self.values.copy()
        values[self.columns] = answer.values
        _fill_twins(self.steps, values)
        if has_integers and answer.bound is None and answer.code == backend.OPTIMAL:  # the part has none of them
            answer = answer._replace(bound=self.problem.objective(answer.values), nodes=answer.nodes or 0)
        if has_integers or answer.duals is None:
            return answer._replace(values=values, duals=None, basic=None)
        duals = np.zeros(len(self.whole.row_lower))
        duals[self.rows] = answer.duals
        basic = None
        if answer.basic is not None or not len(self.columns):
            basic = np.repeat([False, True], [len(values), len(duals)])
            pivots = self.steps.cut.pivots
            basic[pivots.column] = True
            basic[len(values) + pivots.row] = False
            if answer.basic is not None:
                basic[np.concatenate([self.columns, len(values) + self.rows])] = answer.basic
        self._price_bounds(values, duals, basic)
        return answer._replace(values=values, duals=duals, basic=basic)

    def _price_bounds(self, values: Floats, duals: Floats, basic: Flags | None) -> None:
        """Going back, a row that became a bound takes over the reduced cost of a column that rests on it."""
        steps = self.steps
        lower = np.maximum(steps.lower, self.whole.lower[steps.cut.columns])
        upper = np.minimum(steps.upper, self.whole.upper[steps.cut.columns])
        level = values[steps.cut.columns]
        every = steps.cut.entries
        sense = -1.0 if self.whole.maximize else 1.0
        for entries, bound, above in reversed(steps.implied):
            own = entries.column
            priced = np.bincount(every.column, every.weight * duals[steps.cut.rows][every.row], len(level))
            reduced = (steps.cost - priced)[own]
            at_upper = sense * reduced < 0
            if basic is not None:  # which is surer than the sign of a cost that may be noise
                nearer_upper = upper[own] - level[own] < level[own] - lower[own]
                at_upper = np.where(lower[own] == upper[own], at_upper, nearer_upper)
            held = (at_upper == above) & (bound == (upper if above else lower)[own])
            columns = steps.cut.columns[own]
            if basic is not None:
                held &= ~basic[columns]
                basic[columns[held]] = True
                basic[len(values) + steps.cut.rows[entries.row[held]]] = False
            duals[steps.cut.rows[entries.row[held]]] += reduced[held] / entries.weight[held]


def _fill_twins(steps: Shrinking, values: Floats) -> None:
    for twins in reversed(steps.twins):
        twins.fill(values)


def _only_tightens(old: SolverProblem, new: SolverProblem) -> bool:
    if (old.maximize, old.offset) != (new.maximize, new.offset):
        return False
    for name in ("cost", "row_lower", "row_upper", "row_start", "column", "coefficient"):
        before = getattr(old, name)
        now = getattr(new, name)
        if before is not now and not np.array_equal(before, now):
            return False
    return bool((new.lower >= old.lower).all() and (new.upper <= old.upper).all())
