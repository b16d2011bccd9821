"""Where a solver's answer would differ had AMPL's presolve come between: eliminated members' statuses and duals."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from atfmgen.engine.entities.base import looked_up
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.generation.assembly import GeneratedProblem
from atfmgen.engine.presolve.reduction import reduced
from atfmgen.engine.presolve.remainder import placements
from atfmgen.engine.solvers.interface import Outcome
from atfmgen.engine.store.symbols import Column, Mask, encode
from atfmgen.engine.store.table import Table

_TIGHT = 1e-9


class Amendments:
    def __init__(self, generated: GeneratedProblem, outcome: Outcome, options: Mapping[str, str]) -> None:
        assert outcome.values is not None
        self._values = outcome.values[: generated.columns.size]
        self._basic = outcome.basic
        self._reduction = reduced(generated, options)
        self._places = placements(generated)

    def of(self, entity: Suffixed, suffix: str, then: Table) -> Column:
        """For the entity's members as they are now; NaN for no change. `then` are its members at the solve."""
        members, here = self._places[entity]
        if suffix == "dual":
            values = self._duals[here]
        elif isinstance(entity, Variable):
            values = self._column_statuses[here]
        else:
            values = np.where(self._reduction.kept[here], np.nan, encode("none"))
        now = entity.members()
        changes = np.full(then.size, np.nan)
        changes[members] = values
        if then is now:
            return changes
        if then.dimension != now.dimension:
            return np.full(now.size, np.nan)
        return looked_up(then, changes, now.columns, now.size)

    @cached_property
    def _column_statuses(self) -> Column:
        """A variable that rests on a bound which was a row is not basic."""
        problem = self._reduction.problem
        bounds = self._reduction.bounds
        values = self._values
        cases = {
            "none": ~self._reduction.free,
            "low": (bounds.weak_lower > problem.lower) & _meets(values, bounds.weak_lower) & self._held,
            "upp": (bounds.weak_upper < problem.upper) & _meets(values, bounds.weak_upper) & self._held,
        }
        return np.select(list(cases.values()), [encode(word) for word in cases], np.nan)

    @cached_property
    def _held(self) -> Mask:
        """The columns of eliminated rows that are not basic."""
        matrix = self._reduction.matrix
        basic = self._basic
        held = np.zeros(matrix.width, np.bool_)
        if basic is not None and len(basic) == matrix.width + matrix.height:
            binding = ~self._reduction.kept & ~basic[matrix.width :]
            held[matrix.column[binding[matrix.row]]] = True
        return held

    @cached_property
    def _duals(self) -> Column:
        """A solver gave none. Going back through the eliminations, each row takes over its variables' costs."""
        problem = self._reduction.problem
        matrix = self._reduction.matrix
        values = self._values
        sense = -1.0 if problem.maximize else 1.0
        costs = sense * problem.cost
        duals = np.zeros(matrix.height)
        body = np.bincount(matrix.row, matrix.coefficient * values[matrix.column], matrix.height).astype(np.float64)
        for entries, at_upper in reversed(self._reduction.bindings):
            sign, limits = (-1.0, problem.row_upper) if at_upper else (1.0, problem.row_lower)
            entries = entries[_meets(body[matrix.row[entries]], limits[matrix.row[entries]])]
            entries = entries[np.unique(matrix.column[entries], return_index=True)[1]]
            rows, place = np.unique(matrix.row[entries], return_inverse=True)
            shares = np.zeros(len(rows))
            np.maximum.at(shares, place, sign * costs[matrix.column[entries]] / matrix.coefficient[entries])
            duals[rows] += sign * shares
            whole = matrix.in_rows(rows)
            np.subtract.at(
                costs, matrix.column[whole], np.repeat(sign * shares, matrix.length[rows]) * matrix.coefficient[whole]
            )
        return np.where(self._reduction.kept, np.nan, sense * duals + 0.0)


def _meets(values: Column, bounds: Column) -> Mask:
    return np.isclose(values, bounds, rtol=_TIGHT, atol=_TIGHT)
